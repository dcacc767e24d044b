import pickle

import numpy as np
import pytest
from scipy.stats import chisquare

import orthofrac as of
from reference import component, fiber, random_problem, row_set

PROBLEM = of.Problem("3^2", strength=1)
START = 2 * np.eye(3, dtype=int).ravel()


@pytest.fixture(scope="module")
def moves():
    return of.markov_basis(PROBLEM)


@pytest.mark.parametrize("seed", range(20))
def test_feasible_moves_against_numpy(seed):
    rng = np.random.default_rng(seed)
    scale = [1, 3, 40, 10**12][seed % 4]
    moves = rng.integers(-scale, scale + 1, (700, 6))
    counts = rng.integers(0, scale + 1, 6)
    upper = counts + rng.integers(0, scale + 1, 6) if seed % 3 else None
    signed = np.stack([moves, -moves], axis=1).reshape(-1, 6)
    after = counts + signed
    expected = signed[((after >= 0) & (after <= (np.inf if upper is None else upper))).all(axis=1)]
    assert np.array_equal(of.feasible_moves(counts, moves, upper=upper), expected)


@pytest.mark.parametrize("method", ["metropolis", "feasible"])
def test_every_step_is_a_move(moves, method):
    states = of.walk(START, moves, 500, seed=1, method=method)
    assert states.shape == (501, 9)
    assert np.array_equal(states[0], START)
    assert states.min() == 0
    staying = {(0,) * 9} if method == "metropolis" else set()
    assert row_set(np.diff(states, axis=0)) == row_set(moves) | row_set(-moves) | staying


def test_seeds_and_thinning(moves):
    states = of.walk(START, moves, 100, seed=5)
    assert np.array_equal(of.walk(START, moves, 100, seed=5, thin=7), states[::7])
    assert not np.array_equal(of.walk(START, moves, 100, seed=6), states)
    generator = np.random.default_rng(5)
    assert np.array_equal(of.walk(START, moves, 100, seed=generator), states)
    assert not np.array_equal(of.walk(START, moves, 100, seed=generator), states)


def visits(moves, method, **options):
    states = of.walk(START, moves, 600_000, thin=31, seed=2, method=method, **options)
    return np.unique(states, axis=0, return_counts=True)


def test_metropolis_is_uniform(moves):
    designs, counts = visits(moves, "metropolis")
    assert row_set(designs) == component(START, moves)
    assert chisquare(counts).pvalue > 1e-4


def test_metropolis_is_uniform_under_a_bound(moves):
    upper = [2, 1, 2, 1, 2, 1, 0, 2, 2]
    designs, counts = visits(moves, "metropolis", upper=upper)
    assert row_set(designs) == component(START, moves, np.array(upper))
    assert chisquare(counts).pvalue > 1e-4


def test_the_papers_rule_follows_the_number_of_moves(moves):
    designs, counts = visits(moves, "feasible")
    degrees = np.array([len(of.feasible_moves(y, moves)) for y in designs])
    assert chisquare(counts).pvalue < 1e-9
    assert chisquare(counts, degrees * counts.sum() / degrees.sum()).pvalue > 1e-4


def test_metropolis_does_not_alternate():
    problem = of.Problem("2^3")
    states = of.walk(of.hilbert_basis(problem)[0], of.markov_basis(problem), 400, thin=2, seed=0)
    assert len(row_set(states)) == 2


@pytest.mark.parametrize("method", ["metropolis", "feasible"])
@pytest.mark.parametrize("moves", [[], [[5, -5]]])
def test_a_walk_without_feasible_moves_stays(moves, method):
    assert of.walk([1, 2], moves, 3, method=method).tolist() == [[1, 2]] * 4


def test_counts_past_int64():
    with pytest.raises(of.TooLargeError, match="int64"):
        of.walk([0], [[2**62]], 1000, seed=0)


@pytest.mark.parametrize("scale", [1, 20])
def test_metropolis_is_uniform_on_a_long_list(scale):
    problem = of.Problem("2^5")
    designs = of.enumerate_designs(problem, 12)
    moves = np.unique((designs[:, None] - designs).reshape(-1, 32), axis=0)
    moves = moves[np.abs(moves).sum(axis=1) <= 12]
    assert len(moves) > 1000
    states = of.walk(scale * designs[0], scale * moves, 200_000, thin=20, seed=3, upper=2 * scale)
    seen, counts = np.unique(states, axis=0, return_counts=True)
    assert row_set(seen) == row_set(scale * designs)
    assert chisquare(counts).pvalue > 1e-4


def contains(whole, part):
    return (part * whole >= 0).all() and (np.abs(part) <= np.abs(whole)).all()


@pytest.mark.parametrize("seed", range(40))
def test_exchanges_against_the_listed_fiber(seed):
    problem = random_problem(seed)
    for runs in (4, 6):
        designs = fiber(problem, runs)
        for start in designs[:: 1 + len(designs) // 2]:
            minimal = []
            for move in sorted(designs - start, key=lambda m: np.abs(m).sum())[1:]:
                if not any(contains(move, smaller) for smaller in minimal):
                    minimal.append(move)
            assert row_set(of.feasible_moves(start, problem)) == row_set(minimal)
            small = [move for move in minimal if np.abs(move).sum() <= 4]
            assert row_set(of.feasible_moves(start, problem, exchange=2)) == row_set(small)


def test_a_walk_without_a_basis_is_uniform():
    states = of.walk(START, PROBLEM, 40_000, thin=8, seed=4)
    designs, counts = np.unique(states, axis=0, return_counts=True)
    assert row_set(designs) == row_set(fiber(PROBLEM, 6))
    assert chisquare(counts).pvalue > 1e-4


def test_small_exchanges_warn_and_reach_large_problems():
    sudoku = of.sudoku(3)
    grid = [[(3 * r + r // 3 + c) % 9 + 1 for c in range(9)] for r in range(9)]
    with pytest.warns(of.ConnectivityWarning):
        states = of.walk(sudoku.from_grid(grid), sudoku, 5, seed=0, method="feasible")
    assert len(row_set(states)) > 2
    assert all(of.Design.from_counts(sudoku, y).satisfies(sudoku) for y in states)


@pytest.mark.parametrize("method", ["metropolis", "feasible"])
def test_a_walk_keeps_to_the_bound_of_its_problem(method):
    bounded, free = of.Problem("2^4", max_replicates=1), of.Problem("2^4")
    designs, moves = of.enumerate_designs(bounded, 8), of.markov_basis(bounded)
    start = designs[0]
    for first, steps in (
        (start, moves),
        (start, pickle.loads(pickle.dumps(moves[::-1]))),
        (start, bounded),
        (of.Design.from_counts(bounded, start), np.array(moves)),
    ):
        assert row_set(of.walk(first, steps, 3000, seed=1, method=method)) == row_set(designs)
        assert (start + of.feasible_moves(first, steps)).max() == 1
    assert of.walk(np.ones(16, int), of.markov_basis(free), 100, seed=1, method=method).max() > 1
    assert type(moves.sum(axis=0)) is np.ndarray
