"""The bound on the degree that a problem's components give."""

import itertools

import numpy as np
import pytest

import orthofrac as of
from move_check import check_random_fibers, degrees
from orthofrac._base.arguments import UNBOUNDED
from orthofrac._base.control import Control
from orthofrac._bases import moves
from orthofrac._problem.components import Components

TRIANGLES = [(0, 1), (0, 2), (1, 2), (1, 3), (2, 3)]


def bound(problem, max_degree=UNBOUNDED):
    with Control() as control:
        return moves.needed_degree(problem, max_degree, control)


def sparse_problem(seed):
    """Some margins, single terms and forbidden combinations, each on a few factors."""
    rng = np.random.default_rng(seed)
    levels = rng.permutation([(2, 2, 2, 2), (2, 2, 2, 3), (2, 2, 3, 3), (2, 2, 2, 4)][seed % 4])

    def some_levels(least):
        factors = rng.choice(4, rng.integers(1, 4), replace=False).tolist()
        return {j: int(rng.integers(least, levels[j])) for j in factors}

    terms = [some_levels(1) for _ in range(rng.integers(3) if levels.prod() < 30 else 0)]
    return of.Problem(
        levels,
        strength=int(rng.random() < 0.8),
        projections=[pair for pair in itertools.combinations(range(4), 2) if rng.random() < 0.6],
        terms=[[term.get(j, 0) for j in range(4)] for term in terms],
        forbid=[some_levels(0) for _ in range(rng.integers(3))],
    )


def divided_problem(seed):
    problems = map(sparse_problem, itertools.count(1000 * seed + seed % 4, 4))
    return next(problem for problem in problems if len(Components(problem).factors) > 1)


@pytest.mark.parametrize("seed", range(80))
def test_no_move_of_4ti2_exceeds_the_bound(seed):
    problem = divided_problem(seed)
    theirs = degrees(of.markov_basis(problem, engine="4ti2"))
    assert max(theirs, default=0) <= bound(problem)
    assert degrees(of.markov_basis(problem)) == theirs
    assert set(degrees(*of.markov_orbits(problem))) == set(theirs)
    assert max((degree for degree in theirs if degree <= 4), default=0) <= bound(problem, 4) <= 4


@pytest.mark.parametrize(
    ("options", "components", "degree"),
    [
        ({}, [[0], [1], [2], [3]], 2),
        ({"projections": TRIANGLES}, [[0, 1, 2], [1, 2, 3]], 6),
        ({"projections": TRIANGLES, "max_replicates": 1}, [[0, 1, 2], [1, 2, 3]], None),
        ({"projections": TRIANGLES, "forbid": [{0: 0, 3: 0}]}, [[0, 1, 2, 3]], None),
        ({"projections": [(0, 1), (1, 2), (2, 3), (0, 3)]}, [[0, 1, 2, 3]], None),
        # Without its diagonal, a table of 3 × 3 has just one move.
        ({"forbid": [{1: x, 2: x} for x in range(3)]}, [[0], [1, 2], [3]], 3),
        # One term of the four does not balance the factors 1 and 2.
        (
            {"projections": [(0, 1), (0, 2), (1, 3), (2, 3)], "terms": [[0, 1, 1, 0]]},
            [[0, 1, 2, 3]],
            None,
        ),
    ],
)
def test_components_meet_in_balanced_sets(options, components, degree):
    problem = of.Problem("2 3^3", strength=1, **options)
    assert (Components(problem).factors, bound(problem)) == (components, degree)


def test_a_component_without_an_allowed_point():
    problem = of.Problem("2 3^2", strength=1, forbid=[{0: 0}, {0: 1}])
    assert of.markov_basis(problem).shape == of.markov_orbits(problem)[0].shape == (0, 18)


def test_a_component_that_takes_too_long_gives_no_bound(monkeypatch):
    monkeypatch.setattr(moves, "_COMPONENT_SECONDS", 0.05)
    assert bound(of.Problem("2 5^3", strength=1, projections=[(1, 2), (1, 3), (2, 3)])) is None


@pytest.mark.heavy
def test_the_bound_ends_a_growth_that_is_out_of_reach_without_it():
    problem = of.Problem("3^4", strength=1, projections=TRIANGLES)
    orbits = of.markov_orbits(problem, time_limit=60)
    assert set(degrees(*orbits)) == {2, 4, 6}
    margins = of.margins_matrix(problem, homogeneous=False)
    check_random_fibers(orbits, margins, of.feasible_moves, 20)
