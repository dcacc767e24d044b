"""A seed gives the same design on every platform, and a checkpoint moves between them.

Each platform leaves its results in the folder of `--exchange`, and checks all that it finds there.
"""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest

import orthofrac as of
from calls import SOURCE, named, same, stopped
from methods import search_by
from platforms import NAME


def found(factors, *size, conditions=None, **options):
    def call(seed):
        problem = of.Problem(factors, **conditions or {})
        design = of.find(problem, *size, seed=seed, **options)
        assert design.stopped_by is None
        return design.randomized(seed).array

    return call


def ranges(count):
    return {f"x{j}": of.Range(0, 10) for j in range(count)}


QUADRATIC = {"model": "quadratic"}
SEEDED = {
    "everyday": found("2^3 3"),
    "searched": found("2^5 3 4", 24),
    "mixed": found("2^3 3^4"),
    "catalogue": found("2^20", 64),
    "regular": found("2^9", 32, regular=True),
    "stacked": found("2^6 3", 120),
    "interactions": found("2^6", conditions={"interactions": [(0, 1), (2, 3)]}),
    "forbidden": found("2^4 3", conditions={"forbid": [{0: 0, 1: 0, 4: 2}]}),
    "program": lambda seed: (
        search_by("integer_program", of.Problem("2^5 3"), seed).settle(24, 9).best.runs
    ),
    "included": found("2^3 3", include=np.array([[0, 0, 0, 0], [0, 0, 1, 1], [1, 0, 1, 1]])),
    "blocks": found("2^5", 16, blocks=4),
    "split plot": found("2^4 3", hard_to_change=[0]),
    "nearly": found("2^3 3^2", 14, nearly=True),
    "supersaturated": found("2^14", 10, conditions={"strength": 1}),
    **{name: found("2^4 3", 11, criterion=name) for name in "DAI"},
    "quadratic": found(ranges(3), 14, conditions=QUADRATIC),
    "predicting": found(ranges(3), 16, conditions=QUADRATIC, criterion="I", blocks=2),
    "split surface": found(ranges(3), 16, conditions=QUADRATIC, hard_to_change=[0], whole_plots=4),
    "screening": found(ranges(6), conditions={"model": "screening"}),
    "power": found("2^5", power=0.8, effect=1.5),
    "exact draws": lambda seed: of.sample(of.Problem("2^5"), 24, 5, seed=seed),
    "chain": lambda seed: of.sample(of.Problem("2^6 3"), 24, 3, seed=seed, method="chain", thin=99),
    "squares": lambda seed: of.sample(of.Problem("7^3"), 49, 3, seed=seed, method="chain"),
    "walk": lambda seed: of.walk([5, 5, 5], [[1, -1, 0], [0, 1, -1]], 50, seed=seed),
    "tables": lambda seed: of.Fiber(np.arange(12).reshape(3, 4), [(0,), (1,)]).sample(5, seed=seed),
}


@pytest.fixture
def exchange(request):
    """Gives the file for this platform, in a folder of the test's own."""
    if (folder := request.config.getoption("--exchange")) is None:
        pytest.skip("needs --exchange, and another platform")
    (folder := Path(folder, request.node.name)).mkdir(parents=True, exist_ok=True)
    return folder / NAME


@pytest.mark.parametrize("name", SEEDED)
def test_a_seed_gives_the_same_design(name, exchange):
    if not exchange.exists():
        exchange.write_text(json.dumps([SEEDED[name](seed).tolist() for seed in range(3)]))
    assert len({path.read_text() for path in exchange.parent.iterdir()}) == 1


@pytest.mark.parametrize("name", SOURCE)
def test_a_checkpoint_moves(name, exchange, tmp_path):
    call = named(name)
    if not exchange.exists():
        with pytest.raises(of.IncompleteError):
            stopped(call, exchange, 4, threads=2)
    for other in set(exchange.parent.iterdir()) - {exchange}:
        assert same(call(checkpoint=shutil.copy(other, tmp_path)), call())
