import contextlib
import itertools
import multiprocessing
import os
import re
import shutil
import signal
import subprocess
import sys
import time
import zlib
from functools import partial
from pathlib import Path

import numpy as np
import pytest

import orthofrac as of
from calls import (
    KNAPSACK,
    LIFTED,
    SOURCE,
    named,
    random_basis,
    random_classes,
    random_moves,
    same,
    stopped,
)
from engines import Alone, Only
from orthofrac._jobs import checkpoint, recorder
from platforms import KILLED, WINDOWS, on_posix, resource

TESTS = Path(__file__).parents[1]
SMALL = of.Problem("2^7"), 20


@pytest.fixture
def path(tmp_path):
    return tmp_path / "state"


def in_stages(call, path, growth=1.2):
    """The result, and how often it was resumed."""
    for turn in itertools.count():
        try:
            return stopped(call, path, int(growth**turn), threads=1 + turn % 3), turn
        except of.IncompleteError as error:
            assert str(path) in str(error)  # noqa: PT017


@pytest.fixture
def unfinished(path):
    def call(**options):
        return of.isomorphism_classes(*SMALL, **options)

    for _ in range(3):
        with pytest.raises(of.IncompleteError):
            stopped(call, path, 3, threads=1)
    return call


@pytest.mark.parametrize("seed", range(36))
def test_a_resumed_race_gives_the_unbroken_basis(seed, path):
    call = random_basis(seed)
    assert same(in_stages(call, path)[0], call())


@pytest.mark.parametrize("seed", range(24))
def test_a_resumed_strategy_gives_the_unbroken_basis(seed, strategy, path):
    call = random_basis(seed, strategy)
    assert same(in_stages(call, path)[0], call())


@pytest.mark.parametrize("seed", range(48))
def test_resumed_classes_are_the_unbroken_ones(seed, path):
    call = random_classes(seed)
    assert same(in_stages(call, path)[0], call())


@pytest.mark.parametrize("only", [None, "growth", "lifting"])
@pytest.mark.parametrize("seed", range(16))
def test_resumed_moves_are_the_unbroken_ones(seed, only, path):
    call = random_moves(seed, only)
    assert same(in_stages(call, path)[0], call())


def test_the_lifting_is_saved_within_a_column(path):
    matrix = [[31, 47, 59, 83, 101, 127]]

    def call(**options):
        return Alone("lifting").markov_basis(matrix, **options)

    result, turns = in_stages(call, path, growth=1)
    assert turns > 4 * len(matrix[0])  # at most two steps for a column, if it could not pause
    assert same(result, call())


@pytest.mark.heavy
@pytest.mark.parametrize("name", SOURCE)
def test_larger_calls_resume_at_every_stage(name, path):
    result, turns = in_stages(named(name), path, growth=1.6)
    assert turns >= 5
    assert same(result, named(name)())
    before = path.read_bytes()
    assert same(named(name)(checkpoint=path), result)
    assert path.read_bytes() == before


def test_wide_entries_survive(path):
    matrix = [[2**40, 2**40 + 1, -(2**41) - 1, 0, 0], [0, 0, 0, 200, -301]]
    result, _ = in_stages(lambda **options: of.hilbert_basis(matrix, upper=400, **options), path)
    assert result.tolist() == [[1, 1, 1, 0, 0], [0, 0, 0, 301, 200]]


@pytest.mark.heavy
def test_time_limits_add_up(path):
    counts = []
    for turn in itertools.count(1):
        try:
            count = of.count_designs(of.Problem("2^7"), 24, checkpoint=path, time_limit=0.05 * turn)
            break
        except of.IncompleteError as error:
            counts.append(error.partial)
    assert 0 < counts[-1] < count == of.count_designs(of.Problem("2^7"), 24)
    assert counts == sorted(counts)


def started(name, path):
    """A process that saves after every short slice, and has begun the call."""
    script = (
        "import calls, signal\n"
        "from orthofrac._jobs import checkpoint, drive, recorder\n"
        "signal.signal(signal.SIGINT, signal.default_int_handler)\n"
        "drive._SLICE = 0.005\n"
        "recorder._SHORTEST_INTERVAL = recorder._LONGEST_INTERVAL = checkpoint._LEAST_WASTE = 0\n"
        "print(flush=True)\n"
        f"try: calls.named({name!r})(checkpoint={str(path)!r})\n"
        "except KeyboardInterrupt: exit(130)\n"
    )
    process = subprocess.Popen(
        [sys.executable, "-c", script], stdout=subprocess.PIPE, cwd=TESTS / "support"
    )
    process.stdout.readline()
    return process


@pytest.mark.heavy
@pytest.mark.parametrize(
    ("seed", "name"), list(enumerate(["descent", "sweep", "parts", "completion"]))
)
def test_a_run_that_is_killed_again_and_again(seed, name, path):
    rng = np.random.default_rng(seed)
    start = time.monotonic()
    expected = named(name)()
    span = time.monotonic() - start
    for gently in (False, not WINDOWS, False, False):
        with started(name, path) as process:
            time.sleep(rng.uniform(0, span / 3))
            process.send_signal(signal.SIGINT) if gently else process.kill()
        assert process.returncode in ((0, 130, -signal.SIGINT) if gently else (0, KILLED))
    assert same(named(name)(checkpoint=path), expected)


def test_an_interruption_saves_the_work(path):
    def interrupt(progress):
        # Only the classes give a partial count, and their first steps complete no design.
        if progress.stage == "extending classes" and progress.done > 500:
            raise KeyboardInterrupt

    problem = of.Problem("2^9")
    with pytest.raises(KeyboardInterrupt):
        of.count_designs(problem, 24, checkpoint=path, progress=interrupt)
    with pytest.raises(of.IncompleteError) as caught:
        stopped(lambda **options: of.count_designs(problem, 24, **options), path, 0)
    assert caught.value.partial > 0


def refused(call, path, reason):
    before = path.read_bytes()
    with pytest.raises(of.CheckpointError, match=f"{re.escape(str(path))}.*{reason}"):
        call(checkpoint=path)
    assert path.read_bytes() == before


def test_a_truncated_file_is_refused(unfinished, path):
    data = path.read_bytes()
    for size in {*range(1, 300, 7), *np.linspace(300, len(data) - 1, 60, dtype=int)}:
        path.write_bytes(data[:size])
        refused(unfinished, path, "damaged")


def test_a_changed_bit_is_refused(unfinished, path):
    data = path.read_bytes()
    rng = np.random.default_rng(0)
    for place in [*range(270), *rng.integers(len(data), size=200)]:
        path.write_bytes(data[:place] + bytes([data[place] ^ 1 << place % 8]) + data[place + 1 :])
        refused(unfinished, path, "damaged")


def test_what_follows_the_last_commit_is_ignored(unfinished, path):
    path.write_bytes(path.read_bytes() + b"\x01torn" * 9000)
    assert same(unfinished(checkpoint=path), unfinished())
    assert same(unfinished(checkpoint=path), unfinished())


def resealed(data, **changes):
    names = "magic", "version", "identity", "description", "length", "checksum"
    fields = dict(zip(names, checkpoint._HEADER.unpack_from(data), strict=True))
    body = data[checkpoint._BODY :]
    fields |= {"checksum": zlib.crc32(body), **changes}
    return checkpoint._sealed(checkpoint._HEADER.pack(*fields.values())) + body


def test_other_files_are_refused(unfinished, path):
    problem, runs = SMALL
    for call in (
        lambda **options: of.isomorphism_classes(problem, 24, **options),
        lambda **options: of.isomorphism_classes(
            of.Problem("2^7", max_replicates=1), runs, **options
        ),
        lambda **options: of.count_designs(problem, runs, **options),
        lambda **options: of.hilbert_basis(problem, **options),
    ):
        refused(call, path, r"another problem.*classes of 20 runs")
    path.write_bytes(resealed(path.read_bytes(), version=2))
    refused(unfinished, path, "version 2")
    path.write_text("run,temp\n1,150\n")
    refused(unfinished, path, "not one of orthofrac's")
    for place, reason in ((path.parent, "Is a directory"), (path / "x", "Not a directory")):
        with pytest.raises(of.CheckpointError, match="cannot be opened" if WINDOWS else reason):
            unfinished(checkpoint=place)


def test_a_file_in_use_is_refused(path):
    def second_run(progress):
        refused(first_run, path, "in use")
        raise LookupError

    def first_run(**options):
        return of.count_designs(of.Problem("10^3"), 100, **options)

    with pytest.raises(LookupError):
        first_run(checkpoint=path, progress=second_run)
    with pytest.raises(of.IncompleteError):
        first_run(checkpoint=path, time_limit=0)


def test_a_drive_that_gives_a_file_no_lasting_number(path, monkeypatch):
    answers = iter([False] * 100)
    monkeypatch.setattr(os.path, "samestat", lambda *_: next(answers))
    with checkpoint.Checkpoint(path, bytes(32), "") as first:
        first.commit(b"kept")
        with pytest.raises(of.CheckpointError, match="in use"):
            checkpoint.Checkpoint(path, bytes(32), "").__enter__()
    with checkpoint.Checkpoint(path, bytes(32), "") as again:
        assert again.state() == b"kept"


@on_posix
def test_a_file_replaced_before_it_is_locked_is_opened_again(path, monkeypatch):
    later = path.with_name("later")
    for place, state in ((path, b"earlier"), (later, b"later")):
        with checkpoint.Checkpoint(place, bytes(32), "") as file:
            file.commit(state)

    def replace_and_lock(descriptor, lock=checkpoint.try_lock):
        if later.exists():
            later.replace(path)
        return lock(descriptor)

    monkeypatch.setattr(checkpoint, "try_lock", replace_and_lock)
    with checkpoint.Checkpoint(path, bytes(32), "") as opened:
        assert opened.state() == b"later"


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
@on_posix
def test_a_forked_worker_does_not_keep_the_lock(path):
    context = multiprocessing.get_context("fork")
    begun = context.Event()
    worker = context.Process(target=lambda: (begun.set(), time.sleep(600)))
    try:
        with checkpoint.Checkpoint(path, bytes(32), ""):
            worker.start()
            begun.wait()
        with checkpoint.Checkpoint(path, bytes(32), "") as again:
            assert again.state() is None
    finally:
        worker.kill()
        worker.join()


@contextlib.contextmanager
def disk_of(size):
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, limits[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)


@pytest.mark.parametrize("room", [0, 10, checkpoint._BODY - 1, checkpoint._BODY, 300])
def test_a_full_disk_does_not_block_the_next_try(room, path):
    with pytest.raises(of.CheckpointError, match="too large"), disk_of(room):
        of.hilbert_basis(of.Problem("3^3"), checkpoint=path)
    assert path.exists() == (room >= checkpoint._BODY)
    assert len(of.hilbert_basis(of.Problem("3^3"), checkpoint=path)) == 66


@pytest.mark.parametrize("room", [0, 10, 3000])
def test_a_full_disk_keeps_the_last_state(room, unfinished, path):
    before = path.read_bytes()
    with pytest.raises(of.CheckpointError, match="keeps its last"), disk_of(len(before) + room):
        unfinished(checkpoint=path)
    assert path.read_bytes() == before
    assert same(unfinished(checkpoint=path), unfinished())


def test_earlier_states_do_not_pile_up(path, monkeypatch):
    monkeypatch.setattr(checkpoint, "_LEAST_WASTE", 0)
    monkeypatch.setattr(recorder, "_SHORTEST_INTERVAL", 0)
    monkeypatch.setattr(recorder, "_LONGEST_INTERVAL", 0)
    classes = stopped(lambda **options: of.isomorphism_classes(*SMALL, **options), path, -1)
    assert path.stat().st_size < 3 * classes.size
    assert list(path.parent.iterdir()) == [path]
    assert same(of.isomorphism_classes(*SMALL, checkpoint=path), classes)


def test_a_change_while_the_file_is_closed_for_compaction_is_seen(path, monkeypatch):
    def another_call(_):
        with checkpoint.Checkpoint(path, bytes(32), "") as other:
            other.commit(b"theirs" * 999)

    monkeypatch.setattr(checkpoint, "REPLACES_OPEN_FILES", False)
    with checkpoint.Checkpoint(path, bytes(32), "") as own:
        own._compact(b"undisturbed")
        assert own.state() == b"undisturbed"
        monkeypatch.setattr(checkpoint, "sync_folder", another_call)
        with pytest.raises(of.CheckpointError, match="changed by another call"):
            own._compact(b"ours")
    with checkpoint.Checkpoint(path, bytes(32), "") as again:
        assert again.state() == b"theirs" * 999


STORED = {name: named(name) for name in SOURCE} | {
    # Alone, since the others' states are large by the time it begins.
    "deep": partial(Alone("deep_descent").hilbert_orbits, of.Problem("3^2 4")),
    "count": partial(of.count_designs, *SMALL),
    "lifted": partial(of.markov_basis, LIFTED),
    "summands": partial(of.markov_basis, np.kron(np.eye(2, dtype=int), KNAPSACK)[:, 1:]),
    "counted": partial(Only("series").count_designs, of.Problem("3^3"), 450),
    "bounded": partial(
        of.hilbert_basis, of.Problem("2^5", forbid=[{0: 0, 1: 0, 2: 0, 3: 0}]), upper=2, max_runs=20
    ),
}


@pytest.mark.parametrize("stored", sorted((TESTS / "checkpoints").glob("*")), ids=lambda p: p.name)
def test_stored_checkpoints_resume(stored, path, monkeypatch):
    """Each was saved on the way, by the release in its name, or else by the code that began its
    format version or its form."""
    call, resume, resumed = STORED[stored.name.split("-")[1]], recorder.Recorder.resume, []
    expected = call()

    def watched(self, control):
        fresh = len(self.job.save())
        resume(self, control)
        resumed.append((len(self.job.save()) > 2 * fresh, self.job.finished()))

    monkeypatch.setattr(recorder.Recorder, "resume", watched)
    shutil.copy(stored, path)
    result = call(checkpoint=path)
    if "lifted" in stored.name:  # its path was another, and its minimal bases are many
        weights = np.array(LIFTED[0])
        assert not (result @ weights).any()
        result, expected = (np.sort(np.maximum(m, 0) @ weights) for m in (result, expected))
    assert same(result, expected)
    assert resumed == [(True, False)]  # the one job held the stored tasks, and had work left


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"checkpoint": 3}, TypeError, "checkpoint must be"),
        ({"executor": 4}, TypeError, "executor must be"),
        ({"checkpoint": "x", "engine": "4ti2"}, ValueError, "native engine"),
        ({"out": "x.npy", "checkpoint": "./x.npy"}, ValueError, "two files"),
        ({"out": "x.csv"}, ValueError, "npy"),
    ],
)
def test_bad_arguments(options, error, message, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(error, match=message):
        of.hilbert_orbits(of.Problem("2^3"), **options)
    assert not list(tmp_path.iterdir())
