"""Markov bases beside 4ti2, walks beside NumPy, and random designs."""

import functools

import numpy as np
import pytest

import orthofrac as of
from conftest import TABLES
from timing import OURS

BASES = "Markov bases"
WALKS = "Walks on the 5,538 moves of 2^5, in 16 runs"
SAMPLES = "Random designs"
SUDOKU = of.sudoku(2)


def random_matrix(rows, columns, largest):
    matrix = np.random.default_rng(0).integers(-largest, largest + 1, (rows, columns))
    matrix[0] = np.abs(matrix[0]) + 1
    return matrix


SYSTEMS = {
    "2^5, strength 2": (of.Problem("2^5"), 5538),
    "2^3 5, strength 2": (of.Problem("2^3 5"), 2565),
    "3 4 4, strength 2": (of.Problem("3 4 4"), 4068),
    "3 3 6, strength 2": (of.Problem("3 3 6"), 10665),
    "2^6, strength 1": (of.Problem("2^6", strength=1), 1351),
    "2^6, strength 4": (of.Problem("2^6", strength=4), 20818),
    "4^3, strength 2": (of.Problem("4^3"), 148968),
    "2^5, strength 2, no replicates": (of.Problem("2^5", max_replicates=1), 16492),
    "sudoku": (SUDOKU, 34920),
    "random 4 × 14 matrix, entries to 3": (random_matrix(4, 14, 3), 261),
    "random 3 × 9 matrix, entries to 30": (random_matrix(3, 9, 30), 359),
    "random 1 × 10 matrix, entries to 10^6": (random_matrix(1, 10, 10**6), 778),
}


def check_moves(system, moves, size):
    is_problem = isinstance(system, of.Problem)
    matrix = of.margins_matrix(system, homogeneous=False) if is_problem else system
    assert len(np.unique(moves, axis=0)) == len(moves) == size
    assert not (moves @ matrix.T).any()


@pytest.mark.parametrize("name", SYSTEMS)
@pytest.mark.parametrize("engine", ["native", "4ti2"])
def test_markov_basis(name, engine, measure, threads):
    system, size = SYSTEMS[name]
    moves = measure(
        lambda: of.markov_basis(system, engine=engine, threads=threads, progress=False),
        (BASES, f"{name} ({size:,})", OURS if engine == "native" else engine),
        peer=engine == "4ti2",
    )
    check_moves(system, moves, size)


@functools.cache
def walk_inputs():
    problem = of.Problem("2^5")
    return of.enumerate_designs(problem, 16)[0], of.markov_basis(problem)


def check_states(states):
    assert (states @ of.margins_matrix(of.Problem("2^5"), homogeneous=False).T == 4).all()
    assert states.min() == 0
    assert len(np.unique(states, axis=0)) > 500


def test_metropolis_walk(measure):
    start, moves = walk_inputs()
    place = WALKS, "10 million Metropolis steps", OURS
    check_states(measure(lambda: of.walk(start, moves, 10**7, thin=1000, seed=0), place))


@pytest.mark.parametrize("walker", [OURS, "NumPy"])
def test_the_papers_walk(walker, measure):
    start, moves = walk_inputs()

    def with_numpy():
        rng = np.random.default_rng(0)
        signed = np.vstack([moves, -moves]).astype(np.int8)
        needs = np.ascontiguousarray(-signed.T)
        states = [start.astype(np.int8)]
        for _ in range(50_000):
            feasible = np.flatnonzero((needs <= states[-1][:, None]).all(axis=0))
            states.append(states[-1] + signed[feasible[rng.integers(len(feasible))]])
        return np.array(states)

    ours = functools.partial(of.walk, start, moves, 50_000, seed=0, method="feasible")
    place = WALKS, "50,000 steps of the paper's rule", walker
    check_states(measure(ours if walker == OURS else with_numpy, place))


def test_small_sudokus(measure, threads):
    draws = measure(
        lambda: of.sample(of.sudoku(2), 16, 1000, seed=0, threads=threads),
        (SAMPLES, "1,000 4 × 4 sudokus, exactly", "time"),
    )
    assert all(of.Design(runs, SUDOKU).satisfies(SUDOKU) for runs in draws)
    assert len(np.unique(draws, axis=0)) > 260


PATTERN = [[(3 * r + r // 3 + c) % 9 + 1 for c in range(9)] for r in range(9)]
LARGE = {
    "9 × 9 sudokus": (of.sudoku(3), of.sudoku(3).from_grid(PATTERN).array),
    "Latin squares of order 10": (
        of.Problem("10^3"),
        [(r, c, (r + c) % 10) for r, c in np.ndindex(10, 10)],
    ),
    "designs of 2^3 3^2 in 36 runs": (
        of.Problem("2^3 3^2"),
        [(a, b, a ^ b, c, d) for a, b, c, d in np.ndindex(2, 2, 3, 3)],
    ),
}


@pytest.mark.filterwarnings("ignore::orthofrac.ConnectivityWarning")
@pytest.mark.parametrize("name", LARGE)
def test_large_samples(name, measure, threads):
    """Chains from a random start must agree with chains from a highly regular one."""
    problem, regular = LARGE[name]
    draw = functools.partial(
        of.sample, problem, len(regular), 1000, threads=threads, progress=False
    )
    draws = measure(lambda: draw(seed=0), (SAMPLES, f"1,000 {name}", "time"), long=True)
    assert all(of.Design(runs, problem).satisfies(problem) for runs in draws)
    mixed = of.mixing(draws, draw(seed=1, start=regular))
    TABLES[SAMPLES][f"1,000 {name}"] |= {
        "worth of 2,000": f"{mixed.effective_size:,.0f}",
        "R-hat": f"{mixed.r_hat:.2f}",
    }
    assert mixed.effective_size > 1000
    assert mixed.r_hat < 1.02
