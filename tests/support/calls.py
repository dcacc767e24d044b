"""The calls that the tests of checkpoints and executors share."""

import itertools
import os

import numpy as np
import pytest

import orthofrac as of
from engines import Alone, Only
from orthofrac._base import control
from orthofrac._jobs import drive, recorder
from reference import MEDIUM, magic_squares, random_problem, solvable

THIN = of.LinearSystem(
    np.random.default_rng(0).integers([-4, -4, -4, -4, 1], 5, (7, 5)),
    relations=[">"] * 7,
    signs=[0] * 5,
)
KNAPSACK = [[99_991, 141_397, 173_189, 223_589, 244_943, 264_577, 282_833, 316_223, 331_651]]
LIFTED = [[1031, 1847, 2459, 3083, 4101, 5127, 6007]]
SOURCE = {
    "primal": "Alone('primal').hilbert_basis(THIN, **options)",
    "corners": "of.count_series(of.Problem('5^2', strength=1), **options)",
    "completion": "of.hilbert_basis(magic_squares(5), **options)",
    "descent": "of.hilbert_orbits(of.Problem('2^4 3', strength=3), **options)",
    "deep": "of.hilbert_orbits(of.Problem('3^2 4'), **options)",
    "sweep": "of.hilbert_orbits(of.Problem('2^6'), max_runs=20, **options)",
    "parts": "of.isomorphism_classes(of.Problem('7 2^5'), 28, dtype=np.int8, **options)",
    "searched": "by_classes(of.Problem('6^3'), 36, **options)",
    "series": "of.isomorphism_series(of.Problem('2^9'), 20, **options)",
    "marked": "by_classes(of.Problem('2^5', strength=2, terms=[[1] * 5]), 24, **options)",
    "moves": "of.markov_orbits(of.Problem('4^3'), **options)",
    "grown": "of.markov_orbits(of.Problem('3 4 5'), **options)",
    "knapsack": f"of.markov_basis({KNAPSACK}, **options)",
    "sudoku": "of.isomorphism_classes(of.sudoku(2), 32, **options)",
    "slices": "of.count_designs(of.Problem('8^3'), 64, **options)",
}


# The slices would finish these counts before the classes have shown anything.
by_classes = Only("classes").count_designs


def named(name):
    scope = {
        "Alone": Alone,
        "THIN": THIN,
        "by_classes": by_classes,
        "of": of,
        "np": np,
        "magic_squares": magic_squares,
    }
    return lambda **options: eval(SOURCE[name], scope | {"options": options})


def random_basis(seed, strategy=of):
    """By the race; or for one strategy alone, a call to which it applies."""
    rng = np.random.default_rng(seed)
    bounds = {"max_runs": [None, 6, 12][rng.integers(3)], "upper": [None, None, 2][rng.integers(3)]}
    if seed % 4 == 0:
        largest = [2, 40, 3000][seed // 4 % 3]
        shape = (2, 8) if largest < 9 else (1, 4)
        system = solvable(lambda _: rng.integers(-largest, largest + 1, shape), seed)
        bounds = {"max_runs": None}
    else:
        system = solvable(random_problem, seed, MEDIUM)
    if strategy is not of and strategy.name == "sweep":
        bounds["max_runs"] = bounds["max_runs"] or 16
    call = strategy.hilbert_orbits if seed % 2 else strategy.hilbert_basis
    return lambda **options: call(system, **bounds, **options)


def random_moves(seed, only=None):
    problem = random_problem(seed, MEDIUM) if seed % 3 else of.Problem(["2^3 4", "3 3 4"][seed % 2])
    engine = of if only is None else Alone(only)
    call = engine.markov_orbits if seed % 4 else engine.markov_basis
    return lambda **options: call(problem, **options)


def random_classes(seed):
    problem = random_problem(seed, MEDIUM)
    if seed % 3 == 0:
        levels = np.random.default_rng(seed).choice([2, 2, 2, 3], 4)
        problem = of.Problem(levels, strength=2, max_replicates=[None, 2][seed % 2])
    runs = next((n for n in (6, 8, 12, 18, 36) if of.count_designs(problem, n)), 4)
    call = of.count_designs if seed % 4 == 1 else of.isomorphism_classes
    return lambda **options: call(problem, runs, **options)


def stopped(call, path, slices, **options):
    """The call, ended after some of the shortest slices as a time limit would end it."""
    left, resume = itertools.count(slices, -1), recorder.Recorder.resume

    def check(*_):
        if next(left) == 0:
            raise of.IncompleteError

    def resume_and_count(*arguments):
        resume(*arguments)
        patch.setattr(control.Control, "check", check)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(drive, "_SLICE", 0)
        patch.setattr(recorder.Recorder, "resume", resume_and_count)
        patch.setattr(os, "fsync", lambda _: None)
        return call(checkpoint=path, **options)


def same(a, b):
    if isinstance(a, dict):
        return a.keys() == b.keys() and same(tuple(a.values()), tuple(b.values()))
    if isinstance(a, tuple):
        return len(a) == len(b) and all(map(same, a, b))
    return np.array_equal(a, b)
