"""`find` beside the published tables."""

import pickle

import numpy as np
import pytest

import orthofrac as of
from methods import improved_by
from orthofrac._find.criteria.aberration import Aberration
from orthofrac._find.layouts.layout import Candidate
from reference import is_orthogonal


def words(design):
    return of.Design(design.array, design.levels).gwlp()[3:6]


@pytest.mark.parametrize("regular", [False, True])
@pytest.mark.parametrize(
    ("factors", "runs", "known"),
    [
        ("2^11", 64, (0, 4, 14)),
        ("2^12", 64, (0, 6, 24)),
        ("2^24", 32, (64, 378, 1344)),
        ("2^20", 128, (0, 36, 152)),
        ("2^23", 512, (0, 0, 84)),
        ("3^20", 243, (0, 390, 2232)),
    ],
)
def test_no_worse_than_the_table(factors, runs, known, regular):
    design = of.find(of.Problem(factors), runs, regular=regular, seed=0)
    assert words(design) == known if regular else words(design) <= known
    assert design.is_regular() or not regular


@pytest.mark.parametrize(
    ("factors", "runs", "irregular", "regular"),
    [("2^13", 64, 10, 14), ("2^14", 64, 14, 22), ("2^15", 128, 0, 7)],
)
def test_better_than_regular(factors, runs, irregular, regular):
    free, bound = (of.find(of.Problem(factors), runs, regular=r, seed=0) for r in (False, True))
    assert (words(free)[:2], words(bound)[:2]) == ((0, irregular), (0, regular))
    assert (free.aberration_status, bound.aberration_status) == ("best known", "best found")


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(
    ("factors", "runs"), [("2^15", 16), ("2^16", 32), ("2^63", 64), ("3^13", 27)]
)
def test_a_regular_fraction_wins_a_tie(factors, runs, seed):
    assert of.find(of.Problem(factors), runs, seed=seed).is_regular()


def test_the_best_known_is_not_called_proved():
    design = of.find(of.Problem("2^20"), 128, seed=0)
    assert not design.aberration_proved_minimal
    assert "the best known to orthofrac, but not proved least" in design.summary()
    assert pickle.loads(pickle.dumps(design)).aberration_status == "best known"
    assert of.find(of.Problem("2^7"), 16).aberration_status == "proved least"
    assert of.find(of.Problem("2^14"), 48, seed=0).aberration_status == "best found"


@pytest.mark.parametrize(
    ("factors", "strength", "runs"),
    [("2^15", 4, 128), ("2^19", 4, 256), ("2^91", 2, 92), ("4^17", 3, 256), ("11^12", 3, 1331)],
)
@pytest.mark.heavy
def test_the_size(factors, strength, runs):
    design = of.find(of.Problem(factors, strength=strength), seed=0, time_limit=1, thorough=False)
    assert len(design) == runs
    assert of.Design(design.array).strength() >= strength


@pytest.mark.parametrize(
    ("problem", "options"),
    [
        (of.Problem("2^11"), {"blocks": 4}),
        (of.Problem("2^11", interactions=[(0, 1), (0, 2), (3, 4)]), {}),
        (of.Problem("2^11", clear=[(5, 9)]), {"regular": True}),
    ],
)
def test_other_conditions_keep_the_best_fraction_where_it_suits_them(problem, options):
    design = of.find(problem, 64, seed=0, **options)
    assert words(design) == (0, 4, 14)
    assert design.satisfies(problem)


@pytest.mark.parametrize(
    ("factors", "runs", "strength"),
    [("2^200", 256, 2), ("7^8", 343, 3), ("4^2 2^12", 64, 3), ("2^5 3^4", 432, 3), ("4^9", 32, 2)],
)
def test_regular_fractions_outside_the_catalogue(factors, runs, strength):
    design = of.find(of.Problem(factors), runs, regular=True, seed=0)
    assert design.strength() == strength
    assert len(np.unique(design.array, axis=0)) == runs
    assert design.aberration_status != "best known"


@pytest.mark.heavy
@pytest.mark.parametrize(
    ("factors", "runs", "most"),
    [("5^8", 400, (10.7,)), ("2^10", 1000, (0, 0.02)), ("3^8", 162, (0, 10))],
)
def test_spare_runs_buy_less_aberration(factors, runs, most):
    design = of.find(of.Problem(factors), runs, seed=0)
    assert words(design)[: len(most)] <= most
    assert len(np.unique(design.array, axis=0)) > 0.99 * runs


def stacked(problem, part, runs):
    copies = Candidate(np.tile(part.array, (runs // len(part), 1)))
    return improved_by("stacking", Aberration, problem, runs, copies).best.runs


@pytest.mark.parametrize(("factors", "runs", "strength"), [("5^8", 200, 2), ("2^12", 72, 3)])
def test_stacked_parts_cancel_more_than_random_ones_would(factors, runs, strength):
    problem = of.Problem(factors, strength=strength)
    part = of.find(problem, seed=0)
    at_random = part.gwlp()[strength + 1] * len(part) / runs
    array = stacked(problem, part, runs)
    assert (len(array), is_orthogonal(array, problem.levels, strength)) == (runs, True)
    assert of.Design(array).gwlp()[strength + 1] < 0.8 * at_random


def test_spare_runs_with_an_interaction():
    problem = of.Problem("2^14", interactions=[(0, 1)])
    array = stacked(problem, of.find(problem, seed=0), 96)
    assert of.Design(array, problem).satisfies(problem)
    assert len(np.unique(array, axis=0)) == 96


@pytest.mark.heavy
@pytest.mark.parametrize("runs", [260, 268, 292, 356])
def test_large_hadamard_matrices(runs):
    signs = 1 - 2 * of.find(of.Problem([2] * (runs - 1)), seed=0).array
    assert np.array_equal(signs.T @ signs, runs * np.eye(runs - 1))


@pytest.mark.heavy
@pytest.mark.parametrize(
    ("factors", "strength", "runs", "known"),
    [("2^7 6", 3, 48, 8.6667), ("2^15 11", 2, 44, 42.8347), ("2^15 6 10", 2, 60, 51.5556)],
)
def test_mixed_arrays_have_no_more_words_than_the_published(factors, strength, runs, known):
    assert (
        of.find(of.Problem(factors, strength=strength), runs, seed=0).gwlp()[strength + 1]
        < known + 1e-4
    )
