"""Collects the timings, prints them, and with --write puts them into the docs."""

import os
import sys
from collections import defaultdict

import pytest

import tables
from orthofrac._constructions import catalogue
from timing import Timing, in_child

TABLES = defaultdict(lambda: defaultdict(dict))


def pytest_addoption(parser):
    parser.addoption("--limit", type=float, default=60, help="seconds allowed to each peer's run")
    parser.addoption("--long-limit", type=float, default=600, help="for the hardest problems")
    parser.addoption("--write", action="store_true", help="put the results into the docs")
    parser.addoption("--projects", help="a folder of 4ti2 projects, in hilbert/ and markov/")
    parser.addoption("--wheel", help="a Linux wheel, to compare with the installed build")
    parser.addoption("--threads", type=int, default=os.cpu_count(), help="for us and the peers")


@pytest.fixture
def threads(request):
    return request.config.getoption("--threads")


@pytest.fixture
def limit(request):
    return request.config.getoption("--limit")


@pytest.fixture
def long_limit(request):
    return request.config.getoption("--long-limit")


@pytest.fixture
def without_catalogue(monkeypatch, tmp_path):
    """What the constructions and the live searches reach alone."""

    def forget():
        for name, module in sys.modules.items():
            for value in vars(module).values() if name.startswith(catalogue.__package__) else ():
                getattr(value, "cache_clear", list)()

    for path in catalogue.ENTRIES.iterdir():
        (tmp_path / path.name).touch()
    monkeypatch.setattr(catalogue, "ENTRIES", tmp_path)
    forget()
    yield
    forget()


@pytest.fixture
def measure(benchmark, limit):
    """Times `call` and files the median under `places`, which are (table, row, column).

    Returns the call's answer, or skips the test if a peer ran out of time.
    """

    def run(call, *places, peer=False, long=False, limit=limit):
        def once():
            timings.append(in_child(call, limit) if peer else Timing.of(call))
            answers[:] = [timings[-1].take_answer()]

        timings, answers = [], []
        # A peer's own clock leaves out the start of its process, so the tables use those times.
        if peer or long:
            benchmark.pedantic(once, rounds=1)
            while len(timings) < 5 and sum(t.seconds for t in timings) < 1:
                once()
        else:
            once()
            benchmark.pedantic(once, rounds=max(1, min(14, int(2 / timings[0].seconds))))
        median = sorted(timings, key=lambda t: t.seconds)[len(timings) // 2]
        for table, row, column in places:
            TABLES[table][row][column] = median
        if not median.finished:
            pytest.skip(f"not finished in {limit:g} s")
        return answers[0]

    return run


def pytest_terminal_summary(terminalreporter, exitstatus, config):
    for title, rows in TABLES.items():
        terminalreporter.write_line(f"\n### {title}\n\n{tables.as_text(rows)}")
    if config.getoption("--write") and exitstatus == pytest.ExitCode.OK:
        tables.save(TABLES)
    elif config.getoption("--write"):
        terminalreporter.write_line("\nNothing was written, as not every answer was right.")
