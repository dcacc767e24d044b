import itertools
import math
import pickle
from fractions import Fraction

import numpy as np
import pytest

import orthofrac as of
from orthofrac._base.control import Control
from orthofrac._design import word_lengths
from orthofrac._design.plot import aliasing
from reference import MEDIUM, characters, fiber, random_problem, row_set

LEVELS = [(2, 2, 2, 2), (3, 3, 3), (2, 3, 4), (6, 4), (12, 2), (5, 5), (2, 7, 3)]


def random_design(seed):
    rng = np.random.default_rng(seed)
    levels = LEVELS[seed % len(LEVELS)]
    runs = rng.integers(0, levels, (rng.integers(1, 9), len(levels)))
    for _ in range(seed % 3):  # whole cosets make some terms centred
        step = rng.integers(0, levels)
        runs = np.vstack([(runs + k * step) % levels for k in range(math.lcm(*levels))])[:600]
    return of.Design(runs, levels)


@pytest.mark.parametrize("seed", range(42))
def test_analysis_against_the_definitions(seed):
    design = random_design(seed)
    levels, counts = design.levels, design.counts()
    terms = list(np.ndindex(levels))
    values = characters(levels, terms)
    c = values.conj() @ counts / len(counts)
    assert np.allclose(design.coefficients().ravel(), c)
    nonzero = {alpha for alpha, x in zip(terms, c, strict=True) if abs(x) > 1e-9}
    assert set(design.polynomial()) == nonzero
    assert {alpha for alpha in terms if not design.is_centred(alpha)} == nonzero
    assert np.allclose([design.mean(alpha) for alpha in terms], values @ counts / len(design))

    words = np.bincount(np.count_nonzero(terms, axis=1), np.abs(c / c[0]) ** 2)
    assert np.allclose(np.array(design.gwlp(), float), words)
    balanced = [
        all(map(design.projects_onto, itertools.combinations(range(len(levels)), t)))
        for t in range(len(levels) + 1)
    ]
    assert design.strength() == sum(balanced) - 1
    assert np.array_equal(design.margin([1, 0]), counts.reshape(*levels[:2], -1).sum(axis=2).T)

    problem = of.Problem(levels)
    for coefficients in (design.coefficients(), design.polynomial()):
        assert np.array_equal(of.Design.from_coefficients(problem, coefficients).counts(), counts)


@pytest.mark.parametrize("seed", range(14))
def test_coefficients_to_and_from_strata(seed):
    design = random_design(seed)
    coefficients = design.coefficients()
    for alpha in np.ndindex(design.levels):
        counts = design.strata_counts(alpha)
        for beta, c in of.coefficients_from_strata(design.levels, alpha, counts).items():
            assert np.isclose(c, coefficients[beta])
        for given in (coefficients, design.polynomial()):
            assert np.array_equal(of.strata_from_coefficients(design.levels, alpha, given), counts)


@pytest.mark.parametrize("levels", [(2, 2, 2), (4, 2), (3, 3), (6,)])
def test_regular_means_coset(levels):
    points = list(np.ndindex(levels))
    for size in range(1, len(points) + 1):
        for runs in itertools.combinations(points, size):
            a = np.array(runs)
            closed = row_set(((a[:, None] + a - a[0]) % levels).reshape(-1, len(levels)))
            assert of.Design(a, levels).is_regular() == (closed == set(runs))
    assert not of.Design(points * 2, levels).is_regular()


@pytest.mark.parametrize("seed", range(25))
def test_satisfies_against_brute_force(seed):
    problem = random_problem(seed, MEDIUM[:6])
    designs = row_set(fiber(problem, 4))
    for counts in fiber(of.Problem(problem.levels, strength=0), 4)[::3]:
        design = of.Design.from_counts(problem, counts)
        assert design.satisfies(problem) == (tuple(counts) in designs)


@pytest.mark.parametrize("copies", [1, 40])
@pytest.mark.parametrize(("factors", "runs"), [("2^7", 8), ("2^4 3", 24), ("2^8", 16)])
def test_strength_by_pairs_of_runs_and_by_margins(factors, runs, copies):
    """Few runs are checked by their pairs, and many by their margins."""
    array = np.tile(of.find(of.Problem(factors), runs, seed=0).array, (copies, 1))
    spoilt = array.copy()
    spoilt[[0, -1], -1] = np.array([1, 0]) if spoilt[0, -1] == 0 else [0, 1]
    for design in map(of.Design, (array, spoilt)):
        meets = [design.satisfies(of.Problem(factors, strength=t)) for t in range(5)]
        assert meets == [t <= design.strength() for t in range(5)]


def test_satisfies_interactions():
    problem = of.Problem("2^4", interactions=[(0, 1)])
    weaker = of.Problem("2^4")
    designs = [of.Design.from_counts(weaker, y) for y in of.hilbert_basis(weaker)]
    expected = [all(map(d.is_centred, problem.terms())) for d in designs]
    assert [d.satisfies(problem) for d in designs] == expected
    assert set(expected) == {True, False}


def test_large_designs_need_only_their_runs():
    hadamard = np.array([[1]])
    for _ in range(7):
        hadamard = np.block([[hadamard, hadamard], [hadamard, -hadamard]])
    design = of.Design(hadamard[:, 1:])
    assert design.gwlp()[3] == 127 * 126 // 6
    assert sum(design.gwlp()) == 2**127 // 128
    assert design.is_regular()
    assert design.satisfies(of.Problem("2^127"))
    assert not design.satisfies(of.Problem("2^127", strength=3))
    with pytest.raises(of.TooLargeError, match="points"):
        design.counts()


@pytest.mark.parametrize("seed", range(30))
def test_word_lengths_by_margins_are_those_by_pairs(seed):
    rng = np.random.default_rng(seed)
    levels = rng.choice([2, 2, 3, 5, 70][: 4 + seed % 2], rng.integers(1, 7)).tolist()
    runs = rng.integers(0, levels, (rng.choice([1, 9, 300, 1500]), len(levels)))
    longest = rng.integers(1, len(levels) + 1)
    expected = word_lengths.by_pairs(runs, levels, Control())[: longest + 1]
    assert word_lengths.by_margins(runs, levels, longest, Control()) == expected


def test_the_short_words_of_a_long_design_compare_no_pairs(answers):
    used = answers("agreement_counts", "margin_squares")
    base = np.random.default_rng(0).integers(0, 5, (1000, 12))
    design = of.Design(np.vstack([(base + k) % 5 for k in range(5)] * 2))
    assert (design.strength(), design.gwlp(max_length=1)) == (1, (1, 0))
    assert set(used) == {"margin_squares"}


def test_word_lengths_with_many_level_counts():
    levels = list(range(2, 20))
    design = of.Design(np.random.default_rng(0).integers(0, levels, (300, 18)), levels)
    first = sum(
        n * sum(design.margin(j).tolist()[k] ** 2 for k in range(n)) for j, n in enumerate(levels)
    )
    assert design.gwlp()[1] == Fraction(first, 300**2) - 18
    assert sum(design.gwlp()) == Fraction(math.prod(levels), 300)


def test_coding():
    design = of.Design([[-1, "b", 180, 0], [1, "a", 150, 2], [1, "b", 150, 1]])
    assert design.labels == ((1, -1), ("a", "b"), (150, 180), (0, 1, 2))
    assert design.array.tolist() == [[1, 1, 1, 0], [0, 0, 0, 2], [0, 1, 0, 1]]
    assert of.Design([[1, -1], [1, 1]], [2, 2]).array.tolist() == [[0, 1], [0, 0]]
    named = {"temp": [180, 150], "dose": [1, 2, 3]}
    assert of.Design([[150, 1], [180, 2]], named).array.tolist() == [[1, 0], [0, 1]]
    assert of.Design([[1, 1], [0, 2]], of.Problem(named)).array.tolist() == [[1, 1], [0, 2]]
    assert of.Design([[150, 1]], named).margin("temp").tolist() == [0, 1]


def test_a_table_is_all_codes_or_all_labels():
    problem = of.Problem({"coat": [1, 2], "pH": [5, 7]})
    assert of.Design([[1, 5], [1, 7]], problem).array.tolist() == [[0, 0], [0, 1]]
    with pytest.raises(ValueError, match=r"for coat; expected the levels .*since pH has labels"):
        of.Design([[0, 5], [1, 7]], problem)
    either = {"coat": [1, 2], "dose": [1, 2, 3]}
    with pytest.raises(ValueError, match="as labels or as codes"):
        of.Design([[1, 2]], of.Problem(either))
    assert of.Design([[1, 2]], either).array.tolist() == [[0, 1]]
    assert of.Design(np.array([[1, 2]]), of.Problem(either)).array.tolist() == [[1, 2]]
    codes, turned = of.Design([[0, 0]], "2^2"), {"a": [1, 0], "b": [5, 7]}
    assert not codes.satisfies(of.Problem(turned, strength=0, forbid=[{"a": 1, "b": 5}]))


def test_one_mismatched_heading_is_an_error():
    problem = of.Problem({"a": [1, 2], "b": [1, 2], "c": [1, 2]})
    design = of.Design([[1, 2, 1], [2, 1, 1], [1, 1, 2], [2, 2, 2]], names=["b", "a", "see"])
    for call in (design.satisfies, lambda problem: of.Design(design.to_pandas(), problem)):
        with pytest.raises(ValueError, match="no column is named 'c'"):
            call(problem)


def test_zero_and_one_are_labels_like_any_others():
    design = of.Design.from_generators({"dose": [0, 1], "t": [10, 20], "u": [1, 2]}, "u=dose:t")
    assert design.to_pandas().to_numpy().tolist() == [
        [0, 10, 2],
        [1, 10, 1],
        [0, 20, 1],
        [1, 20, 2],
    ]
    assert of.Sheet(design, coded=True, randomize=False).to_pandas().dose.tolist() == [-1, 1] * 2
    for own in (design, of.Design([[0, 0, 0], [0, 1, 1], [1, 0, 1], [1, 1, 0]])):
        copies = of.Design(own.to_pandas()), pickle.loads(pickle.dumps(own))
        assert {copy.generators() for copy in copies} == {own.generators()}


def test_mean_of_each_kind_of_response():
    design = of.Design([[0, 0], [1, 0], [1, 1]], [2, 2])
    assert design.mean((1, 0)) == pytest.approx(-1 / 3)
    assert design.mean({(0, 0): 2, (0, 1): 3}) == pytest.approx(3)
    assert design.mean(lambda x: x[0] * x[1]) == pytest.approx(1 / 3)
    assert design.mean([3, 4, 8]) == 5
    assert design.mean([[1, 100], [2, 6]]) == 3


def test_immutable_and_picklable():
    source = np.array([[0, 1], [1, 2]])
    design = of.Design(source, {"a": ["x", "y"], "b": 3})
    source[0, 0] = 1
    twin = pickle.loads(pickle.dumps(design))
    assert twin == design
    assert twin.array.tolist() == [[0, 1], [1, 2]]
    for d in (design, twin):
        with pytest.raises(ValueError, match="read-only"):
            d.array[0, 0] = 1


def test_randomized_keeps_the_design_and_the_included_runs():
    design = of.find(of.Problem("2^3 3"), include=[[1, 1, 1, 2], [0, 0, 0, 1]], seed=0)
    shuffled = design.randomized(4)
    assert shuffled == design.randomized(4) != design
    assert np.array_equal(shuffled.counts(), design.counts())
    assert np.array_equal(shuffled.array[:2], design.array[:2])
    assert shuffled.summary() == design.summary()


def test_generalized_resolution():
    def resolution(factors, runs):
        return of.find(of.Problem(factors), runs, seed=0).generalized_resolution()

    assert resolution("2^11", 12) == pytest.approx(3 + 2 / 3)
    assert resolution("2^7", 8) == 3
    assert resolution("2^8", 16) == 4
    assert resolution("2 3", 6) == math.inf
    design = of.Design(
        np.random.default_rng(0).permuted(np.arange(12)[:, None] % [2, 3, 4, 3], axis=0)
    )
    pairs = [of.Design(design.array[:, s]) for s in itertools.combinations(range(4), 2)]
    worst = max(pair.gwlp()[2] / (min(pair.levels) - 1) for pair in pairs)
    assert design.generalized_resolution() == pytest.approx(3 - math.sqrt(worst))


def test_d_efficiency():
    assert of.Design([[0, 0], [0, 1], [1, 0]]).d_efficiency() == pytest.approx(16 ** (1 / 3) / 3)
    assert of.Design([[0, 0], [1, 1]] * 3).d_efficiency() == 0
    assert of.find(of.Problem("2 3^4"), seed=0).d_efficiency() == pytest.approx(1)


def test_the_aliasing_map():
    design = of.find(of.Problem("2^3"), seed=0)
    names, table = aliasing(design.array, design._factors)
    assert names == ["X1", "X2", "X3", "X1:X2", "X1:X3", "X2:X3"]
    assert np.allclose(table, np.eye(6) + np.eye(6)[::-1])
