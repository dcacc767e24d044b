"""Each method behind `find`, alone."""

import itertools
from fractions import Fraction

import numpy as np
import pytest

import orthofrac as of
from methods import findings, improved_by, search_by
from orthofrac._base.control import Control
from orthofrac._constructions.linear import linear_design
from orthofrac._constructions.parents import descending
from orthofrac._constructions.recipes import recipe
from orthofrac._find.criteria.aberration import Aberration, least_words
from orthofrac._find.layouts.layout import Candidate
from orthofrac._find.methods import exhaustive
from reference import MEDIUM, fiber, is_orthogonal, random_problem, row_set


@pytest.mark.parametrize("seed", range(60))
def test_random_recipes_and_bounds_agree(seed):
    rng = np.random.default_rng(seed)
    levels = descending(rng.choice([2, 2, 2, 3, 3, 4, 6], rng.integers(3, 11)).tolist())
    search = search_by("bounds", of.Problem(levels))
    step, sets = search.spec.conditions.size_step, search.spec.balanced_sets()
    built = 0
    for runs in range(step, 8 * step + 1, step):
        regular = linear_design(levels, sets, runs, len(levels), 1, rng, Control())
        known = recipe(levels, runs)
        for array in (regular, known and known(rng)):
            if array is not None:
                built += 1
                assert len(array) == runs
                assert is_orthogonal(array, levels)
                assert findings("bounds", search[runs]) == []
                assert of.Design(array).gwlp()[3] * runs**2 >= least_words(levels, runs, 3)
    assert built


def test_the_linear_programming_bound_beats_raos():
    search = search_by("bounds", of.Problem("2^8", strength=4))
    assert search[48].reason is None
    assert "Delsarte" in search.settle(48, 1).reason
    assert search.settle(64, 1).reason is None


def decide(problem, runs, method):
    search = search_by(method, problem, estimable=False)
    assert search.is_open(search[runs])
    return search.settle(runs, 10)


@pytest.mark.parametrize(
    ("method", "factors", "runs"),
    [
        *itertools.product(
            ["constructions", "exhaustive", "greedy", "annealing", "integer_program"],
            ["2^4 3"],
            [12],
        ),
        *itertools.product(["constructions", "exhaustive", "greedy", "annealing"], ["3^6 6"], [18]),
        *itertools.product(["constructions", "greedy", "annealing"], ["2^6 3 4"], [24]),
        ("regular", "2^6 4^3", 16),
        ("stacking", "2^20 3", 3000),
    ],
)
def test_each_method_finds_a_tight_array(method, factors, runs):
    problem = of.Problem(factors)
    array = decide(problem, runs, method).best.runs
    assert len(array) == runs
    assert tuple(array.max(axis=0) + 1) == problem.levels
    assert is_orthogonal(array, problem.levels)


@pytest.mark.parametrize(
    ("method", "factors", "runs", "reason"),
    [
        ("bounds", "3^8", 18, "Bose-Bush"),
        ("exhaustive", "2^5 3", 12, "exhaustive"),
        ("integer_program", "2^3 6", 12, "integer program"),
    ],
)
def test_each_proof_refutes(method, factors, runs, reason):
    assert reason in decide(of.Problem(factors), runs, method).reason


@pytest.mark.parametrize("method", ["exhaustive", "integer_program"])
@pytest.mark.parametrize("seed", range(20))
def test_the_complete_methods_against_brute_force(seed, method):
    problems = (random_problem(s, MEDIUM[:7]) for s in itertools.count(seed, 20))
    problem = next(p for p in problems if not search_by(method, p)[6].reason)
    task, designs = decide(problem, 6, method), row_set(fiber(problem, 6))
    if designs:
        assert tuple(of.Design(task.best.runs, problem).counts()) in designs
    else:
        assert task.reason


@pytest.mark.parametrize("seed", range(30))
def test_greedy_subspaces_balance_any_sets(seed):
    rng = np.random.default_rng(seed)
    levels = rng.choice([2, 2, 3, 4, 8, 9], 6).tolist()
    sets = [tuple(sorted(rng.permutation(6)[: rng.integers(1, 4)].tolist())) for _ in range(5)]
    runs = 6 * np.lcm.reduce([*levels, *(np.prod([levels[j] for j in s]) for s in sets)])
    design = of.Design(linear_design(levels, sets, int(runs), 6, 20, rng, Control()), levels)
    assert all(map(design.projects_onto, [*sets, *range(6)]))


def from_a_poor_start(method, factors, runs):
    problem = of.Problem(factors)
    worst = max(of.isomorphism_classes(problem, runs), key=lambda array: of.Design(array).gwlp())
    return of.Design(worst).gwlp(), improved_by(method, Aberration, problem, runs, Candidate(worst))


LEAST = [("2^8", 16, "0 14"), ("3^5", 18, "5 15/2"), ("2^7", 20, "7/5 51/25")]


@pytest.mark.parametrize(
    ("method", "factors", "runs", "words"),
    [
        *((method, *LEAST[0]) for method in ("regular", "constructions")),
        *((method, *case) for method in ("annealing", "exhaustive") for case in LEAST),
    ],
)
def test_each_method_lowers_the_aberration(method, factors, runs, words):
    (before, task), least = (
        from_a_poor_start(method, factors, runs),
        tuple(map(Fraction, words.split())),
    )
    assert before[3:5] > least
    assert of.Design(task.best.runs).gwlp()[3:5] == least
    assert is_orthogonal(task.best.runs, task.spec.levels)
    assert (task.least == task.pattern) == (method == "exhaustive")


def test_a_search_that_is_cut_short_proves_nothing(monkeypatch):
    monkeypatch.setattr(exhaustive, "_STEPS", 8)
    assert from_a_poor_start("exhaustive", "2^7", 20)[1].least is None


def test_a_design_without_words_is_not_searched_beyond():
    problem = of.Problem("2^3")
    task = improved_by("exhaustive", Aberration, problem, 8, Candidate(problem.points()))
    assert task.pattern == (1, 0, 0, 0)
    assert not exhaustive.METHOD.applies(task, 0)


def test_a_design_that_fails_its_check_is_not_taken():
    search = search_by("greedy", of.Problem("2^3"))
    wrong = np.array([[0, 0, 0], [0, 1, 1], [1, 0, 0], [1, 1, 1]])
    search.methods = [search.methods[0]._replace(work=lambda *_: [Candidate(wrong)])]
    assert search.settle(4, 1).best is None


def test_relabelling_obeys_the_time_limit():
    problem = of.Problem("2^3", forbid=[{0: 0, 1: 0, 2: 0}])
    task = search_by("regular", problem)[8]
    with task.control.limited(0), pytest.raises(of.IncompleteError):
        list(task.candidates([problem.points()]))
