"""The memory limit."""

import pickle
import subprocess
import sys
import time

import numpy as np
import pytest

import orthofrac as of
from engines import Alone
from orthofrac._base import control, memory
from orthofrac._jobs import drive
from platforms import on_linux

MATRIX = np.random.default_rng(0).integers(-3, 4, (6, 40))


@pytest.mark.parametrize(
    "call",
    [
        # A descent would go on in little memory.
        lambda **options: Alone("completion").hilbert_basis(MATRIX, **options),
        lambda **options: of.markov_basis(of.Problem("2^7"), **options),
        lambda **options: of.isomorphism_classes(of.Problem("2^9"), 28, **options),
        lambda **options: of.isomorphism_series(of.Problem("2^9"), 28, **options),
        lambda **options: of.enumerate_designs(of.Problem("6^3"), 36, **options),
    ],
)
def test_the_limit_ends_a_call(call):
    with pytest.raises(of.IncompleteError, match="memory ran out") as caught:
        call(memory_limit="4MB")
    assert isinstance(caught.value, of.TooLargeError)
    assert pickle.loads(pickle.dumps(caught.value)).partial is not None


@pytest.mark.parametrize(("seed", "shape", "room"), [(1, (4, 9), 1.2e5), (6, (3, 8), 2e4)])
def test_a_race_goes_on_without_an_entrant_whose_table_is_refused(
    seed, shape, room, monkeypatch, tmp_path
):
    """In one call the completion starts alone, and under few equations for longer."""
    matrix = np.random.default_rng(seed).integers(-3, 4, shape)
    expected = of.hilbert_basis(matrix, engine="4ti2")
    monkeypatch.setattr(memory, "table_limit", lambda: room)
    assert np.array_equal(of.hilbert_basis(matrix), expected)
    assert np.array_equal(of.hilbert_basis(matrix, checkpoint=tmp_path / "state"), expected)
    with pytest.raises(of.MemoryLimitError, match="the completion would take"):
        Alone("completion").hilbert_basis(matrix)


@pytest.mark.heavy
@on_linux
def test_the_process_stays_within_the_limit():
    script = (
        "import orthofrac as of, psutil; of.Problem\n"
        "before = psutil.Process().memory_info().rss\n"
        "try: of.isomorphism_classes(of.Problem('2^9'), 28, memory_limit='100MB')\n"
        "except of.IncompleteError as error: print(len(error.partial))\n"
        "print(int(open('/proc/self/status').read().split('VmHWM:')[1].split()[0]) * 1024 - before)"
    )
    found, taken = map(int, subprocess.check_output([sys.executable, "-c", script]).split())
    assert found > 10_000
    assert taken < 100e6


@pytest.mark.parametrize("call", [of.isomorphism_classes, of.isomorphism_series])
def test_a_partial_list_fits_however_much_one_slice_finds(call, monkeypatch):
    monkeypatch.setattr(drive, "_SLICE", 600)
    monkeypatch.setattr(memory.MemoryWatch, "complaint", lambda _: None)
    with pytest.raises(of.MemoryLimitError, match="list of classes would take") as caught:
        call(of.Problem("2^8"), 20, memory_limit=4e6)
    partial = caught.value.partial
    lists = partial.values() if isinstance(partial, dict) else [partial]
    assert 1e6 < sum(classes.nbytes for classes in lists) <= 2e6


def test_memory_that_runs_out_after_the_search_leaves_the_partial_result(monkeypatch):
    refusals = []

    def refuse(_, reason):
        if reason:
            refusals.append(reason)
            time.sleep(0.1)  # so that the next check looks at the memory

    refusal = property(lambda _: refusals[-1] if refusals else None, refuse)
    monkeypatch.setattr(control.Control, "refusal", refusal, raising=False)
    monkeypatch.setattr(memory, "table_limit", lambda: 1e6)
    monkeypatch.setattr(memory.MemoryWatch, "complaint", lambda _: "full" if refusals else None)
    with pytest.raises(of.MemoryLimitError) as caught:
        of.enumerate_designs(of.Problem("2^5"), 24, threads=1)
    assert caught.value.partial.shape[1] == 32


@pytest.mark.parametrize(
    "call",
    [
        lambda: of.find(of.Problem("10^5 6^5", strength=3, max_replicates=1), time_limit=60),
        lambda: of.find(of.Problem("10^5"), 100, time_limit=60),
        lambda: of.sample(of.Problem("10^3"), 100, 1, method="exact"),
        lambda: of.Design(of.Problem("2^16").points()[1:]).gwlp(),
    ],
)
def test_no_call_blames_the_time_when_memory_ran_out(call, monkeypatch):
    monkeypatch.setattr(memory.MemoryWatch, "complaint", lambda _: "it is full")
    monkeypatch.setattr(control, "_REPORT_INTERVAL", 0)  # or a fast call ends before the first look
    with pytest.raises(of.MemoryLimitError, match="it is full") as caught:
        call()
    assert "time" not in str(caught.value)


@pytest.mark.parametrize("checkpoint", [False, True])
def test_growth_outside_the_tables_counts_too(checkpoint, tmp_path):
    ballast = []
    with pytest.raises(of.MemoryLimitError, match="the call has taken"):
        of.hilbert_orbits(
            of.Problem("2^7"),
            memory_limit="200MB",
            progress=lambda _: ballast.append(np.ones(10**7)),
            checkpoint=tmp_path / "state" if checkpoint else None,
        )


def test_by_default_a_call_ends_before_the_machine_is_full(monkeypatch):
    free = [memory.total()]
    monkeypatch.setattr(memory, "available", lambda: free[-1])
    with pytest.raises(of.IncompleteError, match="the machine has only"):
        of.count_designs(of.Problem("10^3"), 100, progress=lambda _: free.append(free[-1] / 4))


@pytest.mark.parametrize(
    ("text", "size"), [("8GB", 8e9), (" 1.5 gb", 1.5e9), ("512MiB", 2**29), ("2G", 2e9), (1e7, 1e7)]
)
def test_sizes(text, size):
    assert memory._bytes(text) == size


@pytest.mark.parametrize("size", ["much", "8", 8, -1, float("nan"), True, [1e9]])
def test_bad_sizes(size):
    with pytest.raises((ValueError, TypeError), match="memory_limit must"):
        of.count_designs(of.Problem("2^3"), 4, memory_limit=size)
