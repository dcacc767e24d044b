import numpy as np
import pytest

import orthofrac as of
from reference import component, fiber, random_problem, row_set


@pytest.mark.parametrize(
    ("factors", "strength", "count"),
    [
        ("2^4", 2, 60),
        ("2^5", 3, 582),
        ("2^5", 1, 285),
        ("2^3 4", 2, 1072),
        ("2^3 3", 1, 138),
        ("2 3 4", 2, 42),
        pytest.param("2^3 5", 2, 2565, marks=pytest.mark.slow),
    ],
)
def test_known_sizes(factors, strength, count):
    problem = of.Problem(factors, strength=strength)
    moves = of.markov_basis(problem)
    assert len(moves) == count
    assert not (moves @ of.margins_matrix(problem, homogeneous=False).T).any()


@pytest.mark.parametrize("seed", range(40))
def test_moves_connect_small_fibers(seed):
    problem = random_problem(seed)
    moves = of.markov_basis(problem)
    for runs in (2, 3, 4, 6):
        designs = fiber(problem, runs)
        for basis in (moves, of.markov_basis(problem, runs=runs)) if len(designs) else ():
            assert component(designs[0], basis, problem.max_replicates or runs) == row_set(designs)
    assert not moves[:, ~problem.allowed()].any()


@pytest.mark.parametrize("form", ["strata", "margins", "cyclotomic"])
def test_size_changing_moves_reach_every_size(form):
    problem = of.Problem("2^3", strength=1)
    moves = of.markov_basis(problem, form=form, keep_size=False)
    reached = component(np.zeros(8, int), moves, upper=3)
    assert row_set(fiber(problem, 2)) | row_set(fiber(problem, 4)) <= reached


def test_order_and_signs():
    moves = of.markov_basis(of.Problem("2^4")).tolist()
    assert all(next(x for x in move if x) > 0 for move in moves)
    assert moves == sorted(moves, key=lambda m: (sum(map(abs, m)), [-x for x in m]))


@pytest.mark.parametrize(
    ("matrix", "expected"),
    [
        (np.zeros((0, 2), int), [[1, 0], [0, 1]]),
        (np.eye(2), []),
        ([[2, 3]], [[3, -2]]),
        ([[70000, 1, 0], [0, 70000, 1]], [[1, -70000, 70000**2]]),
        ([[2**31 + 1, 1, 0], [0, 2**31 + 1, 1]], [[1, -(2**31) - 1, (2**31 + 1) ** 2]]),
    ],
)
def test_edge_cases(matrix, expected):
    assert of.markov_basis(matrix).tolist() == expected


def test_entries_past_int64():
    b = 2**32 + 1
    with pytest.raises(of.TooLargeError, match="int64"):
        of.markov_basis([[b, 1, 0], [0, b, 1]])


def test_a_size_without_designs_needs_no_moves():
    assert of.markov_basis(of.Problem("2^4"), runs=6).shape == (0, 16)
