import multiprocessing
import os
import pickle
import select
import signal
import struct
import subprocess
import sys
import tempfile
from concurrent import futures
from concurrent.futures import Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing.connection import Connection

import numpy as np
import psutil
import pytest

import orthofrac as of
from calls import SOURCE, named, random_basis, random_classes, random_moves, same
from engines import Alone
from orthofrac._base import control, memory
from orthofrac._jobs import batch, distribute, job_cache, spec
from platforms import on_posix, resource

# Dask leaves some of its sockets and files to the garbage collector.
dask_noise = pytest.mark.filterwarnings(
    "ignore::ResourceWarning", "ignore::pytest.PytestUnraisableExceptionWarning"
)


class Unruly(Executor):
    """Runs batches in the shortest slices, some twice, in random order, and fails after `most`."""

    def __init__(self, seed, most=None, seconds=0):
        self.rng, self.most, self.seconds = np.random.default_rng(seed), most, seconds
        self.waiting = []
        self.answered = 0

    def submit(self, function, work):
        work = pickle.loads(pickle.dumps(work))._replace(seconds=self.seconds)
        self.waiting.append((Future(), function, work))
        return self.waiting[-1][0]

    def work_on_one(self):
        future, function, work = self.waiting.pop(self.rng.integers(len(self.waiting)))
        self.answered += 1
        self.seconds = min(self.seconds * 1.05 + 1e-6, 0.3)
        if self.answered == self.most:
            future.set_exception(ConnectionError("the cluster is gone"))
            return
        for _ in range(1 + (self.rng.random() < 0.1)):
            outcome = function(work)
        future.set_result(outcome._replace(worker=self.rng.integers(3)))


@pytest.fixture
def unruly(monkeypatch):
    made, wait = [], futures.wait

    def work_and_wait(*arguments):
        made[-1].work_on_one()
        return wait(*arguments)

    monkeypatch.setattr(futures, "wait", work_and_wait)
    return lambda *arguments: made.append(Unruly(*arguments)) or made[-1]


@pytest.mark.parametrize("seed", range(100, 124))
def test_a_spread_race_gives_the_local_basis(seed, unruly):
    call = random_basis(seed)
    assert same(call(executor=unruly(seed)), call())


@pytest.mark.parametrize("seed", range(100, 124))
def test_a_spread_strategy_gives_the_local_basis(seed, strategy, unruly):
    call = random_basis(seed, strategy)
    assert same(call(executor=unruly(seed)), call())


@pytest.mark.parametrize("only", [None, "growth", "lifting"])
@pytest.mark.parametrize("seed", range(100, 116))
def test_spread_moves_are_the_local_ones(seed, only, unruly):
    call = random_moves(seed, only)
    assert same(call(executor=unruly(seed)), call())


@pytest.mark.parametrize("seed", range(100, 148))
def test_spread_classes_are_the_local_ones(seed, unruly):
    call = random_classes(seed)
    assert same(call(executor=unruly(seed)), call())


@pytest.mark.heavy
@pytest.mark.parametrize(("seed", "name"), list(enumerate(SOURCE)))
def test_a_failed_cluster_hands_over_to_another_and_to_threads(seed, name, unruly, tmp_path):
    call, path = named(name), tmp_path / "state"
    for most in (5, 9):
        with pytest.raises(of.EngineError, match="the cluster is gone"):
            call(executor=unruly(seed, most), checkpoint=path)
    halfway = path.read_bytes()
    expected = call()
    seconds = 0.3 if name == "slices" else 1e-3  # each batch of that count is slow to begin
    assert same(call(executor=unruly(seed, None, seconds), checkpoint=path), expected)
    path.write_bytes(halfway)
    assert same(call(checkpoint=path), expected)


@pytest.mark.parametrize("name", ["searched", "completion"])
def test_threads_of_an_executor(name):
    with ThreadPoolExecutor(3) as pool:
        assert same(named(name)(executor=pool, threads=2), named(name)())


def test_limits_hold_on_an_executor():
    with ThreadPoolExecutor(2) as pool:
        with pytest.raises(of.IncompleteError, match="time limit"):
            of.count_designs(of.Problem("10^3"), 100, executor=pool, time_limit=0.2)
        matrix = np.random.default_rng(0).integers(-3, 4, (6, 40))
        with pytest.raises(of.MemoryLimitError):  # a descent would go on in little memory
            Alone("completion").hilbert_basis(matrix, executor=pool, memory_limit="4MB")
    with pytest.raises(of.EngineError, match="shutdown"):
        named("searched")(executor=pool)


@pytest.mark.parametrize("name", ["searched", "deep"])
def test_a_worker_keeps_its_job_between_batches(name, unruly, monkeypatch):
    made, start = [], spec.JobSpec.start
    monkeypatch.setattr(spec.JobSpec, "start", lambda *a: made.append(a[0].ticket) or start(*a))
    named(name)(executor=(executor := unruly(0, None, 1e-3)))
    assert executor.answered > 2 == len(made)  # the caller's, and the worker's


def test_a_job_that_is_not_asked_for_is_let_go(monkeypatch):
    kept = job_cache.JobCache()
    for call in "abc":
        kept.put(call, call.upper())
    assert [kept.take(call) for call in "abcc"] == [None, "B", "C", None]
    monkeypatch.setattr(job_cache, "_SECONDS", 0)
    kept.put("a", "A")
    while len(kept):  # the test's time limit ends this
        pass


def test_a_worker_of_another_build_is_refused(monkeypatch):
    monkeypatch.setattr(batch, "version", lambda: "another")
    with ThreadPoolExecutor(1) as pool, pytest.raises(of.EngineError, match="another version"):
        named("searched")(executor=pool)


class Cancelling(Executor):
    """As a pool that is shut down while our batches wait behind other work."""

    def submit(self, *_):
        future = Future()
        future.cancel()
        return future


def test_cancelled_batches_end_the_call():
    with pytest.raises(of.EngineError, match="cancelled a batch"):
        named("searched")(executor=Cancelling(), time_limit=30)


class Breaking(Executor):
    """Breaks at its second batch, and has not yet failed the first."""

    first = None

    def submit(self, *_):
        if self.first:
            raise futures.BrokenExecutor
        self.first = Future()
        return self.first


def test_a_broken_executor_is_left_to_fail_its_own_batches():
    executor = Breaking()
    with pytest.raises(of.EngineError, match="Broken"):
        named("slices")(executor=executor, time_limit=30)  # each of its methods lends a batch
    assert not executor.first.done()


def started_pool():
    """Python 3.11 cannot shut down a pool that broke while it was starting a worker."""
    spawn = multiprocessing.get_context("spawn")
    barrier = spawn.Barrier(2)
    pool = ProcessPoolExecutor(2, spawn, barrier.wait)
    assert list(pool.map(abs, [-1, -2])) == [1, 2]
    return pool


@pytest.fixture
def scratch(tmp_path_factory, monkeypatch):
    """The temporary folder, which must end up empty."""
    folder = tmp_path_factory.mktemp("scratch")
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    yield folder
    assert not list(folder.glob("orthofrac*"))


@pytest.fixture
def midway(monkeypatch):
    """Whether a report is of work begun and not finished. There are some on the fastest machine."""
    monkeypatch.setattr(distribute, "_SHORTEST_SLICE", 0.002)
    monkeypatch.setattr(distribute, "_SLICE_SHARE", 0.01)
    monkeypatch.setattr(control, "_REPORT_INTERVAL", 0)
    return lambda progress: progress.done and progress.stage != "finished"


@pytest.mark.heavy
def test_a_broken_process_pool_leaves_the_checkpoint(tmp_path, scratch, midway):
    others = set(multiprocessing.active_children())

    def kill(progress):
        if midway(progress):
            for child in set(multiprocessing.active_children()) - others:
                child.kill()

    call, path = named("parts"), tmp_path / "state"
    with started_pool() as pool, pytest.raises(of.EngineError, match="Broken"):
        call(executor=pool, checkpoint=path, progress=kill)
    with started_pool() as pool:
        assert same(call(executor=pool, checkpoint=path), call())


def die_in_a_long_answer():
    """Or in any case at the fourth. A pipe takes only so many bytes in one go."""
    left = 4

    def send_bytes(connection, data):
        nonlocal left
        message = struct.pack("!i", len(data)) + data
        os.write(connection.fileno(), message[: select.PIPE_BUF])
        left -= 1
        if len(message) > select.PIPE_BUF or left == 0:
            os.kill(os.getpid(), signal.SIGKILL)

    Connection.send_bytes = send_bytes


@pytest.mark.heavy
@on_posix
def test_a_worker_that_dies_as_it_answers_breaks_its_pool(scratch):
    pool = ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), die_in_a_long_answer)
    with pool, pytest.raises(of.EngineError, match="Broken"):
        of.isomorphism_classes(of.Problem("2^9"), 28, executor=pool)


def fill_the_disk():
    resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))


@pytest.mark.heavy
@on_posix
def test_a_process_pool_does_without_temporary_files(scratch, monkeypatch):
    call, spawn = named("series"), multiprocessing.get_context("spawn")
    with ProcessPoolExecutor(1, spawn, fill_the_disk) as pool:
        assert same(call(executor=pool), call())
        monkeypatch.setattr(tempfile, "tempdir", str(scratch / "missing"))
        assert same(call(executor=pool), call())


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    import distributed

    with (
        distributed.LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address="127.0.0.1:0",
            worker_dashboard_address="127.0.0.1:0",
            local_directory=tmp_path_factory.mktemp("dask"),
        ) as cluster,
        distributed.Client(cluster) as client,
    ):
        yield client


@dask_noise
@pytest.mark.heavy
@pytest.mark.parametrize("name", ["parts", "descent"])
def test_dask_with_a_worker_killed_midway(name, client, midway):
    client.wait_for_workers(2)
    victims = list(client.run(os.getpid).values())[:1]

    def kill(progress):
        if midway(progress) and victims:
            psutil.Process(victims.pop()).kill()

    result = named(name)(executor=client.get_executor(), progress=kill)
    assert not victims
    assert same(result, named(name)())


@dask_noise
@pytest.mark.heavy
def test_two_like_calls_on_one_cluster_share_no_task(client):
    client.wait_for_workers(2)
    from distributed import Event

    def hold(begun, release):
        begun.set()
        release.wait()

    # Every worker is held, so that the first batches wait together.
    release, holders = Event(client=client), []
    for worker in client.scheduler_info()["workers"]:
        begun = Event(client=client)
        holders.append(client.submit(hold, begun, release, workers=worker, pure=False))
        begun.wait()
    with ThreadPoolExecutor(1) as pool:
        whole = pool.submit(named("searched"), executor=client.get_executor())
        try:
            with pytest.raises(of.IncompleteError):
                named("searched")(executor=client.get_executor(), time_limit=0.7)
        finally:
            release.set()
        assert whole.result() == 812_851_200
    client.gather(holders)


@dask_noise
@pytest.mark.heavy
def test_the_limit_of_a_dask_worker_counts(client):
    limit = min(worker["memory_limit"] for worker in client.scheduler_info()["workers"].values())
    assert client.submit(memory.total).result() < limit


@dask_noise
@pytest.mark.heavy
def test_the_command_line_reaches_a_scheduler(client, tmp_path):
    words = ["classes", "2^7", "--runs", "20", "--scheduler", client.scheduler.address]
    words += ["--checkpoint", "state", "-o", "classes.npy"]
    before = len(client.cluster.scheduler.transition_log)
    subprocess.run([sys.executable, "-m", "orthofrac", *words], cwd=tmp_path, check=True)
    assert len(client.cluster.scheduler.transition_log) > before
    assert same(np.load(tmp_path / "classes.npy"), of.isomorphism_classes(of.Problem("2^7"), 20))
    assert of.count_designs(of.Problem("2^5"), 24, executor=client) == 55284
