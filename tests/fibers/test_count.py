"""The count by slices, alone, against the classes alone and against known numbers."""

import math

import numpy as np
import pytest

import orthofrac as of
from engines import Only
from orthofrac._base.control import Control
from orthofrac._fibers.count import count_spec
from reference import MEDIUM, fiber, random_problem

slow, heavy = pytest.mark.slow, pytest.mark.heavy


def two_a_line(n):
    """Square tables whose lines sum to 2, by the recurrence of Anand, Dumir and Gupta."""
    before, count = 1, 1
    for k in range(2, n + 1):
        before, count = count, k * k * count - k * (k - 1) ** 2 // 2 * before
    return count


@pytest.fixture(params=["listed", "labelled"])
def slices(request):
    return Only("slices", listed=request.param == "listed")


@pytest.mark.parametrize(
    ("problem", "runs", "count"),
    [
        (of.Problem("5^2", strength=1), 50, 79_315_936_751),
        (of.Problem("12^2", strength=1), 24, two_a_line(12)),
        (of.Problem("2^5"), 24, 55_284),
        (of.Problem("2^5", max_replicates=1), 16, 552),
        (of.Problem("2^5 3"), 12, 0),
        (of.Problem("3^3"), 27, 847),
        (of.Problem("3^4"), 18, 31_356),
        (of.Problem("6^3"), 36, 812_851_200),
        (of.sudoku(2), 16, 288),
        (of.sudoku(2), 32, 95_832),
        (of.Problem("2^3", strength=3), 16, 1),
        (of.Problem("2 3", strength=0), 20, math.comb(25, 5)),
        (of.Problem([7], strength=0, max_replicates=1), 3, 35),
        # Derangements: each level forbids another cell, so no two slices are alike.
        (of.Problem("8^2", strength=1, forbid=[{0: i, 1: i} for i in range(8)]), 8, 14_833),
    ],
)
def test_known_counts(problem, runs, count, slices):
    assert slices.count_designs(problem, runs) == count


@heavy
@pytest.mark.parametrize(
    ("problem", "runs", "count"),
    [
        (of.Problem("6^2", strength=1), 60, 6_292_583_664_553_881),
        (of.Problem("2^4"), 400, 61_357_539),
        (of.Problem("2^5"), 96, 670_431_955_217),
        (of.Problem("8^3"), 64, 108_776_032_459_082_956_800),
        pytest.param(of.Problem("9^3"), 81, 5_524_751_496_156_892_842_531_225_600, marks=slow),
        pytest.param(of.sudoku(3), 81, 6_670_903_752_021_072_936_960, marks=slow),
    ],
)
def test_counts_beyond_the_classes(problem, runs, count):
    assert of.count_designs(problem, runs) == count


@pytest.mark.parametrize("seed", range(60))
def test_slices_against_brute_force(seed, slices):
    problem = random_problem(seed)
    for runs in (1, 2, 4, 6):
        assert slices.count_designs(problem, runs) == len(fiber(problem, runs))


def symmetric_problem(seed):
    """Projections, which often nest factors, and forbidden combinations that keep some symmetry."""
    rng = np.random.default_rng(seed)
    levels = [(2, 2, 2, 2), (3, 2, 2), (3, 3, 2), (2, 2, 2, 3), (4, 2, 2), (2,) * 5][seed % 6]

    def some(least, most):
        return rng.choice(len(levels), rng.integers(least, most + 1), replace=False).tolist()

    return of.Problem(
        levels,
        strength=int(rng.integers(2)),
        projections=[some(2, min(3, len(levels) - 1)) for _ in range(rng.integers(1, 4))],
        forbid=[dict.fromkeys(some(2, 3), int(rng.integers(2))) for _ in range(rng.integers(3))],
        max_replicates=[None, None, 1, 2][rng.integers(4)],
    )


@pytest.mark.parametrize("seed", range(80))
def test_slices_against_the_classes(seed, slices):
    problem = symmetric_problem(seed // 2) if seed % 2 else random_problem(seed, MEDIUM)
    for runs in (4, 6, 8, 12, 16, 18):
        count = slices.count_designs(problem, runs)
        if count > 200_000:
            break
        assert Only("classes").count_designs(problem, runs) == count


def test_sudokus_with_boxes_of_two_by_three():
    """A row is in a band, a column in a stack; and the symbols are split for no reason."""
    boxes = [(0, 1, 2, 3), (0, 1, 4, 5), (2, 3, 4, 5), (0, 2, 4, 5)]
    problem = of.Problem([3, 2, 2, 3, 2, 3], strength=0, projections=boxes)
    assert Only("slices").count_designs(problem, 36) == 28_200_960


@pytest.mark.parametrize(
    ("factors", "runs", "count"), [("2^5", 40, 10_920_184), ("7^3", 49, 61_479_419_904_000)]
)
def test_slices_are_saved_and_lent_at_any_point(factors, runs, count):
    with Control(threads=1, progress=False) as control:
        spec = count_spec(of.Problem(factors), runs, control, Only("slices").methods)
        job, worker, turns = spec.start(control), spec.start(control), 0
        while not job.finished():
            turns += 1
            batch = job.lend(turns, 2, 8, control)
            if turns % 2:
                job.take_back(turns, worker.work_on(batch, 0, control), control)
            state, job = job.save(), spec.start(control)
            job.load(state, control)
            job.advance(0, control)
    assert job.winner().name == "slices"
    assert job.count() == count
    assert turns > 4


def test_the_classes_go_on_when_the_slices_lack_memory():
    with Control(threads=1, progress=False) as control:
        job = count_spec(of.Problem("2^5"), 40, control, Only("slices").methods).start(control)
        control.memory = 400_000
        while not job.finished():
            job.advance(1, control)
    assert job.winner().name == "classes"
    assert job.count() == 10_920_184


@heavy
def test_the_slices_go_on_beyond_the_limits_of_the_classes():
    problem = of.Problem([2, 100], strength=1)
    central_trinomial = sum(math.comb(100, 2 * k) * math.comb(2 * k, k) for k in range(51))
    assert of.count_designs(problem, 200) == central_trinomial
