"""Markov bases of rows with large entries, and of lattices that fall into summands."""

import numpy as np
import pytest

import orthofrac as of
from orthofrac import _core
from orthofrac._base.control import Control
from orthofrac._bases.moves import MoveSystem


def fibers(moves, matrix):
    """Every minimal basis has as many moves in each fiber."""
    matrix, moves = np.array(matrix, object), moves.astype(object)
    assert not (moves @ matrix.T).any()
    return sorted((np.maximum(moves, 0) @ matrix.T).tolist())


def check(moves, matrix):
    assert fibers(moves, matrix) == fibers(of.markov_basis(matrix, engine="4ti2"), matrix)


def large_matrix(seed):
    rng = np.random.default_rng(seed)
    rows, columns, most = [(1, 5, 10**9), (1, 8, 10**4), (2, 6, 300), (3, 7, 40), (4, 7, 60)][
        seed % 5
    ]
    matrix = rng.integers(-most * (seed % 2), most, (rows, columns))
    matrix[0] = np.abs(matrix[0]) + 1
    return matrix


@pytest.mark.parametrize("seed", range(60))
def test_large_entries_against_4ti2(seed, mover):
    matrix = large_matrix(seed)
    check(mover("lifting").markov_basis(matrix), matrix)


@pytest.mark.parametrize("seed", range(20))
def test_knapsacks_near_a_plane_against_4ti2(seed, mover):
    rng = np.random.default_rng(seed)
    matrix = [rng.integers(1, 9, 6) * 13_429 + rng.integers(-9, 9, 6)]
    check(mover("lifting").markov_basis(matrix), matrix)


@pytest.mark.parametrize(
    ("row", "count"),
    [
        ([1, 2, 5, 10, 20, 50, 100, 200, 500], 8),
        ([1, 2, 3, 5000], 3),
        ([1, 2, 3, 10**15], 3),
        ([6, 10, 15, 10**12 + 1], 3),
    ],
)
def test_no_fiber_is_listed(row, count):
    """A fiber here has up to 10^29 points."""
    assert len(fibers(of.markov_basis([row]), [row])) == count


@pytest.mark.parametrize("seed", range(10))
def test_pauses_do_not_show_in_the_moves(seed):
    system = _core.MoveSystem(*MoveSystem(large_matrix(seed)))
    with Control(threads=1, progress=False) as control:
        job, whole = (_core.MarkovSum(system, None, control) for _ in range(2))
        while not job.finished():
            job.advance(0, control)
            state, job = job.save(), _core.MarkovSum(system, None, control)
            job.load(state, control)
        whole.advance(60, control)
        assert np.array_equal(job.moves(control), whole.moves(control))


def direct_sum(seed):
    """Two like summands and another, with their rows mixed and their columns shuffled."""
    rng = np.random.default_rng(seed)
    twice, once = rng.integers(1, 9, (2, 5)), rng.integers(1, 30, (1, 4))
    matrix = np.zeros((5, 14), int)
    matrix[:2, :5] = matrix[2:4, 5:10] = twice
    matrix[4:, 10:] = once
    return np.cumsum(matrix, axis=0)[:, rng.permutation(14) if seed % 2 else slice(None)]


@pytest.mark.parametrize("seed", range(16))
def test_summands_are_solved_saved_and_lent_one_by_one(seed):
    matrix = direct_sum(seed)
    system = _core.MoveSystem(*MoveSystem(matrix))
    with Control(threads=1, progress=False) as control:
        (job, worker), turn = (_core.MarkovSum(system, None, control) for _ in range(2)), 0
        while not job.finished():
            turn += 1
            if batch := job.lend(turn, 2, 8, control):
                job.take_back(turn, worker.work_on(batch, 0, control), control)
            state, job = job.save(), _core.MarkovSum(system, None, control)
            job.load(state, control)
        check(job.moves(control), matrix)
    check(of.markov_basis(matrix), matrix)


def test_a_saved_race_on_the_whole_lattice_goes_on():
    matrix = direct_sum(0)
    system = _core.MoveSystem(*MoveSystem(matrix))
    with Control(threads=1, progress=False) as control:
        race, job = (
            _core.MarkovRace(system, None, None, control),
            _core.MarkovSum(system, None, control),
        )
        for _ in range(14):
            race.advance(0, control)
        job.load(race.save(), control)
        assert (job.finished(), len(job.save())) == (False, len(race.save()))
        job.advance(60, control)
        check(job.moves(control), matrix)


def test_independence_within_each_of_many_layers():
    problem = of.Problem("3 3 40", strength=0, projections=[(0, 2), (1, 2)])
    moves = of.markov_basis(problem)
    assert moves.shape == (9 * 40, 360)
    assert len(np.unique(moves, axis=0)) == (np.abs(moves).sum(axis=1) == 4).sum() == 360
    assert not (moves @ of.margins_matrix(problem, homogeneous=False).T).any()
