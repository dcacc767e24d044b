"""More contrasts than runs, and other arrays whose pairs of factors cannot all be orthogonal."""

import itertools
from fractions import Fraction

import numpy as np
import pytest

import orthofrac as of
from methods import improved_by
from orthofrac import _core
from orthofrac._base.control import Control
from orthofrac._design.pairs import pair_shares
from orthofrac._find.criteria.aberration import least_words
from orthofrac._find.criteria.imbalance import Imbalance
from orthofrac._find.criteria.supersaturation import Supersaturation
from orthofrac._find.layouts.layout import Candidate

heavy = pytest.mark.heavy


def products(array):
    signs = 1 - 2 * array
    assert not signs.sum(axis=0).any()
    return abs(signs.T @ signs)[np.triu_indices(signs.shape[1], 1)]


@pytest.mark.parametrize(
    ("count", "runs", "mean", "largest"),
    [
        (10, 6, 4, 2),
        (22, 12, 6.858, 4),
        (30, 16, 8.828, 4),
        pytest.param(18, 12, 5.961, 4, marks=heavy),
        pytest.param(35, 8, 7.53, 4, marks=heavy),
        pytest.param(38, 20, 10.811, 8, marks=heavy),
        pytest.param(46, 24, 12.8, 8, marks=heavy),
    ],
)
def test_the_best_known(count, runs, mean, largest):
    design = of.find(of.Problem([2] * count, strength=1), runs, seed=0)
    own = products(design.array)
    assert ((own**2).mean() <= mean + 1e-9, own.max()) == (True, largest)
    assert f"E(s²) = {(own**2).mean():.3g}" in design.summary()
    assert "cannot estimate them all" in design.summary()
    assert "told apart at all" not in design.summary()


def test_equal_columns_only_where_they_cannot_be_avoided():
    design = of.find(of.Problem("2^12", strength=1), 6, seed=0)
    assert np.sum(products(design.array) == 6) == 2
    assert "2 pairs cannot be told apart at all" in design.summary()


def test_more_levels():
    design = of.find(of.Problem("3^8", strength=1), 9, seed=0)
    assert design.gwlp()[1:3] == (0, Fraction(least_words([3] * 8, 9, 2), 81))
    assert pair_shares(design.array, design.levels).max() < 1


@pytest.mark.parametrize("seed", range(10))
def test_the_shares_are_those_of_the_word_lengths(seed):
    rng = np.random.default_rng(seed)
    levels = rng.choice([2, 3, 4, 6], 9).tolist()
    array = np.transpose([rng.permutation(12) % n for n in levels])
    words = [
        of.Design(array[:, pair], [levels[j] for j in pair]).gwlp()[2]
        / (min(levels[j] for j in pair) - 1)
        for pair in itertools.combinations(range(9), 2)
    ]
    assert pair_shares(array, levels) == pytest.approx(np.array(words, float))
    assert of.Design(array, levels).gwlp()[2] * 144 >= least_words(levels, 12, 2)


def test_a_shuffle_keeps_each_array_whole():
    half = of.find(of.Problem("2^11"), 12, seed=0).array
    shuffle = _core.Shuffle(np.hstack([half, half]), [-1] * 11 + [0] * 11, 1, 16, 4, 10**6, 0)
    (array,) = _core.shuffle_arrays([2] * 22, [shuffle], Control())
    assert np.array_equal(array[:, :11], half)
    assert sorted(array[:, 11:].tolist()) == sorted(half.tolist())
    assert products(array).max() < 12


def test_arrays_side_by_side_alone():
    start = Candidate(np.tile(np.arange(12)[:, None] % 2, 14))
    task = improved_by("side_by_side", Supersaturation, of.Problem("2^14", strength=1), 12, start)
    assert (products(task.best.runs) ** 2).mean() == pytest.approx(4.22, abs=0.005)


@heavy
@pytest.mark.parametrize(
    ("factors", "runs", "words"),
    [("3 2^21", 24, "7/9"), ("3^7 2^3", 18, "1/3"), ("6 2^15", 24, "1/9")],
)
def test_exact_arrays_with_columns_added(factors, runs, words):
    alone = improved_by("side_by_side", Imbalance, of.Problem(factors), runs).best.runs
    design = of.find(of.Problem(factors), runs, nearly=True, seed=0)
    assert of.Design(alone).gwlp()[1:3] == design.gwlp()[1:3] == (0, Fraction(words))
    assert design.d_efficiency() > 0.9


@pytest.mark.parametrize("options", [{}, {"time_limit": 1}])
def test_strength_1_gets_the_least_that_estimates_the_model(options):
    design = of.find(of.Problem("2^2 4 8", strength=1), 16, seed=0, **options)
    assert (design.gwlp()[2], design.d_efficiency() > 0) == (1, True)
