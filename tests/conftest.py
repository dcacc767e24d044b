from collections import defaultdict

import pytest

from orthofrac import _core, _race


@pytest.fixture(params=["all", "completion", "descent", "deep_descent", "sweep"])
def strategy(request, monkeypatch):
    """Runs the native engine's race, and then each of its strategies alone."""
    monkeypatch.setattr(_race, "METHOD", getattr(_core.Method, request.param))


def pytest_addoption(parser):
    parser.addoption("--seeds", type=int, help="run each seeded test on only this many seeds")


def pytest_itemcollected(item):
    """A test that hangs ends the run with every thread's stack, even if it cannot be unwound."""
    if not item.get_closest_marker("slow"):
        item.add_marker(pytest.mark.timeout(600, method="thread"))


def pytest_collection_modifyitems(config, items):
    most = config.getoption("--seeds")
    if most is None:
        return
    seen = defaultdict(list)
    kept = []
    for item in items:
        seed = getattr(item, "callspec", None) and item.callspec.params.get("seed")
        seeds = seen[item.function]
        if seed not in seeds:
            seeds.append(seed)
        if seeds.index(seed) < most:
            kept.append(item)
    items[:] = kept
