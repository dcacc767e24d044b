"""What an earlier version pickled still opens. Add a file when the state changes; keep the old."""

import pickle
from fractions import Fraction
from pathlib import Path

import pytest

import orthofrac as of

FACTORS = {"temp": [150, 180], "catalyst": ["A", "B", "C"], "mixer": 2}


@pytest.mark.parametrize("path", sorted(Path(__file__).parents[1].glob("pickles/[0-9]*")))
def test_a_stored_pickle_opens(path):
    problem, sudoku, read, found, *later = pickle.loads(path.read_bytes())
    assert problem == of.Problem(
        FACTORS,
        strength=1,
        projections=[("temp", "mixer")],
        terms=[(1, 1, 0)],
        interactions=[("temp", "catalyst")],
        forbid=[{"temp": 180, "catalyst": "C", "mixer": 1}],
        max_replicates=2,
    )
    assert sudoku == of.sudoku(3)
    assert read == of.Design([["x", 1], ["x", 2], ["y", 1], ["y", 2]], names=["A", "B"])
    assert read.reading == of.Reading(("A", "B"), {"RunOrder": "bookkeeping"}, ())
    assert found.satisfies(of.Problem(FACTORS))
    assert found.blocks.tolist() == [0] * 12 + [1] * 12
    assert (found.size_proved_minimal, found.size_lower_bound) == (False, 12)
    assert (found.exact, found.stopped_by, found.whole_plots) == (True, None, None)
    assert "2 blocks of 12 runs" in found.summary()
    assert found.aberration_lower_bound == (Fraction(1), 0, 0, 0)
    for split in later:
        assert split.whole_plots.tolist() == [0] * 3 + [1] * 3 + [2] * 3 + [3] * 3
        assert not split.exact
        assert "every main effect and temp:mixer" in split.summary()


def test_stored_spellings_doubts_and_orbits_open():
    read, orbits = pickle.loads((Path(__file__).parents[1] / "pickles/labels.pickle").read_bytes())
    assert (str(read.labels[0]), read.reading.skipped_rows) == ("(1.10, 1.20)", (1,))
    assert read.reading.doubts[0].startswith("Defects is left out")
    assert (orbits.problem, orbits.sizes.tolist()) == (of.Problem("3^3"), [27, 54])


def of_release(commit):
    return pickle.loads(
        (Path(__file__).parents[1] / f"pickles/release-{commit}.pickle").read_bytes()
    )


LABELS = {"temp": [180, 150], "catalyst": ["low", "medium", "high"], "mixer": [0, 1]}


@pytest.mark.parametrize(
    ("commit", "near_runs"),
    [
        ("b097f86", "001 010 020 021 100 101 111 120"),
        ("0d4157c", "000 011 020 021 100 101 110 121"),
    ],
)
def test_what_a_release_pickled_opens_whole(commit, near_runs):
    stored = of_release(commit)
    assert stored["problem"] == of.Problem(
        LABELS | {"mixer": 2},  # the releases stored the labels 0 and 1 as a count
        strength=1,
        projections=[("temp", "mixer")],
        terms=[(1, 1, 0)],
        interactions=[("temp", "catalyst")],
        forbid=[{"temp": 180, "catalyst": "high", "mixer": 1}],
        max_replicates=2,
    )
    assert stored["sudoku"] == of.sudoku(2)
    read, blocked, near = (stored[name] for name in ("read", "blocked", "near"))
    assert read.to_pandas().to_dict("list") == {"A": list("xxyy"), "B": [1.1, 1.2] * 2}
    assert read.reading.ignored == {"RunOrder": "bookkeeping", "yield": "response"}
    for design in (blocked, near):
        assert dict(zip(design.names, map(list, design.labels), strict=True)) == LABELS
        assert design.summary().startswith(f"{len(design)} runs")
    assert blocked.array.tolist() == of.Problem(LABELS).points().tolist() * 2
    assert blocked.blocks.tolist() == [0] * 12 + [1] * 12
    assert ["".join(map(str, run)) for run in near.array] == near_runs.split()
    assert (blocked.exact, near.exact) == (True, False)
    assert str(stored["polynomial"]) == "1/2 + 1/2 X1 X2 X3"
    assert (stored["sizes"].possible, stored["sizes"].undecided) == ([4, 8], [])
    assert (stored["mixing"].effective_size, stored["mixing"].r_hat) == (7.5, 1.25)
    assert stored["progress"] == of.Progress("stage", 1, 2, 0.5)
    assert (type(stored["error"]), stored["error"].partial) == (of.IncompleteError, 0)


def test_the_further_kinds_of_the_second_release_open_whole():
    stored = of_release("0d4157c")
    assert stored["split"].whole_plots.tolist() == [0] * 6 + [1] * 6 + [2] * 6 + [3] * 6
    assert "4 whole plots" in stored["split"].summary()
    assert stored["clear"] == of.Problem("2^5", resolution=3, clear=[(0, 1)])
    assert stored["fraction"].to_pandas().astype(int).prod(axis=1).tolist() == [-1] * 8
    system = of.LinearSystem([[1, 2, -3]], relations=["<"])
    for basis in (of.hilbert_basis, of.markov_basis):
        assert basis(stored["system"]).tolist() == basis(system).tolist() != []
    orbits = stored["orbits"]
    assert (orbits.problem, orbits.sizes.tolist()) == (of.Problem("3^3"), [27, 54])


def test_a_stored_sheet_and_bounded_moves_open():
    sheet, moves = pickle.loads((Path(__file__).parents[1] / "pickles/sheet.pickle").read_bytes())
    assert sheet.design.labels == ((0, 1), (180, 150))
    assert sheet.to_pandas()["CenterPt"].sum() == len(sheet.design) == 4
    assert list(sheet.responses) == ["y"]
    assert (moves.max_replicates, moves.tolist()) == (1, [[1, -1, -1, 1, -1, 1, 1, -1]])
