import copy
import itertools
import math
import pickle

import numpy as np
import pytest

import orthofrac as of
from reference import characters, random_problem, row_set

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


def test_terms_do_not_need_the_full_factorial():
    assert of.Problem("2^100").terms().shape == (5050, 100)


def test_weights_of_unequal_parts():
    problem = of.Problem([2, 3, 4], projections=[(0, 1), (2,)])
    assert of.margins_matrix(problem)[:, -1].tolist() == [-2] * 6 + [-3] * 4
    strata = of.strata_matrix(problem)
    assert (strata[:, :-1].sum(axis=1) == -2 * strata[:, -1]).all()
    assert np.array_equal(of.strata_matrix(problem, homogeneous=False), strata[:, :-1])


@pytest.mark.parametrize("levels", [(4, 6), (12, 2), (6, 6, 2), (9, 8), (105,), (3, 5, 7)])
def test_the_forms_span_the_same_conditions(levels):
    problem = of.Problem(levels, strength=min(2, len(levels) - 1) or 1)
    values = characters(levels, problem.terms())
    cyclotomic = of.cyclotomic_matrix(problem)
    assert len(cyclotomic) == len(values) == np.linalg.matrix_rank(cyclotomic)
    assert np.linalg.matrix_rank(np.vstack([cyclotomic, values])) == len(values)
    for matrix in (of.strata_matrix, of.margins_matrix):
        rows = matrix(problem, homogeneous=False)
        assert np.linalg.matrix_rank(rows) == len(values) + 1
        assert np.linalg.matrix_rank(np.vstack([rows, values])) == len(values) + 1


@pytest.mark.parametrize("seed", range(20))
def test_reducing_keeps_the_conditions(seed):
    problem = random_problem(seed)
    reduced, whole = of.cyclotomic_matrix(problem), of.cyclotomic_matrix(problem, reduce=False)
    assert row_set(reduced) <= row_set(whole)
    assert reduced.shape[1] == math.prod(problem.levels)
    assert len(whole) == 0 or np.linalg.matrix_rank(whole) == len(reduced)


def test_a_form_names_the_term_that_it_cannot_express():
    with pytest.raises(ValueError, match=r"strata.*\(1, 0\)"):
        of.strata_matrix(of.Problem([4, 2], terms=[(1, 0)]))
    with pytest.raises(ValueError, match=r"margins.*\(1, 1\)"):
        of.margins_matrix(of.Problem([2, 2], terms=[(1, 1)]))
    # A term brings its conjugates with it, and these complete the factor.
    assert of.margins_matrix(of.Problem([4, 2], terms=[(1, 0), (2, 0)])).shape == (4, 9)
