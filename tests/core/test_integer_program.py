"""The branch and bound, against a listing of the box and against another solver."""

import itertools

import numpy as np
import pytest
from scipy.optimize import milp

from orthofrac import _core
from orthofrac._base.control import Control


def solved(equations, targets, lower, upper, work=10**10):
    lists = (np.asarray(own).tolist() for own in (targets, lower, upper))
    solution, refuted = _core.solve_in_integers(np.array(equations), *lists, work, 0, Control())
    if solution is not None:
        assert np.array_equal(np.dot(equations, solution), targets)
        assert np.array_equal(np.clip(solution, lower, upper), solution)
    return solution is not None, refuted


def random_program(seed, rows, columns):
    """Its targets are those of a point in the box, or near them."""
    rng = np.random.default_rng(seed)
    equations = rng.integers(-3, 6, (rows, columns)) * (rng.random((rows, columns)) < 0.7)
    lower = rng.integers(2, size=columns)
    upper = lower + rng.integers(4, size=columns)
    targets = equations @ rng.integers(lower, upper + 1) + rng.integers(-1, 2, rows) * (seed % 2)
    return equations, targets, lower, upper


def by_listing(equations, targets, lower, upper):
    points = np.array(list(itertools.product(*map(range, lower, upper + 1))))
    return bool((points @ equations.T == targets).all(axis=1).any())


def by_highs(equations, targets, lower, upper):
    conditions = {"constraints": (equations, targets, targets), "bounds": (lower, upper)}
    return milp(0 * lower, integrality=1, **conditions).success


@pytest.mark.parametrize(
    ("peer", "shape"),
    [
        (by_listing, (2, 5)),
        (by_listing, (4, 8)),
        pytest.param(by_highs, (8, 16), marks=pytest.mark.heavy),
    ],
)
def test_random_programs(peer, shape):
    programs = [random_program(seed, *shape) for seed in range(150)]
    solvable = [peer(*program) for program in programs]
    assert [solved(*program) for program in programs] == [(own, not own) for own in solvable]
    assert 20 < sum(solvable) < 130


def test_a_search_that_is_cut_short_proves_nothing():
    program = random_program(0, 8, 16)
    assert solved(*program) == (True, False)
    assert solved(*program, work=1000) == (False, False)


def test_parity_is_seen_once_the_unused_variables_are_closed():
    """The last two rows leave the first variable at 0, and then the first row's sum is even."""
    equations = np.zeros((3, 43), int)
    equations[0] = 1, 0, 0, *[2, -2] * 20
    equations[1:, :3] = [1, 1, -1], [1, -1, 1]
    assert solved(equations, [1, 0, 0], [0] * 43, [99] * 43, work=10**5) == (False, True)
