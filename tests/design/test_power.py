"""The power that a plan claims, beside that of tests on simulated results."""

import re

import numpy as np
import pytest
from scipy import stats

import orthofrac as of
from mixed_model import polynomial_matrix
from orthofrac._design.f_test import rejection_chance

TRIALS = 20_000


def claimed(design, kind):
    return float(re.search(rf"([0-9.]+) for {kind}(;|$)", design.summary(), re.MULTILINE)[1])


def rejections(matrix, columns, mean, alpha=0.05, noise=None):
    """The share of F tests of some columns that reject."""
    if noise is None:
        noise = np.random.default_rng(0).normal(size=(len(matrix), TRIALS))
    y = mean[:, None] + noise

    def residual(x):
        return ((y - x @ np.linalg.pinv(x) @ y) ** 2).sum(axis=0), np.linalg.matrix_rank(x)

    (full, rank), (less, smaller) = residual(matrix), residual(np.delete(matrix, columns, axis=1))
    ratio = (less - full) / (rank - smaller) / (full / (len(y) - rank))
    return np.mean(ratio > stats.f.isf(alpha, rank - smaller, len(y) - rank))


@pytest.mark.parametrize(
    ("power", "runs"), [(0.5, 12), (0.52, 16), (0.74, 16), (0.76, 20), (0.86, 20)]
)
def test_the_fewest_runs_for_seven_factors(power, runs):
    assert len(of.find(of.Problem("2^7"), power=power, effect=1.5, seed=0)) == runs


def test_a_two_level_plan():
    design = of.find(of.Problem("2^5"), 12, alpha=0.1, seed=0)
    matrix = np.column_stack([np.ones(12), design.array])
    mean = claimed(design, "a main effect") * matrix[:, 1]
    assert rejections(matrix, [1], mean, 0.1) == pytest.approx(0.8, abs=0.012)


def test_two_of_four_levels_differ():
    design = of.find(of.Problem("4 2 2"), 16, seed=0)
    matrix = np.column_stack(
        [np.ones(16), np.eye(4)[design.array[:, 0]][:, 1:], design.array[:, 1:]]
    )
    mean = claimed(design, "a main effect") * np.array([0, 1, 0.5, 0.5])[design.array[:, 0]]
    assert rejections(matrix, [1, 2, 3], mean) == pytest.approx(0.8, abs=0.012)


def test_a_quadratic_plan_with_the_power_asked_for():
    problem = of.Problem([of.Range(-1, 1)] * 3, model="quadratic")
    design = of.find(problem, power=0.8, effect=2, seed=0)

    def powers(design):
        matrix = polynomial_matrix(design.array - 1.0, squares=True)[0]
        return [rejections(matrix, [k], (1 + (k > 6)) * matrix[:, k]) for k in range(1, 10)]

    assert min(powers(design)) > 0.79
    assert min(powers(of.find(problem, len(design) - 2, seed=0))) < 0.8


def test_a_hard_factor_has_the_error_between_whole_plots():
    design = of.find(
        of.Problem("2^3"), 24, hard_to_change=[0], whole_plots=6, variance_ratio=2, seed=0
    )
    rng, plots = np.random.default_rng(0), np.eye(6)[design.whole_plots]
    noise = rng.normal(size=(24, TRIALS)) + plots @ rng.normal(0, 2**0.5, (6, TRIALS))
    hard = design.array[:, 0] @ plots / 4
    mean = claimed(design, "a main effect between whole plots") * hard
    between = rejections(np.column_stack([np.ones(6), hard]), [1], mean, noise=plots.T @ noise / 4)
    mean = claimed(design, "a main effect") * design.array[:, 1]
    within = rejections(np.column_stack([design.array[:, 1:], plots]), [0], mean, noise=noise)
    assert (between, within) == pytest.approx((0.8, 0.8), abs=0.012)


def test_the_whole_plots_grow_with_the_power():
    design = of.find(of.Problem("2^3"), hard_to_change=[0], effect=2, seed=0)
    assert len(set(design.whole_plots)) > 8
    assert 1.7 < claimed(design, "a main effect between whole plots") <= 2


def test_a_saturated_plan_says_what_it_assumes():
    assert claimed(of.find(of.Problem("2^7")), "a main effect if the noise is known") == 1.98


def test_a_screening_design_with_power():
    design = of.find(of.Problem([of.Range(0, 1)] * 6, model="screening"), effect=1.5, seed=0)
    assert (len(design), claimed(design, "a main effect") <= 1.5) == (22, True)


@pytest.mark.parametrize(
    ("problem", "options", "message"),
    [
        (
            of.Problem("2^7"),
            {"max_runs": 16},
            "at least 18 runs, which max_runs.*effect of at least 1.6",
        ),
        (of.Problem("2^3", max_replicates=1), {}, "which max_replicates does not allow"),
        (of.Problem("2^3"), {"hard_to_change": [0], "whole_plots": 4}, "more whole plots than 4"),
        (of.Problem("2^3"), {"effect": 1e-3}, "100,000 runs.*an effect of at least 0.0177"),
    ],
)
def test_a_power_out_of_reach(problem, options, message):
    with pytest.raises(of.InfeasibleError, match=message):
        of.find(problem, **{"effect": 1.5} | options)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"power": 80, "effect": 1}, "write 0.8"),
        ({"power": 1, "effect": 1}, "below 1"),
        ({"power": 0.8}, "needs effect="),
        ({"effect": 0}, "positive"),
        ({"effect": 1, "alpha": 0}, "alpha"),
        ({"effect": 1, "runs": 8}, "not both"),
    ],
)
def test_what_is_no_power(options, message):
    with pytest.raises(ValueError, match=message):
        of.find(of.Problem("2^3"), **options)


@pytest.mark.filterwarnings(
    "ignore:.* encountered in _ncf_sf"
)  # older SciPy's, with a right answer
@pytest.mark.parametrize("seed", range(20))
def test_the_power_of_an_f_test_against_scipy(seed):
    rng = np.random.default_rng(seed)
    for _ in range(50):
        freedom, error = int(10 ** rng.uniform(0, 2.5)), int(10 ** (7 * rng.random() ** 3))
        alpha = 10 ** rng.uniform(-4, -0.1)
        critical = stats.f.isf(alpha, freedom, error)
        size = min(freedom * critical * 10 ** rng.uniform(-3, 1.5), 1e6)
        expected = stats.ncf.sf(critical, freedom, error, size)
        assert rejection_chance(freedom, error, size, alpha) == pytest.approx(expected, abs=1e-7)
        assert rejection_chance(freedom, error, 0, alpha) == pytest.approx(alpha, rel=1e-6)


def test_the_power_at_a_tiny_level():
    """With one degree of freedom for the error, the denominator is a normal variable squared."""
    critical = stats.f.isf(1e-6, 1, 1)
    assert rejection_chance(1, 1, critical, 1e-6) == pytest.approx(2 * stats.norm.cdf(1) - 1, 1e-4)
