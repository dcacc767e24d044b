"""Each method behind `find`, alone."""

import itertools
import json

import numpy as np
import pytest

import orthofrac as of
from orthofrac import _core
from orthofrac._construct import bounds, integer_program, seed_search, seeds
from orthofrac._construct.annealing import Landscape
from orthofrac._construct.fields import addition, field
from orthofrac._construct.linear import linear_design
from orthofrac._construct.recipes import descending, recipe
from orthofrac._construct.schemes import scheme
from orthofrac._construct.task import Task
from orthofrac._control import Control


def task_of(problem, seed=0):
    return Task.plain(problem, Control(), seed)


@pytest.mark.parametrize("q", [2, 3, 4, 5, 8, 9, 16, 25, 27, 49])
def test_fields(q):
    f = field(q)
    a, b, c = np.indices((q, q, q))
    assert (f.multiply[a, f.add[b, c]] == f.add[f.multiply[a, b], f.multiply[a, c]]).all()
    assert (f.multiply[np.arange(1, q), f.inverse[1:]] == 1).all()


@pytest.mark.parametrize("s", [2, 3, 4, 5, 6, 7, 8, 9])
def test_difference_schemes(s):
    add = addition(s)
    for rows in range(s, 73, s):
        array = scheme(rows, s).build()
        assert array.shape == (rows, scheme(rows, s).columns)
        for a, b in itertools.combinations(array.T, 2):
            assert (np.bincount(add[a, add.argmin(axis=1)[b]], minlength=s) == rows // s).all()


@pytest.mark.parametrize(
    ("runs", "factors"),
    [
        (24, "2^13 3 4"),
        (28, "2^27"),
        (36, "2^35"),
        (48, "2^33 3 8"),
        (48, "4^12 12"),
        (50, "5^10 10"),
        (54, "3^20 6 9"),
        (72, "2^44 3^12 4"),
        (81, "9^10"),
        (484, "22^4"),
    ],
)
def test_recipes(runs, factors):
    levels = descending(of.Problem(factors).levels)
    design = of.Design(recipe(levels, runs)(np.random.default_rng(0)), levels)
    assert len(design) == runs
    assert design.strength() >= 2


@pytest.mark.parametrize("seed", range(60))
def test_random_recipes_and_bounds_agree(seed):
    rng = np.random.default_rng(seed)
    levels = descending(rng.choice([2, 2, 2, 3, 3, 4, 6], rng.integers(3, 11)).tolist())
    task = task_of(of.Problem(levels))
    step = task.conditions.size_step()
    built = 0
    for runs in range(step, 8 * step + 1, step):
        regular = linear_design(levels, task.balanced_sets, runs, rng)
        known = recipe(levels, runs)
        for array in (regular, known and known(rng)):
            if array is not None:
                built += 1
                assert len(array) == runs
                assert task.is_solved_by(array)
                assert bounds.refuted(task, runs) is None
                assert task.pattern(array)[3] * runs**2 >= bounds.least_words(levels, runs, 3)
    assert built


def test_the_linear_programming_bound_beats_raos():
    task = task_of(of.Problem("2^8", strength=4))
    assert task.conditions.rao_bound() < 48
    assert "Delsarte" in bounds.refuted(task, 48)
    assert bounds.refuted(task, 64) is None


@pytest.mark.parametrize(("factors", "runs"), [("2^4 3", 12), ("3^6 6", 18), ("2^6 3 4", 24)])
def test_each_search_finds_a_tight_array(factors, runs):
    task = task_of(of.Problem(factors))
    assert task.is_solved_by(Landscape(task, runs).valid_design(10**8, 32))
    assert task.is_solved_by(
        task.in_place(_core.greedy_array(task.request(runs), 10**9, 0, task.control))
    )


def test_the_integer_program():
    task = task_of(of.Problem("2^4 3"))
    assert task.is_solved_by(integer_program.solve(task, 12, 30)[0])
    assert integer_program.solve(task_of(of.Problem("2^4")), 4, 30) == (None, True)


def test_stored_arrays_have_strength_two():
    assert {of.Design(array).strength() for array in seeds.stored_arrays()} == {2}


@pytest.mark.slow
def test_the_seeds_are_found_again(capsys):
    seed_search.main()
    assert json.loads(capsys.readouterr().out) == json.loads(seeds.SEEDS.read_text())
