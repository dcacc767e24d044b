"""A sheet goes to the bench and back, is extended, and loses nothing."""

import csv
import io
import pickle

import numpy as np
import openpyxl
import pandas as pd
import pytest

import orthofrac as of

LEVELS = [
    2, 3, [0, 1], [1, 2], [180, 150], [0.25, 0.5], [1, -1], [5, 6, 9], [False, True],
    ["slow", "fast"], ["low", "medium", "high"], ["wood", "gas", "coal"], ["yes", "no"],
    ["a/b", "c=d 50%"], ["=A1", "Müller, J."], ["007", "'x"],
]  # fmt: skip
NAMES = ["temp", "dose", "Blocks", "Seed", "Plan", "Result", "trial", "pH (in)", "größe", "a:b"]


def load(path):
    """As a list of dicts of text, by other readers than ours."""
    if path.suffix == ".xlsx":
        header, *rows = openpyxl.load_workbook(path).active.values
    else:
        separator = "," if path.suffix == ".csv" else "\t"
        text = path.read_text("utf-8-sig")
        header, *rows = csv.reader(io.StringIO(text), delimiter=separator)
        rows = [[x[1:] if x.startswith("'=") else x for x in row] for row in rows]
    return [{h: "" if x is None else str(x) for h, x in zip(header, r, strict=True)} for r in rows]


def store(rows, path, rng):
    """As a spreadsheet saves them, in one country or another."""

    def typed(text):
        try:
            return text if text == "007" else float(text) if "." in text else int(text)
        except ValueError:
            return text

    table = [list(rows[0]), *([typed(x) for x in row.values()] for row in rows)]
    if path.suffix == ".xlsx":
        book = openpyxl.Workbook()
        for row in table:
            book.active.append(row)
        for cell in (c for row in book.active for c in row if c.data_type == "f"):
            cell.data_type = "s"
        book.save(path)
        return
    separator = rng.choice([",", ";", "\t"])
    if separator == ";":
        table = [[str(x).replace(".", ",") if type(x) is float else x for x in r] for r in table]
    with path.open("w", newline="", encoding=rng.choice(["utf-8-sig", "utf-16"])) as file:
        csv.writer(file, delimiter=separator).writerows(table)


def request(rng):
    names = rng.choice(NAMES, rng.integers(2, 4), replace=False).tolist()
    factors = {"heat": [10, 20]} | {name: LEVELS[rng.integers(len(LEVELS))] for name in names}
    layout = [{}, {}, {"blocks": 2}, {"hard_to_change": names[0]}][rng.integers(4)]
    options = {name: bool(rng.integers(2)) for name in ("randomize", "standard_order", "coded")}
    options |= {"replicates": int(rng.integers(1, 3)), "centre_points": int(rng.integers(4))}
    return of.Problem(factors), layout, options


def groups_of(design):
    """Each run with the runs that share its block, and its whole plot; in no order."""
    runs = list(map(tuple, design.array.tolist()))
    groups = [np.zeros(len(runs)) if g is None else g for g in (design.blocks, design.whole_plots)]
    return sorted(
        (run, *(sorted(r for r, k in zip(runs, g, strict=True) if k == g[i]) for g in groups))
        for i, run in enumerate(runs)
    )


@pytest.mark.parametrize("seed", range(60))
def test_nothing_is_lost(seed, tmp_path):
    rng = np.random.default_rng(seed)
    problem, layout, options = request(rng)
    first, filled, second = (tmp_path / f"{k}.{rng.choice(['csv', 'tsv', 'xlsx'])}" for k in "abc")
    design = of.find(problem, seed=seed, **layout)
    planned = of.Sheet(design, responses=["y", "ok"], **options)
    planned.write(first)

    rows = load(first)
    for i, row in enumerate(rows):
        row["y"] = str(rng.choice(["", "failed", repr(rng.normal(50, 5))], p=[0.15, 0.15, 0.7]))
        row["ok"] = str(rng.integers(2))
        rows[i] = {"Operator": ["Ann", "Bo"][i % 2], **row, "Remark": f"jar {i}; cracked" * (i % 2)}
    rows = [rows[i] for i in rng.permutation(len(rows))]
    store(rows, filled, rng)

    sheet = of.read_sheet(filled)
    assert (sheet.design.names, sheet.design.labels) == (problem.names, problem.labels)
    assert groups_of(sheet.design) == groups_of(planned.design)
    assert sheet.design.generators() == design.generators()
    assert sheet.centre_points.sum() == options["centre_points"]
    assert list(sheet.responses) == ["y", "ok"]
    assert sheet.responses["ok"].tolist() == [int(row["ok"]) for row in rows]
    for value, row in zip(sheet.responses["y"], rows, strict=True):
        assert same_number(row["y"] or "nan", str(value))
    assert pickle.loads(pickle.dumps(sheet)) == sheet

    if "hard_to_change" in layout or seed % 2:
        longer = sheet.design.fold_over()
        sheet.extend(longer, seed=seed, centre_points=seed % 3).write(second)
    else:
        longer = of.find(problem, len(sheet.design) + 6, include=sheet, nearly=True, seed=seed)
        longer.write(second, randomize=True, centre_points=seed % 3)
    written, again = load(second), of.read_sheet(second)
    assert len(written) == len(longer) + options["centre_points"] + seed % 3
    for old, new in zip(rows, written, strict=False):
        assert same_number(old.pop("y"), new["y"])
        assert old.items() <= new.items()
    assert {row["y"] + row["ok"] + row["Operator"] for row in written[len(rows) :]} == {""}
    assert groups_of(again.design) == groups_of(longer)
    assert again.design.labels == problem.labels
    assert again.run_order[: len(rows)].tolist() == sheet.run_order.tolist()


def same_number(first, second):
    return first == second or float(first) == pytest.approx(float(second), rel=1e-15)


@pytest.fixture
def design():
    factors = {"temp": [150, 180], "speed": ["slow", "fast"], "size": ["small", "mid", "big"]}
    return of.find(of.Problem(factors), seed=0)


def edited(design, path, edit, **options):
    design.write(path, overwrite=True, responses="y", **options)
    edit(pd.read_csv(path)).to_csv(path, index=False)
    return of.read_sheet(path)


@pytest.mark.parametrize(
    "edit",
    [
        lambda frame: frame,
        lambda frame: frame.assign(y=frame.temp // 180),
        lambda frame: frame.assign(Day=[1, 2] * 6),
        lambda frame: frame[frame.columns[::-1]],
        lambda frame: frame.rename(columns={"temp": "Temp (°C)"}),
        lambda frame: frame.assign(temp=frame.temp + 0.0, speed=frame.speed.str.upper()),
        lambda frame: frame.assign(Plan=frame.Plan.where(frame.index == 5)),
        lambda frame: frame.reset_index(),
    ],
)
def test_what_users_do_to_a_sheet_leaves_its_design(edit, design, tmp_path):
    assert edited(design, tmp_path / "a.csv", edit).design == design


def test_rows_may_be_deleted_and_added(design, tmp_path):
    few = edited(design, path := tmp_path / "a.csv", lambda frame: frame[:1])
    assert (len(few), few.design.labels) == (1, design.labels)
    design.write(path, responses="y")
    path.write_text(f"Trial 7\n\n{path.read_text()}180,fast,big,,3\n165,slow,mid,,4\nMean,,,,3.5\n")
    sheet = of.read_sheet(path)
    assert (len(sheet.design), sheet.centre_points.tolist()) == (13, [False] * 13 + [True])
    assert sheet.notes == ("Trial 7", "Mean 3.5")
    assert sheet.to_pandas().SheetNotes[:2].tolist() == list(sheet.notes)


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (lambda f: f.replace({"temp": {150: 155}}), r"row 2, column 2 \(temp\) has '155'"),
        (lambda f: f.replace({"temp": {150: 165}}), r"row 2, column 2 \(temp\) has '165'"),
        (lambda f: f.drop(columns="speed"), "the factor 'speed', and no column"),
        (lambda f: f.assign(Plan=f.Plan.str.replace("/", "//:")), "Plan is damaged"),
        (lambda f: f.assign(Plan=f.Plan + ["", " x=2"] * 7), "rows 2 and 3 differ"),
    ],
)
def test_a_sheet_that_contradicts_its_plan(edit, message, design, tmp_path):
    with pytest.raises(ValueError, match=message):
        edited(design, tmp_path / "a.csv", edit, centre_points=2)


def test_factors_overrides_the_plan(design, tmp_path):
    with pytest.raises(ValueError, match="155"):
        edited(design, path := tmp_path / "a.csv", lambda f: f.replace({"temp": {150: 155}}))
    back = of.read_design(path, factors=["size", "temp"])
    assert back.labels == (("small", "mid", "big"), (155, 180))


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
def test_a_long_plan_takes_turns_down_its_column(suffix, tmp_path):
    factors = {f"factor number {j}": ["without it", "with it"] for j in range(39)}
    (design := of.find(of.Problem(factors), seed=0)).write(path := tmp_path / f"a{suffix}")
    assert 2 < len({row["Plan"] for row in load(path)}) <= 5
    store(load(path)[9:], path, np.random.default_rng(0))
    assert of.read_design(path) == of.Design(design.array[9:], of.Problem(factors))


@pytest.mark.parametrize("coded", [False, True])
def test_the_order_of_levels_is_kept(coded, tmp_path):
    factors = {"a": ["slow", "fast"], "b": ["thin", "thick"], "c": [0, 1], "d": 2}
    of.Design.from_generators(factors, "d=-a:b:c").write(path := tmp_path / "a.csv", coded=coded)
    assert of.read_design(path).generators() == "d=-abc"
    of.Design([["small"], ["mid"], ["big"]], {"s": ["small", "mid", "big"]}).write(path)
    assert of.read_design(path).fold_over().to_pandas().s[3:].tolist() == ["big", "mid", "small"]


def test_low_medium_and_high_fold_over_from_any_table(tmp_path):
    (path := tmp_path / "a.csv").write_text("s\n" + "Low\nMedium\nHigh\n" * 2)
    assert of.read_design(path).fold_over().to_pandas().s[6:9].tolist() == ["High", "Medium", "Low"]


def test_another_programs_sheet_is_extended_in_its_own_words(tmp_path):
    rows = [
        "Run order;Block;A;B;Wear",
        "2;Mon;-1;-1;1,5",
        "1;Mon;1;1;2,125",
        "3;Tue;1;-1;",
        "4;Tue;-1;1;7",
    ]
    (path := tmp_path / "a.csv").write_text("\n".join(rows))
    sheet = of.read_sheet(path)
    assert sheet.run_order.tolist() == [1, 0, 2, 3]
    frame = sheet.extend(sheet.design.fold_over(), randomize=False).to_pandas()
    assert frame["Run order"].tolist() == [2, 1, *range(3, 9)]
    assert frame.Block.tolist() == ["Mon", "Mon", "Tue", "Tue", 3, 3, 4, 4]
    assert frame.A.tolist() == [-1, 1, 1, -1, 1, -1, -1, 1]
    assert frame.Wear.dropna().tolist() == [1.5, 2.125, 7]
    with pytest.raises(ValueError, match="must begin with the runs of the sheet"):
        sheet.extend(of.Design(sheet.design.array[::-1], {"A": 2, "B": 2}))


def test_coding_a_sheet_later_moves_its_centre_points_too():
    sheet = of.Sheet(of.find(of.Problem({"a": [10, 20], "b": [1, 2]})), centre_points=1)
    frame = sheet.extend(sheet.design, coded=True).to_pandas()
    assert sorted(frame.a) == sorted(frame.b) == [-1, -1, 0, 1, 1]


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
@pytest.mark.parametrize(
    "edit",
    [
        lambda rows: rows[3].update(y="0"),
        lambda rows: [row.update(Remark="x" * (row is rows[0])) for row in rows],
        lambda rows: rows[3].update(y="4.5", temp="hot"),
        lambda rows: [row.update(Plan="", y=str(i * 1.5)) for i, row in enumerate(rows)],
    ],
    ids=["one result", "a remark", "a damaged sheet", "no plan"],
)
def test_results_are_replaced_only_when_told(edit, suffix, design, tmp_path):
    (path := tmp_path / "a.csv").write_text("an old note")
    path = path if suffix == ".csv" else path.with_suffix(suffix)
    for _ in range(2):
        design.write(path, responses="y", randomize=True)
    edit(rows := load(path))
    store(rows, path, np.random.default_rng(0))
    before = path.read_bytes()
    for writer in (design, of.Sheet(design)):
        with pytest.raises(FileExistsError, match="overwrite=True"):
            writer.write(path)
    assert path.read_bytes() == before
    design.write(path, overwrite=True)
    assert of.read_design(path) == design


def test_blocks_and_whole_plots_do_not_vanish(tmp_path):
    design = of.find(of.Problem("2^4"), 16, blocks=2, hard_to_change="X1", seed=0)
    assert of.Design(design.array) != design == of.Design(design.to_pandas())
    assert of.Design(design.to_pandas().reset_index(), of.Problem("2^4")) == design
    assert of.Design(design.to_pandas().droplevel("whole_plot")) != design
    with pytest.raises(ValueError, match="no room for blocks"):
        design.write(tmp_path / "a.oa")
    with pytest.raises(ValueError, match="is a split plot"):
        of.find(of.Problem("2^4"), 32, include=design)


def test_display(design):
    sheet = of.Sheet(design, randomize=False, responses="<b>")
    assert repr(sheet).split("\n")[:2] == ["Sheet of 12 runs", "temp  speed   size  <b>"]
    assert "&lt;b&gt;" in sheet._repr_html_()


def test_headings_in_capitals_keep_their_roles(tmp_path):
    path = tmp_path / "a.csv"
    of.find(of.Problem("2^3"), seed=1).write(path, randomize=True, responses="Yield")
    header, *rows = path.read_text(encoding="utf-8-sig").splitlines()
    path.write_text("\n".join([header.upper(), *rows]))
    assert list(of.read_sheet(path).responses) == ["YIELD"]
