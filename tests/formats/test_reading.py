import gzip
import io
import struct
import zipfile

import numpy as np
import pytest

import orthofrac as of
from platforms import oapackage

SHEET = """StdOrder,RunOrder,temp,dose,catalyst,Yield
1,4,150,0.5,Müller,12.31
2,2,180,0.5,None,14.5
3,7,150,1.5,None,11.02
4,1,180,1.5,Müller,17.8
5,8,150,0.5,None,13.11
6,3,180,0.5,Müller,
7,5,150,1.5,Müller,12.9
8,6,180,1.5,None,16.44
"""
EUROPEAN = SHEET.replace(",", ";").replace(".", ",")


def read(tmp_path, content, name="file.csv", **options):
    (path := tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
    return of.read_designs(path, **options)


@pytest.mark.parametrize(
    "content",
    [
        SHEET,
        *(
            SHEET.encode(e)
            for e in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")
        ),
        gzip.compress(SHEET.encode(), mtime=0),
        SHEET.replace("\n", "\r\n"),
        SHEET.replace("\n", "\r"),
        SHEET.replace(",", "\t"),
        SHEET.replace(",", " , "),
        SHEET.replace("\n", ",,\n\n,,,\n"),
        SHEET.replace("2,2,180,", "2,2,180.0,"),
        EUROPEAN,
        "sep=;\n" + EUROPEAN,
        "Trial 7, spring\n\n" + SHEET,
        "Trial 7;;;;;\nby the lab;2024\n" + EUROPEAN,
    ],
    ids=range(18),
)
def test_variants_read_the_same(content, tmp_path):
    (design,) = read(tmp_path, content)
    assert design.names == design.reading.factors == ("temp", "dose", "catalyst")
    assert design.labels == ((150, 180), (0.5, 1.5), ("Müller", "None"))
    assert design.array[:3].tolist() == [[0, 0, 0], [1, 0, 1], [0, 1, 1]]
    assert (len(design), design.strength()) == (8, 3)
    assert design.reading.ignored["Yield"] == "response"


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("2,2,180,", "2,2,,", r"row 3, column 3 \(temp\) is empty"),
        ("2,2,180,", "2,2,n/a,", r"row 3, column 3 \(temp\) has 'n/a'"),
        ("0.5,None,14.5", "0.5,none,14.5", r"row 3, column 5 \(catalyst\).*spelling"),
        ("0.5,None,14.5", "0,5,None,14.5", "row 3, column 7 is beyond"),
        ("8,6,180,1.5,None,16.44", "8,6,180", r"row 9, column 4 \(dose\) is empty"),
        ("5,8,", SHEET.split("\n")[0] + "\n5,8,", "row 6 repeats the header"),
        ("dose", "temp", "two columns are named 'temp'"),
    ],
)
def test_a_doubtful_cell_is_named(old, new, message, tmp_path):
    with pytest.raises(ValueError, match=message):
        read(tmp_path, SHEET.replace(old, new))


@pytest.mark.parametrize(
    ("words", "encoding"),
    [
        ("teplota míchání nízká vysoká krátký dlouhý", "cp1250"),
        ("ciśnienie prędkość niskie wysokie mała duża", "cp1250"),
        ("температура время низкая высокая короткое долгое", "cp1251"),
        ("température durée basse élevée courte longue", "cp1252"),
        ("温度 時間 低い 高い 短い 長い", "cp932"),
    ],
)
def test_legacy_code_pages(words, encoding, tmp_path):
    a, b, *levels = words.split()
    rows = [(a, b), *((x, y) for x in levels[:2] for y in levels[2:])]
    (design,) = read(tmp_path, "\n".join(map(",".join, rows)).encode(encoding))
    assert (design.names, {*sum(design.labels, ())}) == ((a, b), set(levels))
    assert design.reading.guessed_encoding is not None


def test_a_stated_encoding(tmp_path):
    assert "Müller" in read(tmp_path, SHEET.encode("cp850"), encoding="cp850")[0].labels[2]
    with pytest.raises(ValueError, match="not utf-8 text"):
        read(tmp_path, SHEET.encode("cp850"), encoding="utf-8")


@pytest.mark.parametrize(
    ("header", "rows", "centre"),
    [
        ("Pattern,A,B,Y", ["--,-1,-1,5", "-+,-1,1,7", "00,0,0,3", "+-,1,-1,4", "++,1,1,9"], (4,)),
        ("A,B,PtType,Run order", ["1,5,1,2", "1,7,1,1", "3,5,1,3", "3,7,1,5", "2,6,0,4"], (6,)),
        (
            '"name","run.no.in.std.order","run.no","run.no.std.rp","A","B","y"',
            [f'"{i}",{i},{i},"{i}.1",{i % 2},{i // 2},NA' for i in range(4)],
            (),
        ),
        ("A,B", [",".join(map(str, (i, i % 2, i // 2))) for i in range(4)], ()),
    ],
)
def test_other_tools_layouts(header, rows, centre, tmp_path):
    (design,) = read(tmp_path, "\n".join([header, *rows]))
    assert (design.names, len(design), design.strength()) == (("A", "B"), 4, 2)
    assert design.reading.centre_points == centre


def test_three_levels_are_no_centre_points_and_factors_override(tmp_path):
    text = "\n".join(f"{a},{b},{a * 3 + b}" for a in (-1, 0, 1) for b in (-1, 0, 1))
    assert read(tmp_path, text)[0].levels == (3, 3)
    assert read(tmp_path, text, factors=[2, 0])[0].levels == (9, 3)
    assert read(tmp_path, SHEET, factors=["dose"])[0].names == ("dose",)
    with pytest.raises(ValueError, match=r"'size'.*temp, dose"):
        read(tmp_path, SHEET, factors=["size"])


HALF = [[0, 0, 0], [0, 1, 1], [1, 0, 1], [1, 1, 0]]
BARE = {
    "oapackage": "3 4 1\n1\n0 0 0\n0 1 1\n1 0 1\n1 1 0\n-1\n",
    "unclosed": "3 4 -1\n7\n0 0 0\n0 1 1\n1 0 1\n1 1 0\n",
    "packed": "000\n011\n101\n110\n\nAn OA(4, 3, 2, 2), from 1947.\n",
    "spaced": "1  1  1\n1  2  2\n2  1  2\n2  2  1\n",
    "kuhfeld": "2^3     n=4\n000\n011\n101\n110\n",
    "4ti2": "4 3\n0 0 0 0\n1 1 1 0 1 1 1 0\n",
}


@pytest.mark.parametrize("form", BARE)
def test_bare_arrays(form, tmp_path):
    assert [d.array.tolist() for d in read(tmp_path, BARE[form], "file.oa")] == [HALF]


def test_kuhfelds_fixed_widths(tmp_path):
    rows = [f"{i % 2}{i // 12}{i % 12:2}" for i in range(24)]
    text = "\n".join(["2^2 12^1     n=24", *rows, "", BARE["kuhfeld"]])
    assert [d.levels for d in read(tmp_path, text, "file.txt")] == [(2, 2, 12), (2, 2, 2)]
    with pytest.raises(ValueError, match="use read_designs"):
        of.read_design(tmp_path / "file.txt")


@pytest.mark.parametrize(
    ("factors", "runs", "mode"),
    [("2^6", 16, m) for m in ("ATEXT", "ABINARY", "ABINARY_DIFF", "ABINARY_DIFFZERO")]
    + [("3^4", 18, "ABINARY")],
)
def test_files_that_oapackage_writes_and_reads(factors, runs, mode, tmp_path):
    arrays = of.isomorphism_classes(of.Problem(factors), runs)
    path = str(tmp_path / "classes.oa")
    links = oapackage.arraylist_t([oapackage.array_link(array) for array in arrays])
    oapackage.writearrayfile(path, links, getattr(oapackage, mode))
    assert np.array_equal([design.array for design in of.read_designs(path)], arrays)
    of.Design(arrays[0]).write(path)
    assert np.array_equal(oapackage.readarrayfile(path, 0)[0], arrays[0])


@pytest.mark.parametrize(
    ("mode", "bits"),
    [("ATEXT", 8), ("ABINARY", 8), ("ABINARY", 32), ("ABINARY_DIFF", 8), ("ABINARY_DIFF", 32)],
)
def test_oapackages_signed_entries_comments_and_empty_lists(mode, bits, tmp_path):
    signs, path = 1 - 2 * np.array(HALF), str(tmp_path / "signed.oa")
    file = oapackage.arrayfile_t(path, 4, 3, -1, getattr(oapackage, mode), bits)
    for array in (signs, -signs):
        if mode == "ATEXT":
            file.add_comment("2 arrays, from 1 search")
        file.append_array(oapackage.array_link(array))
    file.finisharrayfile()
    file.closefile()
    assert of.read_designs(path) == [of.Design(signs), of.Design(-signs)]
    with pytest.warns(RuntimeWarning, match="empty list"):
        oapackage.writearrayfile(path, oapackage.arraylist_t([]), getattr(oapackage, mode))
    assert of.read_designs(path) == []


def test_oapackages_layout_0(tmp_path):
    links = oapackage.arraylist_t([oapackage.array_link(np.array(HALF))])
    oapackage.writearrayfile(str(path := tmp_path / "old.oa"), links, oapackage.ABINARY)
    path.write_bytes(path.read_bytes()[:20] + bytes(12) + path.read_bytes()[32:])
    assert np.array_equal(oapackage.readarrayfile(str(path), 0)[0], of.read_design(path).array)


@pytest.mark.parametrize(
    "content",
    [
        "10 1000000000 1\n1\n0 0\n",
        "1000000000 3\n0 0 0\n",
        "2^3 n=1000000000\n000\n",
        struct.pack("<8i", 65, 1, 10**9, 10, 1, 1001, 0, 0),
        struct.pack("<8i", 65, 1, 4, 3, 10**9, 1003, 0, 0),
    ],
)
def test_a_header_that_claims_too_much(content, tmp_path):
    with pytest.raises(of.TooLargeError, match="limit"):
        read(tmp_path, content, "file.oa")


def test_files_past_the_size_limit(tmp_path, monkeypatch):
    monkeypatch.setattr("orthofrac._formats.text.MOST_BYTES", 10_000)
    monkeypatch.setattr("orthofrac._formats.workbook.MOST_BYTES", 10_000)
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/sheet.xml", "0" * 20_000)
    for content in (b"0" * 20_000, gzip.compress(b"0" * 20_000), packed.getvalue()):
        with pytest.raises(of.TooLargeError, match="limit"):
            read(tmp_path, content)


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.heavy
def test_fuzzed_files_give_a_design_or_a_message(seed, tmp_path):
    rng = np.random.default_rng(seed)
    binary = struct.pack("<8iiQ", 65, 1, 4, 3, 1, 1001, 0, 0, 1, 0x6AC)
    differences = struct.pack("<8iHQHQ", 65, 1, 4, 3, 2, 1003, 0, 0, 3, 0x6AC, 1, 10)
    sources = [binary, differences, *(text.encode() for text in [SHEET, EUROPEAN, *BARE.values()])]
    pieces = [
        b"",
        b"\n",
        b" ",
        b",",
        b";",
        b'"',
        b"-",
        b"0",
        b"1",
        b"9" * 25,
        b"\0",
        b"\xff",
        b"x",
        b"^",
        b"1e99",
        "²".encode(),
    ]
    outcomes = set()
    for _ in range(500):
        data = bytearray(sources[rng.integers(len(sources))])
        for _ in range(rng.integers(1, 5)):
            start = rng.integers(len(data) + 1)
            data[start : start + rng.choice([0, 1, 1, 3, 40])] = pieces[rng.integers(len(pieces))]
        try:
            outcomes.update(
                type(d) for d in read(tmp_path, bytes(data), rng.choice(["a.csv", "a.oa"]))
            )
        except (ValueError, of.TooLargeError) as error:
            outcomes.add(str(error).startswith(str(tmp_path)))
    assert outcomes == {of.Design, True}


L4 = "1,1,1\n1,2,2\n2,1,2\n2,2,1\n"
L9 = "".join(f"{a},{b},{(a + b) % 3}\n" for a in range(3) for b in range(3))
OVENS = "".join(
    f"{oven},{flour}\n" for oven in ("gas", "wood") for flour in ("rye", "oat", "spelt")
)
CUBE = "".join(f"{a},{b},{c}\n" for a in (-1, 1) for b in (-1, 1) for c in (-1, 1))
SCORES = [61, 63, 61, 64, 63, 66, 64, 61, 68]


@pytest.mark.parametrize(
    ("name", "text", "names", "runs"),
    [
        ("a.csv", "1,2,3\n" + L4, "1 2 3", 4),
        ("a.csv", "0,1,2\n" + L9, "0 1 2", 9),
        ("a.csv", "A,B,C\n" + L4.replace("1", "A").replace("2", "B"), "A B C", 4),
        ("a.csv", L4.replace("1", "A").replace("2", "B"), "X1 X2 X3", 4),
        ("a.csv", "Trial 3, March\noven,flour\n" + OVENS, "oven flour", 6),
        ("a.csv", "Project,Widget\nRuns,6\noven,flour\n" + OVENS, "oven flour", 6),
        ("a.csv", "oven,flour\n(type),(kind)\n" + OVENS, "oven flour", 6),
        ("a.csv", "X,Y,Z\n" + CUBE + "0,0,0\n" * 3, "X Y Z", 8),
        ("a.csv", "design,b,c\n" + L4, "design b c", 4),
        ("a.csv", "a,b,CenterPt\n0.1,1,1\n0.1,3,1\n0.25,1,1\n0.25,3,1\n0.18,2,0\n", "a b", 4),
        ("a.csv", "a,b,c,hard\n" + "".join(map("{},{}\n".format, L9.split(), SCORES)), "a b c", 9),
        (
            "a.csv",
            "a,b,c,hard\n" + CUBE.replace("\n", ",5\n", 3).replace(",5", ",6", 1),
            "a b c",
            8,
        ),
        ("a.txt", (CUBE + "0,0,0\n" * 3).replace(",", " "), "X1 X2 X3", 8),
        ("a.txt", "5 2\n1 1\n1 2\n3 1\n3 2\n5 1\n", "X1 X2", 6),
        ("a.txt", "L9 array\na b c\n" + L9.replace(",", " "), "a b c", 9),
        ("a.txt", BARE["packed"], "X1 X2 X3", 4),
    ],
    ids=range(16),
)
def test_headers_titles_and_responses(name, text, names, runs, tmp_path):
    (design,) = read(tmp_path, text, name)
    assert (design.names, len(design)) == (tuple(names.split()), runs)
    assert design.strength() >= 2


def test_a_design_from_a_file_meets_a_problem_by_name_and_label(tmp_path):
    factors = {"temp": [150, 180], "mix": ["slow", "fast"], "lot": ["01", "02"]}
    problem = of.Problem(factors, forbid=[{"temp": 180, "mix": "fast", "lot": "02"}])
    of.find(problem, seed=0).write(tmp_path / "plan.csv")
    assert of.read_design(tmp_path / "plan.csv").satisfies(problem)
    text = "mix,temp,lot\nfast,180,02\nslow,180,01\nfast,150,01\nslow,150,02\n"
    (made,) = read(tmp_path, text)
    assert not made.satisfies(problem)
    extended = of.find(of.Problem(factors), include=made, seed=0)
    assert extended.array[:2].tolist() == [[1, 1, 1], [1, 0, 0]]
    with pytest.raises(ValueError, match="idle"):
        of.find(of.Problem(factors), include=read(tmp_path, text.replace("slow", "idle"))[0])


def test_factors_on_either_side_of_a_response_are_not_guessed(tmp_path):
    rows = [f"m{i % 4},{i}.5,{i // 4},{i // 2 % 2},{i % 2}\n" for i in range(8)]
    (path := tmp_path / "sheet.csv").write_text("Machine,Result,A,B,C\n" + "".join(rows))
    with pytest.raises(ValueError, match="A stands after a response"):
        of.read_design(path)
    assert of.read_design(path, factors=["A", "B", "C"]).strength() == 3
