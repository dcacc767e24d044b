"""Worksheets as people make them: what stands around the table, and what its columns are."""

import itertools
import json
import shlex
import subprocess
import sys

import numpy as np
import openpyxl
import pytest

import orthofrac as of

CUBE = [list(run) for run in itertools.product((-1, 1), repeat=3)]


def read(tmp_path, text, name="sheet.csv", **options):
    (path := tmp_path / name).write_text(text)
    return of.read_design(path, **options)


def csv(*rows):
    return "".join(",".join(map(str, row)) + "\n" for row in rows)


def with_column(values, name, runs=CUBE * 2, names="ABC"):
    return csv([*names, name], *([*run, x] for run, x in zip(runs, values, strict=True)))


class Worksheet:
    """A random orthogonal design with results, to which the tests add the clutter."""

    def __init__(self, seed):
        rng = self.rng = np.random.default_rng(seed)
        pool = [[-1, 1], [150, 180], [0.25, 0.5], ["slow", "fast"], [1, 3], [10, 20], [2, 4, 7]]
        self.labels = [pool[k] for k in rng.integers(len(pool), size=rng.integers(2, 5))]
        self.names = ["Heat", "Flow", "Mixer", "Dose"][: len(self.labels)]
        runs = list(itertools.product(*self.labels)) * rng.integers(1, 3)
        self.runs = [list(runs[i]) for i in rng.permutation(len(runs))]
        self.top, self.under, self.bottom = [], [], []
        self.header, self.body = list(self.names), [list(run) for run in self.runs]
        self.first = 0
        if rng.random() < 0.6:
            self.insert(len(self.header), "Wear", rng.permutation(len(runs)) * 0.37 + 41.01)
        if rng.random() < 0.6:
            self.insert(0, "Run", range(1, len(runs) + 1))

    def insert(self, place, name, values):
        self.first += place == 0
        self.header.insert(place, name)
        for row, value in zip(self.body, values, strict=True):
            row.insert(place, round(float(value), 2) if isinstance(value, float) else value)

    def rows(self):
        return [*self.top, self.header, *self.under, *self.body, *self.bottom]

    def save(self, folder, kind):
        if kind == "xlsx":
            book = openpyxl.Workbook()
            for row in self.rows():
                book.active.append([None if cell == "" else cell for cell in row])
            book.save(path := folder / "sheet.xlsx")
        else:
            (path := folder / "sheet.csv").write_text(csv(*self.rows()))
        return path

    def check(self, path):
        for options in ({}, {"factors": self.names}):
            design = of.read_design(path, **options)
            runs = [[design.labels[j][k] for j, k in enumerate(run)] for run in design.array]
            assert (list(design.names), runs) == (self.names, self.runs)


def key_above(sheet):
    levels = ([name, *own] for name, own in zip(sheet.names, sheet.labels, strict=True))
    sheet.top = [["Factor", "Low", "High"], *levels, *[[]] * sheet.rng.integers(3)]


def turned_key_above(sheet):
    low, high = ([own[k] for own in sheet.labels] for k in (0, -1))
    sheet.top = [["Level", *sheet.names], ["Low", *low], ["High", *high], []]


def key_beside(sheet):
    key = [["Factor", "Low", "High"], *([name, -1, 1] for name in ["P", "Q", "R"])]
    for row, more in zip([sheet.header, *sheet.body], key, strict=False):
        row += ["", *more]


def summary_beside(sheet):
    for k, row in enumerate([sheet.header, *sheet.body][sheet.rng.integers(3) :][:3]):
        row += ["", ["Mean", "SD", "Best"][k], 45.25 + k]


def notes_below(sheet):
    sheet.bottom = [*[[]] * sheet.rng.integers(2), ["Run in the week of 3 May"], ["Checked", "yes"]]


def totals_below(sheet):
    sheet.bottom = [["Mean", *[0] * (len(sheet.header) - 2), 45.2], ["Total", "", 180.7]]


def effects_below(sheet):
    effects = ([name, 1.5 + k] for k, name in enumerate(sheet.names))
    sheet.bottom = [[], ["Term", "Estimate"], *effects]


def units_row(sheet):
    units = ["degC", "rpm", "mL/min", "°C", "%", "kg", "(s)", "bar", "minutes"]
    numeric = [not isinstance(cell, str) for cell in sheet.body[0]]
    sheet.under = [[str(sheet.rng.choice(units)) if x else "" for x in numeric]]
    sheet.under[0][: sheet.first] = [""] * sheet.first


def group_row(sheet):
    sheet.top = [
        ["Trial 12"],
        [*[""] * sheet.first, "Factors", *[""] * (len(sheet.names) - 1), "Y"],
    ]


def column_numbers(sheet):
    if not sheet.first:
        sheet.insert(0, "Run", range(1, len(sheet.body) + 1))
    sheet.under = [["", *[1, 2, 4, 7][: len(sheet.names)]]]


def run_labels(sheet):
    def signs(run):
        return "".join("-+0"[own.index(x)] for own, x in zip(sheet.labels, run, strict=True))

    sheet.insert(0, str(sheet.rng.choice(["Pattern", "Treatment"])), map(signs, sheet.runs))


def replicates(sheet):
    numbers = [sheet.runs[: i + 1].count(run) for i, run in enumerate(sheet.runs)]
    sheet.insert(0, "Replicate", numbers)


def counts_of_defects(sheet):
    values = sheet.rng.integers(0, 3, len(sheet.body)).tolist()
    sheet.insert(len(sheet.header), "Defects", [5, 0, 0, *values[3:]])


CLUTTER = [
    key_above, turned_key_above, key_beside, summary_beside, notes_below, totals_below,
    effects_below, units_row, group_row, column_numbers, run_labels, replicates, counts_of_defects,
]  # fmt: skip


@pytest.mark.parametrize("add", CLUTTER)
@pytest.mark.parametrize("seed", range(16))
def test_clutter_does_not_change_the_design(seed, add, tmp_path):
    add(sheet := Worksheet(seed))
    sheet.check(sheet.save(tmp_path, "xlsx" if seed % 4 == 0 else "csv"))


@pytest.mark.parametrize("seed", range(40))
def test_clutter_on_all_sides(seed, tmp_path):
    sheet = Worksheet(seed)
    for kinds in (
        [run_labels, replicates, counts_of_defects],
        [key_above, turned_key_above],
        [units_row],
        [notes_below, totals_below, effects_below],
        [key_beside, summary_beside],
    ):
        kinds[sheet.rng.integers(len(kinds))](sheet)
    sheet.check(sheet.save(tmp_path, "csv"))


def test_a_heading_that_is_also_a_value(tmp_path):
    top = "Factor,Low,High,Remark\nA,-1,1,ok\n\n"
    assert read(tmp_path, top + with_column(["ok"] * 16, "ok")).names == tuple("ABC")


def test_a_long_table_keeps_every_run_between_its_notes(tmp_path):
    top, bottom = "Factor,Low,High\nA,-1,1\n\n", "\nMean,0,0\n"
    design = read(tmp_path, top + csv("ABC", *CUBE * 90) + bottom)
    assert (len(design), design.strength(), design.reading.skipped_rows) == (720, 3, (1, 2, 726))


@pytest.mark.parametrize("seed", range(20))
def test_columns_lined_up_with_tabs_or_spaces(seed, tmp_path):
    sheet = Worksheet(seed)
    sheet.insert(0, "Gloss value", [40.5 + i for i in range(len(sheet.body))])
    if seed % 2:
        lines = ["".join(f"{cell!s:14}" for cell in row) for row in sheet.rows()]
    else:
        lines = [
            "".join(f"{cell}" + "\t" * (4 - len(str(cell)) // 4) for cell in row).rstrip()
            for row in sheet.rows()
        ]
    (path := tmp_path / "sheet.txt").write_text("\n".join(lines))
    sheet.check(path)


def test_tabs_around_an_empty_cell_are_not_for_lining_up(tmp_path):
    text = "Y\tA\tB\n4.1\t1\t1\n\t1\t2\n4.7\t2\t1\n5.2\t2\t2\n"
    assert read(tmp_path, text, "a.tsv").names == ("A", "B")
    with pytest.raises(ValueError, match=r"row 3, column 2 \(A\) is empty"):
        read(tmp_path, text.replace("\n\t1", "\n4.4\t"), "a.tsv")


HALF = ["011", "000", "101", "110"]


@pytest.mark.parametrize("name", ["a.txt", "a.oa", "a.csv"])
@pytest.mark.parametrize(
    "prose", ["", "From the lab, in May.\nHeat, time and flow:\n\n", "Pilot plan no 2\n"]
)
@pytest.mark.parametrize("joint", ["", " "])
@pytest.mark.parametrize("symbols", ["01", "+-", "12"])
def test_bare_runs_after_prose(symbols, joint, prose, name, tmp_path):
    lines = (joint.join(symbols[int(x)] for x in run) for run in HALF)
    design = read(tmp_path, prose + "\n".join(lines), name)
    assert design.array.tolist() == [list(map(int, run)) for run in HALF]


@pytest.mark.parametrize("gap", ["n/a", "NaN", "#DIV/0!"])
def test_a_gap_in_a_short_column_is_no_level(gap, tmp_path):
    with pytest.raises(ValueError, match=r"row 2, column 2 \(B\) has"):
        read(tmp_path, f"A,B\n1,{gap}\n2,5\n1,7\n2,7\n")


def test_one_column_of_numbers_is_not_packed(tmp_path):
    assert read(tmp_path, "Oven heat\n150\n180\n150\n180\n", "a.txt").labels == ((150, 180),)


@pytest.mark.parametrize("heading", ["WP", "Whole Plots", "Main plot", "Plot"])
def test_whole_plot_numbers(heading, tmp_path):
    design = read(tmp_path, csv([heading, *"ABC"], *([i // 2 + 1, *r] for i, r in enumerate(CUBE))))
    assert (design.names, design.whole_plots.tolist()) == (tuple("ABC"), [0, 0, 1, 1, 2, 2, 3, 3])


@pytest.mark.parametrize("heading", ["WP", "Pattern", "Rep", "Plot", "Result", "Score", "AB"])
def test_a_factor_with_such_a_heading_stays_one(heading, tmp_path):
    assert read(tmp_path, with_column([30] * 8 + [60] * 8, heading)).strength() == 4


@pytest.mark.parametrize(
    ("centres", "doubted"),
    [([0.38], False), ([0.37], False), ([0.375, 0.38], False), ([0.4], False), ([0.3], True)],
)
def test_centre_points_need_not_be_just_midway(centres, doubted, tmp_path):
    corners = [[165 + 15 * a, 15 + 5 * b, 0.375 + c / 8] for a, b, c in CUBE]
    design = read(tmp_path, csv("ABC", *corners, *([165, 15, c] for c in centres)))
    assert (design.levels, len(design.reading.centre_points)) == ((2, 2, 2), len(centres))
    assert bool(design.reading.doubts) == doubted


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("D", [-1] * 11 + [1] * 5),
        ("speed", [-1] * 11 + [1] * 5),
        ("D", [0, 1, 2, 3] * 3 + [0] * 4),
        ("lot", list("abcde") * 3 + ["a"]),
        ("copy", [run[0] for run in CUBE] * 2),
    ],
)
def test_a_real_factor_out_of_balance_is_reported(name, values, tmp_path):
    design = read(tmp_path, with_column(values, name))
    assert design.names == ("A", "B", "C", name)
    assert design.strength() < 2


TALLY = [0, 2, 1, 0, 3, 1, 0, 2, 0, 0, 3, 1, 0, 1, 0, 2]


def test_a_response_with_few_values_is_left_out_or_asked_about(tmp_path):
    design = read(tmp_path, with_column(TALLY, "No. of rejects"))
    assert (design.names, design.reading.ignored) == (tuple("ABC"), {"No. of rejects": "response"})
    assert "factors=" in design.reading.doubts[0]
    with pytest.raises(ValueError, match=r"Blisters could be a response.*factors="):
        read(tmp_path, text := with_column(TALLY, "Blisters"))
    assert read(tmp_path, text, factors=["A", "B", "C"]).strength() == 3
    assert read(tmp_path, text, factors=["A", "B", "C", "Blisters"]).strength() == 0


def test_columns_that_follow_from_the_run(tmp_path):
    signs = read(tmp_path, with_column([a * b for a, b, _ in CUBE] * 2, "AxB"))
    assert signs.reading.ignored == {"AxB": "interaction"}
    recipes = read(tmp_path, with_column(list("pqrstuvw") * 2, "Treatment"))
    assert recipes.reading.ignored == {"Treatment": "bookkeeping"}
    both = csv(["A", "B", "heat", "time"], *([a, b, 165 + 15 * a, 3 + b] for a, b, _ in CUBE))
    assert read(tmp_path, both).names == ("heat", "time")


UNITS = [[165 + 15 * a, 15 + 5 * b, ["red", "white"][c > 0]] for a, b, c in CUBE] * 2
WEAR = [round(40 + 1.37 * (5 * i % 16), 2) for i in range(16)]


def in_units(place, name, values, wear=True):
    rows = [["heat", "time", "clay", "wear"], *([*r, y] for r, y in zip(UNITS, WEAR, strict=True))]
    pairs = zip(rows, [name, *values], strict=True)
    return csv(*([*row[:place], x, *row[place : 3 + wear]] for row, x in pairs))


@pytest.mark.parametrize(
    ("place", "name", "values", "wear"),
    [
        (3, "speed", [100] * 11 + [200] * 5, False),
        (3, "dose", [150] * 8 + [180] * 7 + [108], True),
        (3, "oven", ["gas"] * 10 + ["wood"] * 6, False),
        (3, "Seal", ["fail" if x > 1 else "pass" for x in TALLY], False),
        (3, "leaks", [int(x > 1) for x in TALLY], False),
        (3, "even by chance", [1, 1, 1, 0, 1, 0, 0, 0] * 2, False),
        (3, "warp", [0.4, 0.4, 0.5, 0.9, 0.7, 0.9, 0.7, 1.1] * 2, False),
        (3, "Quality", TALLY, True),
        (3, "Recipe", list("pqrstuvw") * 2, True),
        (3, "Versuch", [1] * 8 + [2] * 8, True),
        (0, "Dia", [1, 2, 2, 1, 2, 1, 1, 2] * 2, True),
        (0, "Choice set", [i // 2 + 1 for i in range(8)] * 2, False),
        (4, "tyre", ["W"] * 8 + ["X"] * 8, True),
    ],
)
def test_an_unclear_column_is_a_question_with_both_answers(place, name, values, wear, tmp_path):
    sure = ["heat", "time", "clay"]
    every = [*sure[:place], name, *sure[place:]]
    with pytest.raises(ValueError, match=rf"csv: {name} ") as asked:
        read(tmp_path, text := in_units(place, name, values, wear))
    for answer in (sure, every):
        assert f"factors={answer}" in str(asked.value)
        assert list(read(tmp_path, text, factors=answer).names) == answer


@pytest.mark.heavy
@pytest.mark.parametrize("name", ["Choice set", "set, in order", "$HOME's"])
def test_the_commands_answers_can_be_pasted(name, tmp_path):
    (path := tmp_path / "a.csv").write_text(in_units(3, f'"{name}"', [1] * 8 + [2] * 8))
    words = [sys.executable, "-m", "orthofrac", "check", path, "--json"]
    done = subprocess.run(words, capture_output=True, text=True)
    assert (done.returncode, name in done.stderr) == (2, True)
    answers = [shlex.split(line.partition("add: ")[2]) for line in done.stderr.splitlines()[1:]]
    found = [json.loads(subprocess.check_output([*words, *more]))["factors"] for more in answers]
    assert found == [["heat", "time", "clay"], ["heat", "time", "clay", name]]


def test_clear_evidence_is_read(tmp_path):
    blocks = read(tmp_path, in_units(0, "Bloque", [1] * 8 + [2] * 8))
    assert (blocks.names, blocks.blocks.tolist()) == (("heat", "time", "clay"), [0] * 8 + [1] * 8)
    flagged = [[150 + 50 * a, 3 + b, 0] for a, b, _ in CUBE] + [[150, 3, 1]] * 3
    assert read(tmp_path, csv(["speed", "feed", "mid"], *flagged)).levels == (2, 2)
    short = list(itertools.product("SL", [1, 2, 3], ["post", "van"]))[:-2] * 2
    assert read(tmp_path, csv(["size", "Quality", "way"], *short)).levels == (2, 3, 2)


@pytest.mark.parametrize("longer", [0, 20])
@pytest.mark.parametrize("left", [False, True])
def test_another_table_at_the_side_takes_no_run_and_adds_none(left, longer, tmp_path):
    side = [["Item", "Cost"], ["flour", 12], ["yeast", 3], ["Total", 15]]
    side += [[["sum of a", "sum of b"][i // 10], 0.5 + i] for i in range(longer)]
    rows = itertools.zip_longest([["heat", "time", "clay"], *UNITS], side)
    pairs = ((run or [""] * 3, more or [""] * 2) for run, more in rows)
    text = csv(*([*more, "", *run] if left else [*run, "", *more] for run, more in pairs))
    assert read(tmp_path, text) == of.Design(UNITS, names=["heat", "time", "clay"])


def test_a_factor_that_is_written_only_where_it_changes_is_not_dropped(tmp_path):
    with pytest.raises(ValueError, match=r"row 3, column 1 \(glue\) is empty"):
        read(tmp_path, in_units(0, "glue", ["PVA", *[""] * 7, "hide", *[""] * 7]))


@pytest.mark.parametrize("seed", range(40))
def test_one_damaged_cell_never_costs_a_run_or_a_factor(seed, tmp_path):
    sheet = Worksheet(seed)
    i = [0, -1, sheet.rng.integers(len(sheet.body))][seed % 3]
    j = sheet.first + sheet.rng.integers(len(sheet.names))
    damage = ["", "#N/A", f"about {sheet.body[i][j]}", "?"][seed % 4]
    sheet.body[i][j] = "" if isinstance(sheet.body[i][j], str) else damage
    with pytest.raises(ValueError, match=rf"row {i % len(sheet.body) + 2}, column {j + 1} "):
        of.read_design(sheet.save(tmp_path, "csv"))


def test_runs_under_a_second_header_are_never_lost(tmp_path):
    text = csv("ABC", *CUBE[:4], [], ["Second", "day", "runs"], *CUBE[4:])
    with pytest.raises(ValueError, match="could be in rows"):
        read(tmp_path, text)
    assert len(read(tmp_path, csv("ABC", *CUBE[:4], ["Second day"], *CUBE[4:]))) == 8


def test_the_command_says_what_it_doubts(tmp_path):
    (path := tmp_path / "a.csv").write_text("Trial 3\n" + with_column(TALLY, "Defects"))
    words = [sys.executable, "-m", "orthofrac", "check", path]
    text = subprocess.check_output(words, text=True)
    assert "Defects is left out" in text
    assert "name the factors with --factors" in text
    assert json.loads(subprocess.check_output([*words, "--json"]))["skipped_rows"] == [1]
