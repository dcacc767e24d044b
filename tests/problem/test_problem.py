import copy
import itertools
import pickle

import numpy as np
import pytest

import orthofrac as of
from reference import row_set

NAMED = of.Problem(
    {"temp": [180, 150], "catalyst": 3, "mixer": ["slow", "fast"]},
    strength=1,
    projections=[("mixer", 0)],
    terms=[{"catalyst": 1, "mixer": 1}],
    forbid=[{"temp": 150, "catalyst": 2}],
    max_replicates=2,
)


@pytest.mark.parametrize("factors", [[2, 2, 3], "2^2 3", " 2 ^ 2, 3^1", np.array([2, 2, 3])])
def test_ways_to_give_factors(factors):
    assert of.Problem(factors) == of.Problem((2, 2, 3), strength=2)


def test_names_labels_and_points():
    assert NAMED.names == ("temp", "catalyst", "mixer")
    assert NAMED.labels == ((180, 150), (0, 1, 2), ("slow", "fast"))
    assert NAMED.points().tolist() == list(map(list, itertools.product(*map(range, (2, 3, 2)))))
    assert NAMED.points()[~NAMED.allowed()].tolist() == [[1, 2, 0], [1, 2, 1]]


def test_conditions_add_up():
    expected = [[1, 0, 0], [0, 1, 0], [0, 2, 0], [0, 0, 1], [1, 0, 1], [0, 1, 1]]
    assert NAMED.terms().tolist() == expected


def test_strength_is_two_only_by_default():
    assert of.Problem("2^3", max_replicates=1).strength == 2
    assert of.Problem("2^3", terms=[(1, 1, 1)]).terms().tolist() == [[1, 1, 1]]


@pytest.mark.parametrize("levels", [(2, 2, 2, 2), (3, 2, 4, 2)])
@pytest.mark.parametrize("interactions", [[(0, 1)], [(0, 1), (0, 2)], [(0, 1, 2)]])
def test_interactions_are_differences_of_effects(levels, interactions):
    effects = {(), *((j,) for j in range(4)), *interactions}
    model = [a for a in np.ndindex(levels) if tuple(np.flatnonzero(a)) in effects]
    expected = row_set([np.subtract(a, b) % levels for a, b in itertools.permutations(model, 2)])
    assert row_set(of.Problem(levels, interactions=interactions).terms()) == expected


@pytest.mark.parametrize(
    "problem", [NAMED, of.sudoku(3), of.Problem("2^100", interactions=[(0, 1)])]
)
def test_immutable_and_picklable(problem):
    for twin in (pickle.loads(pickle.dumps(problem)), copy.deepcopy(problem)):
        assert twin == problem
        assert hash(twin) == hash(problem)
    assert eval(repr(problem), vars(of)) == problem
    with pytest.raises(AttributeError, match="immutable"):
        problem.levels = (2,)


def test_the_words_of_fractions():
    assert (
        of.Problem("2^6", resolution=4)
        == of.Problem("2^6", resolution="iv")
        == of.Problem("2^6", strength=3)
    )
    assert of.Problem("2^3", resolution=5).strength == 3
    assert of.Problem("2^3", interactions="all") == of.Problem(
        "2^3", interactions=[(0, 1), (0, 2), (1, 2)]
    )


@pytest.mark.parametrize("levels", [(2, 2, 2, 2), (3, 2, 4, 2)])
def test_a_clear_effect_is_orthogonal_to_every_effect_of_two_factors(levels):
    terms = [a for a in np.ndindex(levels) if np.count_nonzero(a) <= 2]
    mains = [a for a in terms if np.count_nonzero(a) <= 1]
    own = [a for a in terms if np.flatnonzero(a).tolist() == [0, 1]]
    pairs = [
        *itertools.product(mains, mains),
        *itertools.product(own, terms),
        *itertools.product(terms, own),
    ]
    expected = row_set([np.subtract(a, b) % levels for a, b in pairs if a != b])
    problem = of.Problem(levels, clear=[("X1", "X2")])
    assert row_set(problem.terms()) == expected
    assert pickle.loads(pickle.dumps(problem)) == problem


def test_a_large_number_after_a_name_is_not_taken_for_a_count():
    with pytest.raises(ValueError, match=r"temp has 150.*range\(150\)"):
        of.Problem({"temp": 150, "b": 2})
    problem = of.Problem({"variety": range(150), "b": 2})
    assert problem.levels == of.Problem("150 2").levels == (150, 2)
    assert eval(f"of.{problem!r}") == pickle.loads(pickle.dumps(problem)) == problem
    stored = of.Problem.__new__(of.Problem)
    stored.__setstate__({"factors": {"variety": 150, "b": 2}, "strength": 2})
    assert stored == problem


def test_a_function_forbids_by_name():
    factors, calls = {"temp": [150, 180, 210], "mix": 5, "press": [2, 4]}, []

    def risky(press, temp, limit=700):
        calls.append((temp, press))
        return temp * press > limit

    listed = [{"temp": 180, "press": 4}, {"temp": 210, "press": 4}]
    assert of.Problem(factors, forbid=[risky]) == of.Problem(factors, forbid=listed)
    assert sorted(calls) == list(itertools.product(factors["temp"], factors["press"]))


def test_terms_do_not_need_the_full_factorial():
    assert of.Problem("2^100").terms().shape == (5050, 100)
