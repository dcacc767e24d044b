"""Every threaded engine gives on four threads what it gives on one. CI also runs this file under
ThreadSanitizer."""

import functools
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import orthofrac as of
from calls import named, same
from orthofrac import _core
from orthofrac._base.control import Control
from orthofrac._jobs import distribute, drive
from orthofrac._problem.conditions import normal_form
from orthofrac._problem.structure import Ordering
from reference import magic_squares

pytestmark = [
    pytest.mark.heavy,
    pytest.mark.filterwarnings("ignore::orthofrac.ConnectivityWarning"),
]

TABLE = np.array([[5, 1, 3, 2], [2, 6, 1, 4], [3, 2, 7, 1], [1, 4, 2, 5]])
BASES = {
    "faces": lambda **options: of.hilbert_basis(of.Problem("2 3 4"), **options),
    "bounded": lambda **options: of.hilbert_orbits(of.Problem("2^5"), max_runs=16, **options),
    "matrix": lambda **options: of.hilbert_basis(magic_squares(5), max_runs=15, **options),
}
JOBS = {
    "listed": lambda **options: of.isomorphism_series(of.Problem("2^8"), 20, **options),
    "searched": named("searched"),
    "marked": lambda **options: of.isomorphism_classes(of.sudoku(2), 16, **options),
}
OTHERS = {
    "designs": lambda **options: of.enumerate_designs(of.Problem("2^5"), 20, **options),
    "moves": lambda **options: of.markov_basis(of.Problem("2^3 4"), **options),
    "orbits of moves": lambda **options: of.markov_orbits(of.Problem("3 4 4"), **options),
    "usable": lambda **options: of.markov_basis(of.Problem("2^3 4"), runs=32, **options),
    "exact": lambda **options: of.sample(of.Problem("2^5"), 20, 3000, seed=0, **options),
    "chain": lambda **options: of.sample(of.Problem("7^3"), 49, 8, seed=0, thin=30, **options),
    "find": lambda **options: (
        of.find(of.Problem("2^2 3^2"), 10, nearly=True, seed=0, **options).array
    ),
    "exchange": lambda **options: (
        of.find(of.Problem("2^3", forbid=[{0: 0, 1: 0}]), 6, criterion="D", seed=0, **options).array
    ),
    "plots": lambda **options: (
        of.find(of.Problem("2^3 3"), 24, hard_to_change=[0], whole_plots=4, seed=0, **options).array
    ),
    "aberration": lambda **options: of.find(of.Problem("2^5 3^2"), 36, seed=0, **options).array,
    "graver": lambda **options: of.graver_basis(of.Problem("3^3"), **options),
    "circuits": lambda **options: of.circuits(of.Problem("3^3"), **options),
    "rays": lambda **options: of.extreme_rays(of.Problem("2 3 4"), **options),
    "series": lambda **options: of.count_series(of.Problem("2^4"), **options)(48),
    "omars": lambda **options: of.isomorphism_classes(of.omars(4), 16, **options),
    "count of tables": lambda **options: of.Fiber(7 * TABLE).count(**options),
    "tables": lambda **options: of.Fiber(TABLE[:3, :3]).enumerate(**options),
    "drawn tables": lambda **options: of.Fiber(TABLE).sample(3000, seed=0, **options),
    "chain of tables": lambda **options: (
        of.exact_test(TABLE, method="chain", draws=2000, seed=0, **options).p_value
    ),
    "words": lambda **options: of.Design(of.Problem("2^11").points()[::3]).gwlp(**options),
}


def agrees_everywhere(call, path, monkeypatch):
    expected = call(threads=1)
    assert same(call(threads=4), expected)
    monkeypatch.setattr(drive, "_SLICE", 0.002)
    monkeypatch.setattr(distribute, "_SHORTEST_SLICE", 0.002)
    assert same(call(threads=4, checkpoint=path), expected)
    with ThreadPoolExecutor(2) as pool:
        assert same(call(threads=3, executor=pool), expected)


@pytest.mark.parametrize("name", BASES)
def test_the_race(name, tmp_path, monkeypatch):
    agrees_everywhere(BASES[name], tmp_path / "state", monkeypatch)


@pytest.mark.parametrize(
    ("system", "most"),
    [(of.Problem("2 3 4"), 24), (of.Problem("2^5", strength=1), 8), (magic_squares(4), 16)],
)
def test_each_strategy(system, most, strategy, tmp_path, monkeypatch):
    if strategy.name == "primal" and most == 8:  # that cone has thousands of rays
        system = of.Problem("2^4", strength=1)
    most = most if strategy.name == "sweep" else 48
    call = functools.partial(strategy.hilbert_basis, system, max_runs=most)
    agrees_everywhere(call, tmp_path / "state", monkeypatch)


@pytest.mark.parametrize("name", JOBS)
def test_classes(name, tmp_path, monkeypatch):
    agrees_everywhere(JOBS[name], tmp_path / "state", monkeypatch)


def test_tight_classes():
    def orders(threads):
        with Control(threads=threads) as control:
            ordering = Ordering(normal_form(of.Problem("5 2^8"), control), None, control)
            return sorted(order for _, order in _core.tight_classes(ordering.request(20), control))

    expected = orders(1)
    assert expected
    assert all(orders(4) == expected for _ in range(10))


@pytest.mark.parametrize("name", OTHERS)
def test_others(name):
    assert same(OTHERS[name](threads=4), OTHERS[name](threads=1))
