"""Two workers beside one, and from the times of the batches an estimate for many."""

import multiprocessing
import time
from concurrent.futures import Executor, ProcessPoolExecutor

import distributed
import pytest

import orthofrac as of
from conftest import TABLES
from timing import Timing

MEASURED, ESTIMATED = "Two workers beside one", "Estimated speed-up"
CASES = {
    "count of 2^9 in 24 runs": lambda **options: of.count_designs(of.Problem("2^9"), 24, **options),
    "Hilbert orbits of 3^2 5": lambda **options: int(
        of.hilbert_orbits(of.Problem("3^2 5"), **options)[1].sum()
    ),
}


class Recording(Executor):
    def __init__(self, executor):
        self.executor, self.futures = executor, []

    def submit(self, *arguments):
        self.futures.append(self.executor.submit(*arguments))
        return self.futures[-1]

    def seconds(self):
        return [f.result().seconds for f in self.futures if f.done() and not f.cancelled()]


def idle_load():
    """The scheduler's housekeeping takes this part of a core, with or without work."""
    start = time.process_time()
    time.sleep(3)
    return (time.process_time() - start) / 3


def on_dask(call, workers, folder):
    """The timing, the batches' times, and the processor time of the caller and the scheduler."""
    addresses = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with (
        distributed.LocalCluster(
            n_workers=workers, threads_per_worker=1, local_directory=folder, **addresses
        ) as cluster,
        distributed.Client(cluster) as client,
    ):
        of.count_designs(of.Problem("2^7"), 20, executor=client)  # the workers import the package
        idle = idle_load()
        executor, start = Recording(client.get_executor(pure=False)), time.process_time()
        timing = Timing.of(
            lambda: call(executor=executor, checkpoint=folder / "state", progress=False)
        )
        return timing, executor.seconds(), time.process_time() - start - idle * timing.seconds


def file_pair(row, one, two):
    assert one.answer == two.answer
    TABLES[MEASURED][row] = {
        "one": one,
        "two": two,
        "speed-up": f"{one.seconds / two.seconds:.2f}×",
    }


@pytest.mark.parametrize("name", CASES)
def test_threads(name):
    timings = [Timing.of(lambda n=n: CASES[name](threads=n, progress=False)) for n in (1, 2)]
    file_pair(f"{name}, threads", *timings)


@pytest.mark.parametrize("name", CASES)
def test_processes(name, tmp_path):
    def on_pool(workers):
        with ProcessPoolExecutor(workers, multiprocessing.get_context("spawn")) as pool:
            of.count_designs(of.Problem("2^7"), 20, executor=pool)  # the workers start
            options = {"executor": pool, "checkpoint": tmp_path / str(workers), "progress": False}
            return Timing.of(lambda: CASES[name](**options))

    file_pair(f"{name}, processes", on_pool(1), on_pool(2))


@pytest.mark.filterwarnings(
    "ignore:Sending large graph",
    "ignore::ResourceWarning",
    "ignore::pytest.PytestUnraisableExceptionWarning",
)
@pytest.mark.parametrize("name", CASES)
def test_dask(name, tmp_path_factory):
    one, _, _ = on_dask(CASES[name], 1, tmp_path_factory.mktemp("one"))
    two, batches, serial = on_dask(CASES[name], 2, tmp_path_factory.mktemp("two"))
    file_pair(f"{name}, Dask", one, two)
    share = serial / (serial + sum(batches))
    TABLES[ESTIMATED][name] = {
        "batches": len(batches),
        "mean": Timing(sum(batches) / len(batches)),
        "longest": Timing(max(batches)),
        "serial share": f"{share:.1%}",
        **{f"{n} workers": f"{1 / (share + (1 - share) / n):.0f}×" for n in (16, 256)},
    }
