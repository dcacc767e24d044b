"""Each strategy of the Hilbert race, with no other beside it."""

import functools
import math

import numpy as np
import pytest

import orthofrac as of
from engines import Alone
from orthofrac._base.control import Control
from orthofrac._bases.race import race_spec
from reference import (
    MEDIUM,
    bounded_basis,
    characters,
    magic_squares,
    random_matrix,
    random_problem,
    row_set,
    solvable,
)


def check(strategy, expected, system, **bounds):
    if strategy.name == "sweep" and bounds.get("max_runs") is None:  # it would never end
        bounds["max_runs"] = int(expected.sum(axis=1).max(initial=0)) + 2
    basis = strategy.hilbert_basis(system, **bounds)
    assert len(basis) == len(expected)
    assert row_set(basis) == row_set(expected)


@functools.cache
def problem_by_brute_force(seed):
    problem = solvable(random_problem, seed)
    bound = 2 if math.prod(problem.levels) <= 10 else 1
    upper = problem.allowed() * min(bound, problem.max_replicates or bound)
    return bounded_basis(characters(problem.levels, problem.terms()), upper), problem, bound


@pytest.mark.parametrize("seed", range(40))
def test_random_problems_against_brute_force(seed, strategy):
    expected, problem, bound = problem_by_brute_force(seed)
    check(strategy, expected, problem, upper=bound)


@pytest.mark.parametrize("seed", range(100, 150))
def test_random_problems_against_4ti2(seed, strategy):
    problem = solvable(random_problem, seed, MEDIUM)
    max_runs = [None, 6, 12][seed % 3]
    expected = of.hilbert_basis(problem, max_runs=max_runs, engine="4ti2")
    check(strategy, expected, problem, max_runs=max_runs)


@functools.cache
def matrix_by_4ti2(seed):
    matrix, rng = solvable(random_matrix, seed), np.random.default_rng([seed, 1])
    bounds = [
        {},
        {"max_runs": int(rng.integers(4, 60))},
        {"upper": int(rng.integers(1, 25))},
        {"upper": [None if u > 20 else u for u in rng.integers(1, 40, matrix.shape[1])]},
    ][seed % 4]
    return of.hilbert_basis(matrix, engine="4ti2", **bounds), matrix, bounds


@pytest.mark.parametrize("seed", range(60))
def test_random_matrices_against_4ti2(seed, strategy):
    expected, matrix, bounds = matrix_by_4ti2(seed)
    check(strategy, expected, matrix, **bounds)


@functools.cache
def matrix_by_brute_force(seed):
    matrix = solvable(random_matrix, seed)
    most = int(200_000 ** (1 / matrix.shape[1]))
    upper = np.random.default_rng([seed, 1]).integers(most // 2, most, matrix.shape[1])
    return bounded_basis(matrix, upper), matrix, upper


@pytest.mark.parametrize("seed", range(30))
def test_random_matrices_against_brute_force(seed, strategy):
    expected, matrix, upper = matrix_by_brute_force(seed)
    check(strategy, expected, matrix, upper=upper)


@pytest.mark.parametrize(
    ("system", "count", "most_runs"),
    [
        (magic_squares(3), 5, 9),
        (magic_squares(4), 20, 8),
        (of.Problem("3^3"), 66, 18),
        (of.Problem("2 3 4"), 175, 48),
        (of.Problem("2^5", strength=3), 28, 48),
        (of.Problem("2^5", strength=1), 3192, 18),
    ],
    ids=lambda value: value if isinstance(value, int) else "",
)
def test_known_sizes(system, count, most_runs, strategy):
    bound = most_runs if strategy.name == "sweep" else None
    assert len(strategy.hilbert_basis(system, max_runs=bound)) == count


@pytest.mark.heavy
def test_the_completion_on_magic_squares(alone):
    assert len(alone("completion").hilbert_basis(magic_squares(5))) == 4828


def test_a_cell_with_large_entries_gets_a_completion(alone):
    matrix = np.array([[20_011, -1, 0, 0], [0, 0, 1, -1]])
    expected = [[1, 20_011, 0, 0], [0, 0, 1, 1]]
    assert row_set(alone("deep_descent").hilbert_basis(matrix)) == row_set(np.array(expected))


def test_a_paused_cell_leaves_smaller_ones(alone):
    problem, lineup = of.Problem("2^4 3", strength=3), alone("deep_descent").lineup
    spec = race_spec(problem, "auto", None, None, orbits=True, lineup=lineup)
    totals, found = set(), []
    with Control(threads=1, progress=False) as control:
        job = spec.start(control)
        while not job.finished():
            job.advance(0, control)
            found += job.take_results()
            if control.stage[0] == "solving cells":
                totals.add(control.stage[2])
                state, job = job.save(), spec.start(control)
                job.load(state, control)
        assert sum(job.conclude(np.vstack(found), True, control)[1]) == 41_672
    assert max(totals) > 2 * min(totals)


def test_no_other_strategy_stands_in_for_one_that_does_not_apply():
    with pytest.raises(ValueError, match="does not apply"):
        Alone("sweep").hilbert_basis(of.Problem("2^4"))
