"""Labels and names come back from our own files as they went in."""

import csv
import math
import pickle
import subprocess
import sys

import numpy as np
import openpyxl
import pytest

import orthofrac as of

SUFFIXES = [".csv", ".tsv", ".xlsx"]


def spelt(design):
    return [[str(design.labels[j][k]) for j, k in enumerate(run)] for run in design.array]


def full(factors):
    problem = of.Problem(factors)
    return of.Design(problem.points(), problem)


@pytest.mark.parametrize("suffix", SUFFIXES)
@pytest.mark.parametrize(
    "labels",
    [
        ["1.10", "1.20"],
        ["1e3", "+5"],
        ["1.5", "1,5"],
        ["0,5", "1,5"],
        ["5.0", "10.0", "20.0"],
        [10, math.inf],
        [-math.inf, 0.5, math.inf],
        ["1.10", "beta"],
        [" =1+1", "\t@x", "' -y"],
    ],
    ids=str,
)
def test_labels_come_back(labels, suffix, tmp_path):
    design = full({"ver": labels, "b": ["p", "q"]})
    design.write(path := tmp_path / f"plan{suffix}")
    back = of.read_design(path)
    assert [[cell.strip() for cell in run] for run in spelt(back)] == [
        [cell.strip() for cell in run] for run in spelt(design)
    ]
    assert set(map(type, back.labels[0])) == set(map(type, labels))


def test_a_formula_after_white_space_is_guarded(tmp_path):
    full({" =A1": [" =1+1", "\t@x", "\n-y", "\u00a0+z"], "b": 2}).write(path := tmp_path / "a.csv")
    with path.open(encoding="utf-8-sig", newline="") as file:
        assert {row[0][0] for row in csv.reader(file)} == {"'"}


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_numbers_keep_their_spelling_and_stay_numbers(suffix, tmp_path):
    words = ["find", "ver=1.10,1.20", "dose=1.0,3.0", "gain=+5,1e3", "--centre-points", "1"]
    words.append("--no-randomize")
    path = tmp_path / f"plan{suffix}"
    subprocess.run([sys.executable, "-m", "orthofrac", *words, "-o", path], check=True)
    design = pickle.loads(pickle.dumps(of.read_design(path)))
    assert design.labels == ((1.1, 1.2), (1, 3), (5, 1000))
    assert str(design.labels) == "((1.10, 1.20), (1.0, 3.0), (+5, 1e3))"
    if suffix == ".xlsx":
        cell = openpyxl.load_workbook(path).active["B2"]
        assert (cell.data_type, cell.number_format) == ("n", "0.00")


def test_one_number_in_two_spellings(tmp_path):
    design = full({"ver": ["1.1", "1.10", "1.2"], "b": 2})
    with pytest.raises(ValueError, match=r"write \.xlsx"):
        design.write(tmp_path / "plan.csv")
    design.write(tmp_path / "plan.xlsx")
    assert of.read_design(tmp_path / "plan.xlsx") == design
    (path := tmp_path / "typed.csv").write_text(
        "\n".join(map(",".join, [["ver", "b"], *spelt(design)]))
    )
    assert of.read_design(path).levels == (3, 2)


def test_a_label_that_became_a_number_still_meets_its_problem(tmp_path):
    problem = of.Problem(
        {"a": ["2", "1"], "b": ["x", "y"]}, strength=0, forbid=[{"a": "2", "b": "x"}]
    )
    of.Design([["1", "x"], ["2", "y"]] * 2, problem._factors.by_name()).write(tmp_path / "a.csv")
    assert of.read_design(tmp_path / "a.csv").satisfies(problem)


NAMES = ["block", "Blocks", "Result", "Notes", "RunOrder", "Seed", "DesignNo", "WholePlot", "Rep"]


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
@pytest.mark.parametrize("name", [*NAMES, "CenterPt", "AlsoFactors", "Yield"])
@pytest.mark.parametrize("seed", range(3))
def test_a_factor_keeps_any_name(seed, name, suffix, tmp_path):
    names = np.roll([name, "heat", "flow"], seed).tolist()
    design = of.find(of.Problem({key: [1, 2] for key in names}), 8, blocks=2, seed=0)
    if seed == 2:  # out of balance
        runs = design.array.copy()
        runs[:3, names.index(name)] = 0
        runs[3:, names.index(name)] = 1
        design = of.Design(runs + 1, names=names)
    design.write(path := tmp_path / f"plan{suffix}", randomize=True, seed=1, responses="Wear")
    back, expected = of.read_design(path), design.randomized(1)
    assert back == expected
    assert np.array_equal(back.blocks, expected.blocks)


def test_the_names_survive_a_spreadsheet_and_the_results(tmp_path):
    full({"block": ["n", "s"], "heat": [1, 2]}).write(path := tmp_path / "a.csv", responses="Wear")
    header, *rows = csv.reader(path.read_text().splitlines())
    with path.open("w", newline="") as file:
        results = ([*row[:-1], 7.5 + i] for i, row in enumerate(rows))
        csv.writer(file).writerows([header, *results])
    assert of.read_design(path).names == ("block", "heat")


@pytest.mark.parametrize("seed", range(60))
def test_any_design_comes_back(seed, tmp_path):
    rng = np.random.default_rng(seed)
    pool = [
        range(6),
        list("abcdef"),
        [1, 2, 3, 4, 5, 7],
        ["low", "high", "max", "min", "mean", "x"],
    ]
    runs, factors = rng.integers(4, 14), rng.integers(1, 5)
    columns = [
        [pool[k][i] for i in rng.permutation([0, 1, *rng.integers(n, size=runs - 2)])]
        for k, n in zip(rng.integers(4, size=factors), rng.integers(2, 7, factors), strict=True)
    ]
    names = rng.permutation(["heat", "B", "score", "run", "level", "y"])[:factors].tolist()
    design = of.Design(list(zip(*columns, strict=True)), names=names)
    design.write(path := tmp_path / "plan.csv")
    assert of.read_design(path) == design
