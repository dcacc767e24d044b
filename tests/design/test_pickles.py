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
