import random
import time
from collections import defaultdict

import pytest
from hypothesis import settings

from engines import Alone
from orthofrac import EngineError, _core
from orthofrac._bases import moves, race

settings.register_profile("repeatable", derandomize=True, deadline=None, database=None)
settings.load_profile("repeatable")

DEADLINE = pytest.StashKey[float]()
CUT_SHORT = pytest.StashKey[bool]()

# On small inputs a descent's sweep finds nearly all. Ended at the first element, it leaves the rest
# to the tree and the cells.
LINEUPS = {
    "completion": ("completion",),
    "sweep": ("sweep",),
    "descent": ("descent",),
    "deep_descent": ("deep_descent",),
    "primal": ("primal",),
    "descent_early": ("descent", 1),
    "deep_descent_early": ("deep_descent", 1),
}


@pytest.fixture
def alone(monkeypatch, request):
    """A function that gives the calls of one Hilbert strategy. It must win, and no other may."""
    races, expected, new_race = [], set(), race.new_race

    def recorded(system, partitions, *lineup, lattice):
        races.append((lineup[0], new_race(system, partitions, *lineup, lattice=lattice)))
        return races[-1][1]

    monkeypatch.setattr(race, "new_race", recorded)
    yield lambda *lineup: expected.add(lineup[0]) or Alone(*lineup)
    if CUT_SHORT not in request.node.stash:
        assert winners(races, "all") == {(name, name) for name in expected}


@pytest.fixture(params=LINEUPS)
def strategy(request, alone):
    """The calls of each Hilbert strategy in turn."""
    return alone(*LINEUPS[request.param])


@pytest.fixture
def mover(monkeypatch):
    """A function that gives the calls of one entrant for a Markov basis. No other may win."""
    races, new_race = [], moves._new_race

    def recorded(system, symmetry, only, control):
        races.append((only, new_race(system, symmetry, only, control=control)))
        return races[-1][1]

    monkeypatch.setattr(moves, "_new_race", recorded)
    yield Alone
    assert all(only == name for only, name in winners(races, None))
    assert not races or any(only for only, _ in races)


def winners(races, everyone):
    """Who was to run alone, and who won."""
    ended = [(only, r.winner()) for only, r in races if only != everyone]
    return {(only, winner.name) for only, winner in ended if winner is not None}


@pytest.fixture
def answers(monkeypatch):
    """A function that watches some of the core's functions, and gives a list that will hold the
    names of those that return anything but None."""
    names = []

    def watch(name, function):
        def watched(*arguments):
            if (result := function(*arguments)) is not None:
                names.append(name)
            return result

        monkeypatch.setattr(_core, name, watched)

    def watch_all(*functions):
        for name in functions:
            watch(name, getattr(_core, name))
        return names

    return watch_all


def pytest_addoption(parser):
    parser.addoption("--seeds", type=int, help="run each seeded test on only this many seeds")
    parser.addoption("--draw", action="store_true", help="replace the pictures in the docs")
    parser.addoption(
        "--exchange", metavar="FOLDER", help="where platforms leave each other results"
    )
    parser.addoption("--reprint", action="store_true", help="replace the outputs shown in the docs")
    parser.addoption("--part", metavar="K/N", help="run every Nth test, from the Kth (modulo N)")
    parser.addoption("--shuffle", type=int, metavar="SEED", help="run the tests in a random order")
    parser.addoption("--seconds", type=float, help="skip the tests that would begin after so long")


def pytest_runtest_setup(item):
    """The clock starts with the first test, which always runs."""
    if (seconds := item.config.getoption("--seconds")) is None:
        return
    if DEADLINE not in item.config.stash:
        item.config.stash[DEADLINE] = time.monotonic() + seconds
    elif time.monotonic() > item.config.stash[DEADLINE]:
        pytest.skip("no time is left")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_call(item):
    """Many tests compare with 4ti2, which the package for Windows lacks."""
    try:
        return (yield)
    except (EngineError, pytest.skip.Exception) as error:
        item.stash[CUT_SHORT] = True
        if "for Windows has no 4ti2" in str(error):
            pytest.skip("needs 4ti2")
        raise


def pytest_itemcollected(item):
    """A test that hangs ends the run with every thread's stack, even if it cannot be unwound."""
    item.add_marker(pytest.mark.timeout(600, method="thread"))


@pytest.hookimpl(trylast=True)  # after -m has chosen
def pytest_collection_modifyitems(config, items):
    if (most := config.getoption("--seeds")) is not None:
        items[:] = first_seeds(items, most)
    if (part := config.getoption("--part")) is not None:
        first, step = map(int, part.split("/"))
        items[:] = items[first % step :: step]
    if (seed := config.getoption("--shuffle")) is not None:
        random.Random(seed).shuffle(items)


def first_seeds(items, most):
    seen = defaultdict(list)
    for item in items:
        seed = getattr(item, "callspec", None) and item.callspec.params.get("seed")
        seeds = seen[item.function]
        if seed not in seeds:
            seeds.append(seed)
        if seeds.index(seed) < most:
            yield item
