"""The series, alone, against the other counts, against Normaliz and against known numbers."""

import math
import pickle
from fractions import Fraction

import numpy as np
import pytest

import orthofrac as of
from engines import Only
from orthofrac import _core
from orthofrac._base.control import Control
from platforms import PyNormaliz
from reference import MEDIUM, random_problem

OTHERS = Only("classes", "slices")


@pytest.mark.parametrize(
    ("problem", "counts"),
    [
        (of.Problem("2^4"), {400: 61_357_539, 2000: 177_113_565_467, 2001: 0, 0: 1}),
        (of.Problem("3^3"), {9: 12, 27: 847, 450: 199_166_546_046}),
        (of.Problem("4^2", strength=1), {400: 1_159_382_525_319_251}),
        (of.Problem("5^2", strength=1), {50: 79_315_936_751}),
        (of.Problem("2 3", strength=0), {10**9: math.comb(10**9 + 5, 5)}),
        (of.Problem("2^3", strength=3), {8: 1, 12: 0, 800: 1}),
        (of.Problem("2^2", forbid=[{0: 0, 1: 0}]), {0: 1, 4: 0}),
        pytest.param(
            of.Problem("2^5"),
            {4: 0, 8: 60, 12: 224, 16: 1932, 24: 55_284, 48: 90_547_552, 96: 670_431_955_217},
            marks=pytest.mark.heavy,
        ),
    ],
)
def test_known_counts(problem, counts):
    series = of.count_series(problem)
    assert {runs: series(runs) for runs in counts} == counts
    assert pickle.loads(pickle.dumps(series)) == series


def test_the_count_of_many_runs_comes_from_the_series():
    problem = of.Problem("2^4")
    assert Only("series").count_designs(problem, 2000) == 177_113_565_467
    assert of.count_designs(problem, 10**9) == of.count_series(problem)(10**9) > 2**128


@pytest.mark.parametrize("seed", range(60))
def test_random_problems_against_the_other_counts(seed):
    problem = random_problem(seed, MEDIUM) if seed % 2 else random_problem(seed)
    series = of.count_series(problem)
    for runs in range(1, 13):
        count = OTHERS.count_designs(problem, runs)
        assert series(runs) == count
        assert problem.max_replicates or Only("series").count_designs(problem, runs) == count


def solved(job, control):
    while not job.finished():
        job.advance(1, control)
    return job


@pytest.mark.parametrize("seed", range(40))
def test_random_cones_against_normaliz(seed):
    rng = np.random.default_rng(seed)
    matrix = rng.integers(-2, 3, (1 + seed % 3, rng.integers(5, 9)))
    with Control() as control:
        job = solved(_core.Series(matrix, control), control)
    cone = PyNormaliz.Cone(equations=matrix.tolist(), grading=[[1] * matrix.shape[1]])
    if not cone.Rank():
        assert (job.step(), job.counts()) == (0, [1])
        return
    counts = job.counts()[:60]
    assert counts == cone.HilbertSeriesExpansion(len(counts))[: len(counts)]
    assert job.step() == cone.Grading()[1]


def test_the_series_is_saved_and_lent_at_any_point():
    matrix = of.cyclotomic_matrix(of.Problem("2^3 3"))
    with Control(threads=1, progress=False) as control:
        job, worker, turns = _core.Series(matrix, control), _core.Series(matrix, control), 0
        while not job.finished():
            turns += 1
            batch = job.lend(turns, 2, 8, control)
            if turns % 3:
                job.take_back(turns, worker.work_on(batch, 0, control), control)
            state, job = job.save(), _core.Series(matrix, control)
            job.load(state, control)
            job.advance(0, control)
        assert job.counts() == solved(_core.Series(matrix, control), control).counts()
    assert turns > 20


def test_the_generating_function_and_the_polynomials():
    squares = of.count_series(of.Problem("3^2", strength=1))
    assert str(squares) == "(1 + t + t^2) / ((1 - t)^5), where t stands for 3 runs"
    # MacMahon's count of squares whose lines sum to r = runs / 3.
    in_r = [1, Fraction(9, 4), Fraction(15, 8), Fraction(3, 4), Fraction(1, 8)]
    assert squares.polynomial() == tuple(c / Fraction(3) ** k for k, c in enumerate(in_r))
    assert (squares.period, squares.polynomial(1)) == (3, (0,))
    series = of.count_series(of.Problem("2^4"))
    for runs in range(0, 60, 4):
        assert sum(c * runs**k for k, c in enumerate(series.polynomial(runs))) == series(runs)


def test_a_bound_on_the_replicates_makes_it_finite(tmp_path):
    problem = of.Problem("2^3", max_replicates=1)
    assert of.count_series(problem) == of.CountSeries(4, (1, 2, 1), ())
    with pytest.raises(ValueError, match="count_designs"):
        of.count_series(problem, checkpoint=tmp_path / "state")


def test_limits_and_bad_sizes():
    with pytest.raises(of.IncompleteError, match="the series"):
        of.count_series(of.Problem("7^2", strength=1), time_limit=0.1)
    with pytest.raises(ValueError, match="runs"):
        of.count_series(of.Problem("2^2"))(-4)
