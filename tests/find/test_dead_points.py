"""The points that forbidden ones rule out, against an exact simplex and another solver."""

import math

import numpy as np
import pytest
from scipy.optimize import linprog

import orthofrac as of
from orthofrac import _core
from orthofrac._base.control import Control
from orthofrac._find import dead_points as module
from orthofrac._find.dead_points import dead_points


def random_equations(seed, least, most):
    rng, levels = np.random.default_rng(seed), [1]
    while not least <= math.prod(levels) <= most:
        levels = rng.choice([2, 2, 2, 3, 3, 4, 5, 7], rng.integers(3, 9)).tolist()
    strength, forbid = int(rng.integers(1, min(4, len(levels)))), []
    for _ in range(rng.choice([1, 2, 5, 15, 40]) * most // 400 + 2):
        factors = rng.choice(len(levels), rng.integers(strength, len(levels)) + 1, replace=False)
        forbid.append({int(j): int(rng.integers(levels[j])) for j in factors})
    problem = of.Problem(levels, strength=strength, forbid=forbid)
    return of.cyclotomic_matrix(problem)[:, problem.allowed()]


def by_the_simplex(equations):
    return np.equal(_core.widest_solution(equations, Control()), 0)


def by_highs(equations):
    """A solution is split into a part that is at most 1, and the rest."""
    count = equations.shape[1]
    parts = linprog(
        np.repeat([-1, 0], count),
        A_eq=np.tile(equations, 2),
        b_eq=np.zeros(len(equations)),
        bounds=[(0, 1)] * count + [(0, None)] * count,
    )
    return parts.x[:count] < 0.5


@pytest.mark.parametrize(
    ("peer", "points"),
    [(by_the_simplex, (8, 48)), pytest.param(by_highs, (60, 400), marks=pytest.mark.heavy)],
)
def test_random_requests(peer, points):
    kinds = set()
    for seed in range(40):
        equations = random_equations(seed, *points)
        dead = dead_points(equations, Control())
        assert np.array_equal(dead, peer(equations)), seed
        kinds.add(frozenset(dead.tolist()))
    assert len(kinds) >= 3  # none, some and all


def test_a_wrong_proposal_proves_nothing(monkeypatch):
    monkeypatch.setattr(module, "_proposal", lambda *_: np.ones(1))
    assert not dead_points(np.array([[1, 1, -1]]), Control()).any()


def test_a_degenerate_program_does_not_stall_the_search():
    problem = of.Problem("2^3 5^2 2", forbid=[{0: 0, 2: 0, 3: 2}])
    assert of.run_sizes(problem, 100, seed=0, time_limit=100).possible == [100]
