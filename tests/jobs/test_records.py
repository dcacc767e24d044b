"""Results that go to a file."""

import numpy as np
import pytest

import orthofrac as of
from calls import same
from orthofrac._base import memory
from orthofrac._jobs import drive, records
from platforms import WINDOWS
from reference import MEDIUM, random_problem, row_set


def test_a_run_goes_on_with_more_memory_or_a_file(tmp_path, monkeypatch):
    monkeypatch.setattr(drive, "_SLICE", 0.01)
    monkeypatch.setattr(memory.MemoryWatch, "complaint", lambda _: None)
    problem, options = of.Problem("2^8"), {"checkpoint": tmp_path / "state"}
    with pytest.raises(of.MemoryLimitError, match="out=") as caught:
        of.isomorphism_classes(problem, 20, memory_limit=4e6, **options)
    expected = of.isomorphism_classes(problem, 20)
    assert row_set(caught.value.partial.reshape(-1, 160)) <= row_set(expected.reshape(-1, 160))
    assert same(of.isomorphism_classes(problem, 20, out=tmp_path / "a.npy", **options), expected)


@pytest.mark.parametrize("seed", range(24))
def test_a_file_holds_what_memory_would(seed, tmp_path, monkeypatch):
    monkeypatch.setattr(records, "_BLOCK", [1, 3000, 10**6][seed % 3])
    monkeypatch.setattr(drive, "_SLICE", 0)
    problem = of.sudoku(2) if seed == 0 else random_problem(seed, MEDIUM)
    path, runs = tmp_path / "list.npy", 16 if seed == 0 else 6
    classes = of.isomorphism_classes(problem, runs, out=path, dtype=np.int16)
    assert classes.dtype == np.int16
    assert same(classes, of.isomorphism_classes(problem, runs))
    if WINDOWS:  # which replaces no file while it is mapped
        del classes
    with pytest.raises(FileExistsError):
        of.hilbert_orbits(problem, out=path)
    orbits = of.hilbert_orbits(problem, max_runs=16, out=path, overwrite=True)
    assert same(orbits, of.hilbert_orbits(problem, max_runs=16))
    assert same(np.load(path), np.column_stack(orbits))
    assert list(tmp_path.iterdir()) == [path]


@pytest.mark.heavy
def test_a_list_larger_than_the_limit_reaches_its_file(tmp_path):
    path = tmp_path / "classes.npy"
    classes = of.isomorphism_classes(of.Problem("3^5"), 27, out=path, memory_limit="100MB")
    assert classes.nbytes > 200e6
    assert len(classes) == 187_188
    rows = classes.astype(np.uint8).reshape(len(classes), -1).view("S135").ravel()
    assert (rows[:-1] < rows[1:]).all()


def test_an_unfinished_list_leaves_no_file(tmp_path):
    with pytest.raises(of.IncompleteError):
        of.isomorphism_classes(of.Problem("2^9"), 32, out=tmp_path / "a.npy", time_limit=0.1)
    with pytest.raises(of.IncompleteError):
        of.hilbert_orbits(of.Problem("2^7"), out=tmp_path / "a.npy", time_limit=0.1)
    assert not list(tmp_path.iterdir())
