"""Hilbert bases that no peer gives, so each is checked on its own."""

import numpy as np
import pytest

import orthofrac as of
from basis_check import check_basis, described
from calls import same

heavy, slow = pytest.mark.heavy, pytest.mark.slow


@pytest.mark.parametrize(
    ("factors", "strength", "elements", "orbits"),
    [
        pytest.param("7^2", 1, 5040, 1, marks=heavy),
        pytest.param("2^4 3", 3, 41_672, 65, marks=heavy),
        pytest.param("3^4", 3, 131_892, 23, marks=heavy),
        pytest.param("3^2 4", 2, 41_527, 67, marks=heavy),
        pytest.param("2 3 4", 1, 143_616, 577, marks=heavy),
        pytest.param("2^3 5", 2, 391_012, 193, marks=heavy),
        pytest.param("4^3", 2, 73_031_040, 1003, marks=slow),
        pytest.param("sudoku", None, 4_462_200, 1563, marks=slow),
    ],
)
def test_the_frontier(factors, strength, elements, orbits):
    problem = of.sudoku(2) if factors == "sudoku" else of.Problem(factors, strength=strength)
    representatives, sizes = of.hilbert_orbits(problem)
    assert (sizes.sum(), len(sizes)) == (elements, orbits)
    check_basis(described(factors, strength), representatives, sizes, draws=1)


@slow
def test_two_factors_of_two_levels_and_two_of_three():
    representatives, sizes = of.hilbert_orbits(of.Problem("2^2 3^2"))
    assert (sizes.sum(), len(sizes)) == (21_284_491, 38_615)
    least = sizes[representatives.sum(axis=1) == 36].sum()
    assert least == of.count_designs(of.Problem("2^2 3^2"), 36)


@pytest.mark.parametrize(
    ("factors", "strength"),
    [
        pytest.param("2^4 3", 3, marks=heavy),
        pytest.param("3^4", 3, marks=slow),
        pytest.param("2^3 5", 2, marks=slow),
    ],
)
def test_the_two_descents_agree(factors, strength, alone):
    problem = of.Problem(factors, strength=strength)
    assert same(*(alone(name).hilbert_orbits(problem) for name in ("descent", "deep_descent")))


@pytest.mark.parametrize(
    ("problem", "runs"),
    [
        pytest.param(of.Problem("3^2 4"), 72, marks=slow),
        pytest.param(of.Problem("2 3 4", strength=1), 24, marks=slow),
        pytest.param(of.Problem("4^3"), 48, marks=slow),
        pytest.param(of.sudoku(2), 64, marks=slow),
    ],
)
def test_the_sweep_finds_the_same_small_elements(problem, runs, alone):
    representatives, sizes = of.hilbert_orbits(problem)
    small = representatives.sum(axis=1) <= runs
    swept = alone("sweep").hilbert_orbits(problem, max_runs=runs)
    assert same(swept, (representatives[small], sizes[small]))


@heavy
def test_the_check_finds_what_is_missing_or_reducible():
    description = described("3^3", 2)
    representatives, sizes = of.hilbert_orbits(of.Problem("3^3"))
    check_basis(description, representatives, sizes, draws=3)
    with pytest.raises(AssertionError, match="missing"):
        check_basis(description, representatives[:1], sizes[:1], draws=10)
    doubled = np.vstack([representatives, 2 * representatives[:1]])
    with pytest.raises(AssertionError, match="reducible"):
        check_basis(description, doubled, np.append(sizes, sizes[0]), draws=0)
