import math

import numpy as np
import pytest

import orthofrac as of
from engines import Only
from orthofrac import _core
from reference import (
    MEDIUM,
    count_up_to_switching,
    fiber,
    problem_group,
    random_problem,
    row_set,
)

slow, heavy = pytest.mark.slow, pytest.mark.heavy
CLASSES, GENERAL = Only("classes"), Only("classes", level_sets=False)


def streamed(problem, runs, **options):
    chunks = list(of.iter_designs(problem, runs, **options))
    return np.vstack([np.empty((0, math.prod(problem.levels)), int), *chunks])


@pytest.mark.parametrize(
    ("factors", "counts"),
    [
        ("2^5", {8: 60, 12: 224, 16: 1932, 20: 10752, 24: 55284, 4: 0, 10: 0}),
        ("2^6", {8: 240, 12: 2688, 16: 81420}),
        ("3^3", {9: 12, 18: 132, 27: 847}),
        ("3^4", {9: 72, 18: 31356}),
        ("2^4 3", {12: 288}),
        ("2^5 3", {12: 0}),
        ("4^3", {16: 576}),
        pytest.param("5^3", {25: 161280}, marks=heavy),
    ],
)
def test_labelled_designs(factors, counts):
    problem = of.Problem(factors)
    for runs, count in counts.items():
        designs = of.enumerate_designs(problem, runs)
        assert of.count_designs(problem, runs) == len(designs) == count
        if count < 20_000:
            assert np.array_equal(streamed(problem, runs), designs)
        assert (designs.sum(axis=1) == runs).all()


def test_single_replicates_and_sudokus():
    assert of.count_designs(of.Problem("2^5", max_replicates=1), 16) == 552
    sudoku = of.sudoku(2)
    assert np.array_equal(of.enumerate_designs(sudoku, 16), of.hilbert_basis(sudoku, max_runs=16))
    assert of.count_designs(sudoku, 32) == 95832
    classes = [of.Design(runs, sudoku) for runs in of.isomorphism_classes(sudoku, 16)]
    assert sorted(3072 // d.automorphism_order(sudoku) for d in classes) == [96, 192]
    assert all(d.satisfies(sudoku) and d.canonical(sudoku) == d for d in classes)


@pytest.mark.parametrize(
    ("n", "count", "classes"),
    [(6, 812_851_200, 12), pytest.param(7, 61_479_419_904_000, 147, marks=slow)],
)
def test_latin_squares(n, count, classes):
    problem = of.Problem([n] * 3)
    assert CLASSES.count_designs(problem, n * n) == count
    assert len(of.isomorphism_classes(problem, n * n)) == classes


SERIES = [
    ("2^16", 16, 2, [1, 3, 5, 11, 27, 55, 80, 87, 78, 58, 36, 18, 10, 5, 0]),
    ("3^7", 18, 2, [1, 4, 12, 10, 8, 3]),
    ("2^15", 32, 3, [1, 3, 5, 10, 17, 33, 34, 32, 22, 23, 12, 10, 5]),
    (
        "2^19",
        20,
        2,
        [1, 3, 3, 11, 75, 474, 1603, 2477, 2389, 1914, 1300, 730, 328, 124, 40, 11, 6, 3],
    ),
    ("3 2^5", 24, 2, [1, 4, 29, 573, 28745]),
    ("7 2^5", 28, 2, [1, 4, 25, 371, 21502]),
    pytest.param("2^9", 144, 4, [1, 5, 7, 35, 20, 0], marks=heavy),
    pytest.param("2^7", 24, 2, [1, 4, 10, 63, 1350, 57389], marks=heavy),
    pytest.param("3^5", 27, 2, [1, 9, 711, 187188], marks=heavy),
]


@pytest.mark.parametrize(("factors", "runs", "strength", "counts"), SERIES)
def test_series(factors, runs, strength, counts):
    problem = of.Problem(factors, strength=strength)
    series = of.isomorphism_series(problem, runs, dtype=np.int8)
    assert {k: len(classes) for k, classes in series.items()} == dict(enumerate(counts, strength))
    for k, classes in series.items():
        assert classes.shape[1:] == (runs, k)
        assert classes.dtype == np.int8
        for array in classes[:: 1 + len(classes) // 5]:
            design = of.Design(array, problem.levels[:k])
            assert design.strength() >= strength
            assert design.canonical() == design


@pytest.fixture
def jobs(monkeypatch):
    """The searches for classes that were made."""
    made, make = [], _core.ClassJob
    monkeypatch.setattr(_core, "ClassJob", lambda *given: made.append(make(*given)) or made[-1])
    return made


@pytest.mark.parametrize(
    ("factors", "runs", "strength", "count"),
    [
        ("2^9", 16, 2, 87),
        ("2^7", 20, 2, 474),
        ("3^6", 18, 2, 8),
        ("2 3^4", 18, 2, 48),
        ("4 2^5", 16, 2, 65),
        ("3 2^4", 24, 2, 573),
        ("2^7", 24, 3, 1),
        ("2^9", 32, 3, 34),
    ],
)
def test_level_sets_and_the_general_search(factors, runs, strength, count, jobs):
    problem = of.Problem(factors, strength=strength)
    fast = of.isomorphism_classes(problem, runs, threads=3)
    general = GENERAL.isomorphism_classes(problem, runs, threads=1)
    assert [job.by_level_sets() > 0 for job in jobs] == [True, False]
    assert len(general) == count
    assert np.array_equal(fast, general)
    assert fast.tolist() == sorted(fast.tolist())


@pytest.mark.parametrize(
    ("factors", "runs", "strength", "replicates"),
    [
        ("2^6", 72, 3, 2),
        ("2^7", 96, 4, None),
        ("2^6", 160, 4, None),
        ("2^7", 128, 5, None),
        ("3 2^5", 96, 4, None),
        ("6 3 2^4", 72, 3, None),  # some parents have hardly any symmetry
        pytest.param("4 2^5", 64, 3, 1, marks=heavy),
    ],
)
def test_the_lattice_and_the_general_search(factors, runs, strength, replicates, jobs):
    problem = of.Problem(factors, strength=strength, max_replicates=replicates)
    fast = of.isomorphism_classes(problem, runs)
    general = GENERAL.isomorphism_classes(problem, runs)
    assert [job.by_lattice() > 0 for job in jobs] == [True, False]
    assert len(general) > 0
    assert np.array_equal(fast, general)


def test_the_lattice_meets_each_class_once():
    """A list drops repeats, so only a count shows them."""
    problem = of.Problem("6 3 2^4", strength=3)
    fast = CLASSES.count_designs(problem, 72)
    assert fast == GENERAL.count_designs(problem, 72) > 0


@pytest.mark.parametrize("seed", range(12))
def test_the_lattice_on_random_problems(seed, jobs):
    random = np.random.default_rng(seed)
    first, strength = int(random.choice([2, 3, 4])), int(random.choice([3, 4]))
    levels = [first] + [2] * (strength + 1)
    unit = math.lcm(first, 2) * 2 ** (strength - 1) * (2 if first == 3 else 1)
    runs = unit * (64 // unit + 1)
    least = -(-runs // math.prod(levels))
    replicates = least + int(random.integers(2)) if strength == 3 else None
    problem = of.Problem(levels, strength=strength, max_replicates=replicates)
    fast = of.isomorphism_classes(problem, runs)
    assert np.array_equal(fast, GENERAL.isomorphism_classes(problem, runs))
    assert [job.by_lattice() > 0 for job in jobs] == [True, False]


@pytest.mark.parametrize(
    ("factors", "runs", "count"), [(8, 144, 20), pytest.param(8, 128, 1288, marks=heavy)]
)
def test_classes_of_strength_four(factors, runs, count):
    classes = of.isomorphism_classes(of.Problem([2] * factors, strength=4), runs)
    assert len(classes) == count
    assert count_up_to_switching(classes)
    assert not all(count_up_to_switching(part) for part in (classes[::2], classes[1::2]))


@pytest.mark.parametrize("replicates", [None, 1])
def test_the_order_of_the_factors_does_not_matter(replicates):
    def classes(levels):
        return of.isomorphism_classes(of.Problem(levels, max_replicates=replicates), 24)

    first = {of.Design(runs, [3, 2, 2, 2, 2]) for runs in classes([3, 2, 2, 2, 2])}
    moved = classes([2, 2, 3, 2, 2])
    assert {
        of.Design(runs[:, [2, 0, 1, 3, 4]], [3, 2, 2, 2, 2]).canonical() for runs in moved
    } == first
    series = of.isomorphism_series(of.Problem([2, 2, 3, 2, 2], max_replicates=replicates), 24)
    assert np.array_equal(series[5], moved)
    assert np.array_equal(series[4], classes([2, 2, 3, 2]))


@pytest.mark.parametrize("seed", range(60))
def test_random_problems_against_brute_force(seed):
    problem = random_problem(seed)
    group = problem_group(problem)
    for runs in (1, 2, 4, 6):
        expected = fiber(problem, runs)
        designs = of.enumerate_designs(problem, runs)
        assert designs.tolist() == sorted(expected.tolist(), reverse=True)
        assert np.array_equal(streamed(problem, runs, chunk_size=7), designs)
        assert CLASSES.count_designs(problem, runs) == len(expected)
        left = row_set(expected)
        for array in of.isomorphism_classes(problem, runs):
            design = of.Design(array, problem)
            orbit = row_set(design.counts()[group])
            assert orbit <= left
            assert design.automorphism_order(problem) * len(orbit) == len(group)
            assert of.Design.from_counts(problem, min(orbit)).canonical(problem) == design
            left -= orbit
        assert not left


@pytest.mark.parametrize("seed", range(400, 440))
def test_class_orbits_sum_to_the_plain_count(seed):
    problem = random_problem(seed, [*MEDIUM[-5:], (2, 2, 2, 3), (2, 2, 2, 2, 2), (3, 3, 3)])
    for runs in (4, 6, 8, 12):
        count = CLASSES.count_designs(problem, runs)
        if count > 3000:
            break
        assert len(streamed(problem, runs)) == count


@pytest.mark.parametrize(
    "conditions",
    [
        {"interactions": [(0, 1), (0, 2)]},
        {"interactions": [(1, 2, 3)]},
        {"projections": [(0, 1, 2), (2, 3), (3, 4), (0, 4)]},
        {"strength": 2, "terms": [(1, 1, 1, 0, 0), (0, 1, 1, 1, 1)]},
        {"strength": 2, "forbid": [{0: 0, 1: 0, 2: 0}, {2: 1, 3: 1, 4: 0}]},
    ],
)
def test_conditions_on_five_factors(conditions):
    problem = of.Problem("2^5", **conditions)
    runs = 8 if "projections" in conditions else 16
    designs = of.enumerate_designs(problem, runs)
    assert len(designs) > 0
    assert np.array_equal(streamed(problem, runs), designs)


@heavy
def test_conditions_without_the_full_factorial():
    # In 16 runs the interaction takes the place of a fifteenth factor.
    problem = of.Problem("2^14", interactions=[(3, 9)])
    classes = [of.Design(runs, problem) for runs in of.isomorphism_classes(problem, 16)]
    assert classes
    assert all(design.satisfies(problem) for design in classes)
    assert of.count_designs(of.Problem("2^15", interactions=[(3, 9)]), 16) == 0


@heavy
def test_counts_outgrow_int64_and_runs_are_not_listed():
    assert of.count_designs(of.Problem("21^2", strength=1), 21) == math.factorial(21)
    assert of.count_designs(of.Problem("2^3"), 4000) == 1001
    assert of.enumerate_designs(of.Problem("2^3"), 1200).max() == 300
    assert of.count_designs(of.Problem("2^30"), 24) == 0


def test_a_list_too_large_names_the_alternatives():
    with pytest.raises(of.TooLargeError, match=r"iter_designs.*count_designs"):
        of.enumerate_designs(of.Problem("7^3"), 49)
    chunk = next(of.iter_designs(of.Problem("7^3"), 49, chunk_size=100))
    assert len(row_set(chunk)) == 100
    assert not (chunk @ of.cyclotomic_matrix(of.Problem("7^3")).T).any()


@pytest.mark.parametrize("threads", [1, 2, 7])
def test_chunks_do_not_depend_on_the_threads(threads):
    problem = of.Problem("2^5")
    chunks = list(of.iter_designs(problem, 20, chunk_size=4000, threads=threads))
    assert [len(chunk) for chunk in chunks] == [4000, 4000, 2752]
    assert np.array_equal(np.vstack(chunks), of.enumerate_designs(problem, 20))
