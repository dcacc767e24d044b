"""Time limits, progress, Ctrl-C and threads, and that 4ti2 leaves no trace."""

import io
import itertools
import os
import pickle
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import psutil
import pytest

import orthofrac as of
from orthofrac import _core
from orthofrac._fibers.class_lists import ClassLists
from platforms import WINDOWS, on_linux, on_posix
from reference import row_set

ENDLESS = {
    "native": "of.hilbert_basis(of.Problem('2^7'), **options)",
    "orbits": "of.hilbert_orbits(of.Problem('2^7'), **options)",
    "matrix": "of.hilbert_basis(np.random.default_rng(0).integers(-3, 4, (6, 40)), **options)",
    "4ti2": "of.hilbert_basis(of.Problem('2^7'), engine='4ti2', **options)",
    "markov": "of.markov_basis(of.Problem('2^7'), engine='4ti2', **options)",
    "moves": "of.markov_basis(of.Problem('2^7'), **options)",
    "exact": "of.sample(of.Problem('10^3'), 100, 1, method='exact', **options)",
    "chain": "of.sample(of.Problem('10^3'), 100, 2, thin=10**12, **options)",
    "find": "of.find(of.Problem('10^5'), 100, **options)",
    "classes": "of.isomorphism_classes(of.Problem('2^30'), 32, **options)",
    "series": "of.isomorphism_series(of.Problem('2^9'), 32, **options)",
    "count": "of.count_designs(of.Problem('10^3'), 100, **options)",
    "stream": "sum(map(len, of.iter_designs(of.Problem('7^3'), 49, **options)))",
    "walk": "of.walk([5, 5], [[1, -1]], 10**15, thin=10**14, **options)",
}
endless = pytest.mark.parametrize("call", ENDLESS.values(), ids=list(ENDLESS))


def run(call, **options):
    return eval(call, {"of": of, "np": np, "options": options})


def processes_in(folder):
    found = []
    for link in Path("/proc").glob("[0-9]*/cwd"):
        try:
            if str(link.readlink()).startswith(str(folder)):
                found.append(int(link.parent.name))
        except OSError:
            continue
    return found


def eventually(holds):
    for _ in range(3000):
        if holds():
            return True
        time.sleep(0.01)
    return False


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    """A temporary folder that must be empty, and out of use, after each test."""
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    children = set(psutil.Process().children())
    yield tmp_path
    assert not list(tmp_path.iterdir())
    assert not processes_in(tmp_path)
    assert set(psutil.Process().children()) <= children


@endless
@pytest.mark.parametrize("seconds", [0, 0.2])
def test_time_limit(call, seconds):
    with pytest.raises(of.IncompleteError, match="time") as caught:
        run(call, time_limit=seconds)
    partial = pickle.loads(pickle.dumps(caught.value)).partial
    assert (partial is None) == (call == ENDLESS["find"])


MANY_TERMS = of.Problem("2^40", interactions=[(j, j + 1) for j in range(39)])


@pytest.mark.parametrize(
    ("call", "partial"),
    [
        (lambda **options: of.count_designs(MANY_TERMS, 128, **options), 0),
        (lambda **options: of.isomorphism_classes(MANY_TERMS, 128, **options), []),
        (lambda **options: of.sample(MANY_TERMS, 128, 1, **options), []),
        (lambda **options: of.find(MANY_TERMS, **options), None),
    ],
)
def test_the_limit_holds_while_a_problem_is_put_into_form(call, partial, monkeypatch):
    monkeypatch.delattr(_core, "Request")
    with pytest.raises(of.IncompleteError, match="time") as caught:
        call(time_limit=0)
    assert np.array(caught.value.partial).tolist() == partial


@pytest.fixture
def slow_gathering(monkeypatch):
    """By the reckoning of the lists, each column of a design takes a second."""
    monkeypatch.setattr(ClassLists, "_seconds_to_gather", ClassLists._columns)
    monkeypatch.setattr("orthofrac._jobs.drive._SLICE", 0)
    return row_set(of.isomorphism_classes(of.Problem("2^8"), 20).reshape(-1, 160))


def test_a_search_leaves_time_to_gather_all_its_classes(slow_gathering, monkeypatch):
    found, keep = [], ClassLists.keep
    monkeypatch.setattr(ClassLists, "keep", lambda *a: (found.append(len(a[1])), keep(*a)))
    with pytest.raises(of.IncompleteError, match="time limit of 4000") as caught:
        of.isomorphism_classes(of.Problem("2^8"), 20, time_limit=4000, threads=1)
    assert 490 <= len(caught.value.partial) <= 501
    assert 499 <= sum(found) < len(slow_gathering)
    assert row_set(caught.value.partial.reshape(-1, 160)) < slow_gathering


def test_with_a_checkpoint_the_list_is_cut_instead(slow_gathering, tmp_path_factory):
    options = {"checkpoint": tmp_path_factory.mktemp("cut") / "state", "time_limit": 4000}
    with pytest.raises(of.IncompleteError, match="checkpoint") as caught:
        of.isomorphism_classes(of.Problem("2^8"), 20, **options)
    assert 490 <= len(caught.value.partial) <= 501
    with pytest.MonkeyPatch.context() as patch:
        patch.delattr(_core.Job, "advance")  # the search is over
        whole = of.isomorphism_classes(of.Problem("2^8"), 20, **options | {"time_limit": None})
    assert row_set(whole.reshape(-1, 160)) == slow_gathering


def test_a_list_that_is_not_gathered_in_time_is_not_called_whole(monkeypatch):
    problem, ticks = of.Problem("2^7"), itertools.count(step=1000)
    whole = of.isomorphism_classes(problem, 20)
    clock = SimpleNamespace(monotonic=lambda: next(ticks))
    monkeypatch.setattr("orthofrac._fibers.class_lists.time", clock)
    monkeypatch.setattr("orthofrac._fibers.class_lists._STRETCH", 140 * 99)
    with pytest.raises(of.IncompleteError, match="time limit") as caught:
        of.isomorphism_classes(problem, 20, time_limit=2500)
    assert np.array_equal(caught.value.partial, whole[:300])


def test_a_partial_basis_holds_true_elements():
    problem = of.Problem("2^6")

    with pytest.raises(of.IncompleteError) as caught:
        of.hilbert_basis(problem, time_limit=1)
    small = caught.value.partial[caught.value.partial.sum(axis=1) <= 16]
    assert len(small) > 0
    assert row_set(small) <= row_set(of.hilbert_basis(problem, max_runs=16))


@endless
def test_a_callback_sees_progress_and_can_cancel(call):
    seen = []

    def callback(progress):
        seen.append(progress)
        if len(seen) == 3:
            raise LookupError("enough")

    with pytest.raises(LookupError, match="enough"):
        run(call, progress=callback)
    assert 0 < seen[0].elapsed < seen[2].elapsed
    assert seen[2].stage


class Terminal(io.StringIO):
    def isatty(self):
        return True


@pytest.mark.parametrize(
    ("stream", "progress", "shown"),
    [(Terminal, None, True), (Terminal, False, False), (io.StringIO, None, False)],
)
def test_the_bar_shows_on_a_terminal(stream, progress, shown, monkeypatch):
    monkeypatch.setattr("orthofrac._base.progress._BAR_DELAY", 0)
    monkeypatch.setattr(sys, "stderr", stream())
    with pytest.raises(of.IncompleteError):
        run(ENDLESS["walk"], time_limit=0.4, progress=progress)
    assert ("walking" in sys.stderr.getvalue()) == shown


def test_the_bar_leaves_no_thread_and_leaves_multiprocessing_alone():
    script = (
        "import multiprocessing, sys, threading\n"
        "from orthofrac._base import progress\n"
        "progress._has_display = lambda: True\n"
        "reporter = progress.Reporter(True)\n"
        "reporter.show(progress.Progress('walking', 1, 2, 5.0))\n"
        "reporter.close(None)\n"
        "print(multiprocessing.get_start_method(allow_none=True), threading.active_count())\n"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, check=True)
    assert b"walking" in done.stderr
    assert done.stdout.split() == [b"None", b"1"]


def started(call):
    """A Python process that is inside the call."""
    script = (
        "import numpy as np, orthofrac as of, signal, sys, threading\n"
        "signal.signal(signal.SIGINT, signal.default_int_handler)\n"
        "said = []\n"
        "def say(_):\n"
        "    said or said.append(print('in', flush=True))\n"
        "    if said == [None] and sys.platform == 'win32':  # where no other process can send it\n"
        "        said.append(threading.Timer(0.1, signal.raise_signal, [signal.SIGINT]).start())\n"
        "options = {'progress': say}\n"
        f"try: {call}\n"
        "except KeyboardInterrupt: print('interrupted')\n"
    )
    process = subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE, text=True)
    assert process.stdout.readline() == "in\n"
    return process


@endless
def test_ctrl_c(call):
    if WINDOWS and "4ti2" in call:
        pytest.skip("needs 4ti2")
    with started(call) as process:
        if not WINDOWS:
            process.send_signal(signal.SIGINT)
        try:
            assert process.communicate(timeout=60)[0] == "interrupted\n"
        finally:
            process.kill()


@on_linux
@pytest.mark.parametrize("name", ["4ti2", "markov"])
def test_a_killed_caller_leaves_nothing(name, scratch):
    with started(ENDLESS[name]) as process:
        try:
            assert eventually(lambda: list(scratch.iterdir()))
        finally:
            process.kill()
    assert eventually(lambda: not processes_in(scratch) and not list(scratch.iterdir()))


@on_linux
@pytest.mark.parametrize("name", ["4ti2", "markov"])
def test_a_crash_of_4ti2_is_an_error(name, scratch):
    def crash(_):
        pids = processes_in(scratch)
        for pid in pids:
            parent = int(Path(f"/proc/{pid}/stat").read_text().rsplit(")", 1)[1].split()[1])
            if parent in pids:
                os.kill(pid, signal.SIGKILL)

    with pytest.raises(of.EngineError, match="signal 9"):
        run(ENDLESS[name], progress=crash)


def test_4ti2_ignores_the_working_directory_and_is_silent(tmp_path_factory, monkeypatch, capfd):
    folder = tmp_path_factory.mktemp("work")
    (folder / "zsolve.backup").write_text("x")
    monkeypatch.chdir(folder)
    assert len(of.hilbert_basis(of.Problem("2^4"), engine="4ti2")) == 26
    assert len(of.markov_basis(of.Problem("2^4"), engine="4ti2")) == 60
    assert capfd.readouterr() == ("", "")
    assert [path.name for path in folder.iterdir()] == ["zsolve.backup"]


@on_posix
def test_4ti2_without_a_temporary_folder(scratch, monkeypatch):
    monkeypatch.setenv("TMPDIR", str(scratch / "missing"))
    with pytest.raises(of.EngineError, match="TMPDIR"):
        of.hilbert_basis(of.Problem("2^4"), engine="4ti2")


def test_calls_from_several_threads():
    calls = [
        lambda: of.hilbert_basis(of.Problem("2^3 4")),
        lambda: of.hilbert_basis(of.Problem("3^3"), engine="4ti2"),
        lambda: of.markov_basis(of.Problem("2^4"), engine="4ti2"),
        lambda: of.walk([5, 5], [[1, -1]], 20_000, seed=1),
    ]
    expected = [call() for call in calls]
    with ThreadPoolExecutor(8) as pool:
        results = list(pool.map(lambda call: call(), calls * 6))
    assert all(map(np.array_equal, results, expected * 6))


def test_scalar_kernels_agree(monkeypatch):
    problem = of.Problem("2^3 3", strength=1)
    expected = of.hilbert_basis(problem)
    monkeypatch.setenv("ORTHOFRAC_KERNELS", "scalar")
    assert np.array_equal(of.hilbert_basis(problem), expected)
