import concurrent.futures
import io
import re
import warnings
import zipfile

import numpy as np
import openpyxl
import pytest

import orthofrac as of

ROWS = [
    ["glue", "clamp", "shear"],
    ["PVA", 10, 5.1],
    ["PVA", 30, 6.2],
    ["hide", 10, 4],
    ["hide", 30, 7],
]
DESIGN = of.Design([row[:2] for row in ROWS[1:]], names=ROWS[0][:2])


def book_of(rows=ROWS):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    return book


def read(book, tmp_path, **options):
    book.save(path := tmp_path / "a.xlsx")
    return of.read_sheet(path, **options)


def rewritten(path, member, old, new):
    with (
        zipfile.ZipFile(io.BytesIO(path.read_bytes())) as source,
        zipfile.ZipFile(path, "w") as out,
    ):
        assert old in source.read(member)
        for name in source.namelist():
            data = source.read(name)
            out.writestr(name, data.replace(old, new, 1) if name == member else data)


def test_a_merged_cell_counts_in_each_row(tmp_path):
    book = book_of()
    for cells in ("A2:A3", "A4:A5"):
        book.active.merge_cells(cells)
    assert read(book, tmp_path).design == DESIGN


def test_a_style_that_the_standard_lacks(tmp_path):
    book_of().save(path := tmp_path / "a.xlsx")
    rewritten(path, "xl/styles.xml", b"<fill>", b'<fill shade="odd"><sheen/>')
    assert of.read_design(path) == DESIGN


def test_opendocument(tmp_path):
    def cell(x):
        kind = '"string"' if isinstance(x, str) else f'"float" office:value="{x}"'
        return f"<table:table-cell office:value-type={kind}><text:p>{x}</text:p></table:table-cell>"

    rows = "".join(f"<table:table-row>{''.join(map(cell, r))}</table:table-row>" for r in ROWS)
    with zipfile.ZipFile(path := tmp_path / "a.ods", "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        archive.writestr("content.xml", f'<table:table table:name="S">{rows}</table:table>')
    assert of.read_design(path) == DESIGN


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        ({"B3": "#N/A"}, r"row 3, column 2 \(clamp\) has the error #N/A"),
        ({"B3": "about 30"}, r"row 3, column 2 \(clamp\) has 'about 30'"),
        ({"B3": "=B5"}, r"row 3, column 2 \(clamp\) has a formula and no value"),
        ({f"B{i}": f"=C{i}*2" for i in range(2, 6)}, r"row 2, column 2 \(clamp\) has a formula"),
    ],
)
def test_a_cell_that_is_no_level_is_named(cells, message, tmp_path):
    book = book_of()
    for place, value in cells.items():
        book.active[place] = value
    with pytest.raises(ValueError, match=message):
        read(book, tmp_path)


def test_a_formula_counts_by_its_value_and_an_error_stays_in_the_results(tmp_path):
    book = book_of()
    book.active["B3"], book.active["C2"] = "=B5", "#DIV/0!"
    book.save(path := tmp_path / "a.xlsx")
    with zipfile.ZipFile(path) as archive:
        empty = re.search(rb"</f><v.*?</c>", archive.read("xl/worksheets/sheet1.xml"))[0]
    rewritten(path, "xl/worksheets/sheet1.xml", empty, b"</f><v>30</v></c>")
    sheet = of.read_sheet(path)
    assert (sheet.design, sheet.responses["shear"].tolist()) == (DESIGN, ["#DIV/0!", 6.2, 4, 7])


@pytest.mark.parametrize("cover", [[["Glue trial"]], [["glue", "mean"], ["PVA", 5], ["hide", 5]]])
def test_a_hidden_table_is_not_taken_or_passed_over_in_silence(cover, tmp_path):
    book = book_of(cover)
    hidden = book.create_sheet("Old runs")
    hidden.sheet_state = "hidden"
    for row in ROWS:
        hidden.append(row)
    with pytest.raises(ValueError, match=r"hidden sheet Old runs.*sheet="):
        read(book, tmp_path)
    assert read(book, tmp_path, sheet="Old runs").design == DESIGN


def test_our_sheet_is_found_among_the_users_own(tmp_path):
    DESIGN.write(path := tmp_path / "plan.xlsx")
    book = openpyxl.load_workbook(path)
    other = book.create_sheet("Analysis", 0)
    for row in ROWS * 2:
        other.append(row[::-1])
    assert read(book, tmp_path).design == DESIGN
    with pytest.raises(FileExistsError):
        DESIGN.write(tmp_path / "a.xlsx")


def test_one_far_cell_does_not_take_the_memory(tmp_path):
    book_of().save(path := tmp_path / "a.xlsx")
    far = b'<row r="1000000"><c r="XFD1000000"><v>1</v></c></row></sheetData>'
    rewritten(path, "xl/worksheets/sheet1.xml", b"</sheetData>", far)
    with pytest.raises(of.TooLargeError, match="limit"):
        of.read_design(path)


def test_threads_that_read_leave_the_warnings_alone(tmp_path, monkeypatch):
    book_of().save(path := tmp_path / "a.xlsx")
    with monkeypatch.context() as patch, concurrent.futures.ThreadPoolExecutor(2) as pool:
        patch.delattr(warnings.catch_warnings, "__enter__")
        designs = list(pool.map(of.read_design, [path] * 4))
    assert designs == [DESIGN] * 4


@pytest.mark.parametrize(
    "text", ["a\ufffe", "\uffff", "a\1", "x" * 40_000, "😀" * 20_000], ids=range(5)
)
def test_text_that_a_workbook_cannot_hold(text, tmp_path):
    plain = of.Design([[0], [1]])
    for design, responses in ((of.Design([[text], ["b"]] * 4), ()), (plain, text)):
        with pytest.raises((ValueError, of.TooLargeError), match=r"hold|takes"):
            design.write(tmp_path / "a.xlsx", responses=responses)
    assert not list(tmp_path.iterdir())


def test_text_that_looks_like_an_escape(tmp_path):
    (design := of.Design([["_x0041_"], ["A"]])).write(tmp_path / "a.xlsx")
    assert of.read_design(tmp_path / "a.xlsx") == design


@pytest.mark.parametrize("seed", range(3))
def test_a_damaged_workbook_gives_a_design_or_a_message(seed, tmp_path):
    rng, outcomes = np.random.default_rng(seed), set()
    for _ in range(40):
        book_of().save(path := tmp_path / "a.xlsx")
        member = str(rng.choice(["xl/worksheets/sheet1.xml", "xl/workbook.xml", "xl/styles.xml"]))
        with zipfile.ZipFile(path) as archive:
            old = archive.read(member)[rng.integers(500) :][:6]
        rewritten(path, member, old, rng.choice([b"", b"9" * 9, old[:3] + b"0" + old[4:], old]))
        try:
            outcomes.add(type(of.read_design(path)))
        except (ValueError, of.TooLargeError) as error:
            outcomes.add(str(error).startswith(str(path)))
    assert outcomes == {of.Design, True}
