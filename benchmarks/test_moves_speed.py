"""Markov bases beside 4ti2, and walks beside NumPy."""

import functools

import numpy as np
import pytest

import orthofrac as of
from timing import OURS

BASES = "Markov bases"
WALKS = "Walks on the 5,538 moves of 2^5, in 16 runs"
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
    "2^7, strength 1": (of.Problem("2^7", strength=1), 6069),
    "3^5, strength 1": (of.Problem("3^5", strength=1), 21870),
    "4^4, strength 1": (of.Problem("4^4", strength=1), 22896),
    "20^2, strength 1": (of.Problem("20^2", strength=1), 36100),
    "2^3 6, strength 2": (of.Problem("2^3 6"), 5196),
    "2 3 3 4, strength 3": (of.Problem("2 3 3 4", strength=3), 19722),
    "2^3 3^2, a cycle of five margins": (
        of.Problem("2^3 3^2", strength=1, projections=[(i, (i + 1) % 5) for i in range(5)]),
        2202,
    ),
    "2 3^3, two triangles of margins": (
        of.Problem("2 3^3", strength=1, projections=[(0, 1), (0, 2), (0, 3), (1, 2), (2, 3)]),
        9297,
    ),
    "2 3^3, two triangles of margins, 1 point forbidden": (
        of.Problem(
            "2 3^3",
            strength=1,
            projections=[(0, 1), (0, 2), (0, 3), (1, 2), (1, 3)],
            forbid=[{0: 1, 1: 0, 2: 2, 3: 0}],
        ),
        7485,
    ),
    "2^2 3^2 6, strength 1, 2 points forbidden": (
        of.Problem("2^2 3^2 6", strength=1, forbid=[dict.fromkeys(range(5), x) for x in (0, 1)]),
        16225,
    ),
    "2^2 3 4, strength 2, 6 points forbidden": (
        of.Problem("2^2 3 4", forbid=[{0: 0, 3: 0}]),
        14238,
    ),
    "2 3^2 4, a cycle of four margins, 3 points forbidden": (
        of.Problem(
            "2 3^2 4",
            strength=1,
            projections=[(i, (i + 1) % 4) for i in range(4)],
            forbid=[{0: 0, 2: 0, 3: 0}],
        ),
        7149,
    ),
    "2^2 3 9, strength 3, no replicates": (
        of.Problem("2^2 3 9", strength=3, max_replicates=1),
        612,
    ),
    "2^2 3^2, strength 2": (of.Problem("2^2 3^2"), 9099),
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
