import itertools
import pickle
from collections import Counter
from fractions import Fraction

import numpy as np
import pytest

import orthofrac as of
from fedorov import efficiency, model_matrix
from reference import MEDIUM, fiber, random_problem

heavy = pytest.mark.heavy

SMALLEST = {
    2: {
        8: ["2^7", "2^4 4"],
        12: ["2^11", "2^4 3", "2^2 6"],
        18: ["2 3^7", "3^6 6"],
        20: ["2^8 5"],
        24: ["2^5 3", "2^3 6", "2^5 3 4"],
        32: ["4^6"],
        36: ["2^3 3^4", "2^11 3^12", "2 3^8"],
        54: ["3^25"],
        72: ["2^4 3^2 4"],
        100: ["10^4"],
        104: ["2^100"],
    },
    3: {27: ["3^4"], 32: ["2^4 4^2"], 40: ["2^6 5"], 48: ["2^9 3"], 54: ["2 3^5"], 64: ["4^6"]},
}


@pytest.mark.parametrize(
    ("factors", "strength", "runs"),
    [
        pytest.param(factors, strength, runs, marks=[heavy] if runs > 20 else [])
        for strength, sizes in SMALLEST.items()
        for runs, cases in sizes.items()
        for factors in cases
    ],
)
def test_smallest_designs(factors, strength, runs):
    design = of.find(of.Problem(factors, strength=strength), seed=0)
    assert len(design) == design.size_lower_bound == runs
    assert design.size_proved_minimal
    subsets = itertools.combinations(range(len(design.levels)), strength)
    assert all(map(design.projects_onto, subsets))


@pytest.mark.parametrize(
    ("factors", "runs", "words"),
    [
        ("2^4 3", 12, "16/9 1"),
        ("2^8", 16, "0 14"),
        ("2^9", 16, "4 14"),
        ("2^12", 16, "16 39"),
        ("3^5", 18, "5 15/2"),
        ("3^7", 18, "22 69/2"),
        ("2 3^4", 18, "7/2 9/2"),
        ("2^7", 20, "7/5 51/25"),
        ("2^9", 20, "84/25 54/5"),
    ],
)
def test_least_aberration(factors, runs, words):
    design = of.find(of.Problem(factors), runs, seed=1)
    assert of.Design(design.array).gwlp()[3:5] == tuple(map(Fraction, words.split()))
    assert design.aberration_proved_minimal
    assert design.aberration_lower_bound == design.gwlp()


@heavy
def test_more_time_proves_a_published_record():
    design = of.find(of.Problem("2^5 3 4"), 24, seed=0, time_limit=300)
    assert design.gwlp()[3] == Fraction(7, 3)
    assert design.aberration_proved_minimal


@heavy
def test_a_published_experiment_is_beaten():
    design = of.find(of.Problem("2^4 3^2 4"), 72, seed=0)
    assert design.aberration_lower_bound[3] <= design.gwlp()[3] < Fraction(73, 162)


@pytest.mark.parametrize("seed", range(40))
def test_random_problems_against_brute_force(seed):
    problem = random_problem(seed, MEDIUM[:7])
    fibers = {runs: fiber(problem, runs) for runs in range(1, 7)}
    estimable = []
    for runs, counts in fibers.items():
        designs = [of.Design.from_counts(problem, y) for y in counts]
        able = [d for d in designs if efficiency(model_matrix(d.array, d.levels, [])) > 0]
        estimable += [runs] * bool(able)
        if not designs:
            with pytest.raises(of.InfeasibleError):
                of.find(problem, runs, seed=seed)
        elif len(designs) < 400:
            least = min(design.gwlp() for design in designs)
            found = of.find(problem, runs, seed=seed)
            assert found.satisfies(problem)
            assert (found.d_efficiency() > 0) == bool(able)
            if not able or all(design in able for design in designs if design.gwlp() == least):
                assert found.gwlp() == least
                assert found.aberration_proved_minimal
    try:
        found = of.find(problem, seed=seed)
    except of.InfeasibleError:
        assert not estimable
    else:
        assert efficiency(model_matrix(found.array, found.levels, [])) > 0
        assert found.satisfies(problem)
        assert found.size_proved_minimal
        assert len(found) == estimable[0] if estimable else len(found) > 6
    sizes = [runs for runs, counts in fibers.items() if len(counts)]
    assert of.run_sizes(problem, 6, seed=seed) == (sizes, [])


@pytest.mark.parametrize(
    ("problem", "runs", "message"),
    [
        (of.Problem("2 3 4"), 20, "multiple of 24 runs.*24 and 48"),
        (of.Problem("2^5 3"), 12, "exhaustive search.*24 and 36"),
        (of.Problem("2^9"), 8, "Rao.*12 and 16"),
        (of.Problem("3^8"), 18, "Bose-Bush.*27"),
        (of.Problem("2^5", interactions=[(0, 1), (2, 3), (0, 4)]), 8, "16"),
        (
            of.Problem({"t": [150, 180], "c": 3}, forbid=[{"t": 180, "c": 2}]),
            None,
            "t = 180, c = 2",
        ),
        (of.Problem("2^3", forbid=[{0: 0, 1: 0, 2: 0}, {0: 0, 1: 0, 2: 1}]), 8, "X1 and X2"),
        (of.Problem("2^3", forbid=[{0: 0, 1: 0, 2: 0}, {0: 1, 1: 1, 2: 1}]), None, "any size"),
        (of.Problem("2^3", max_replicates=1), 12, "max_replicates allows at most 8"),
    ],
)
def test_an_impossible_request_gives_the_reason(problem, runs, message):
    with pytest.raises(of.InfeasibleError, match=message):
        of.find(problem, runs)


def test_not_found_is_not_impossible():
    with pytest.raises(of.IncompleteError, match="not proved"):
        of.find(of.Problem("10^5"), 100, time_limit=0.3)


@heavy
def test_out_of_time_with_a_design_in_hand():
    design = of.find(of.Problem("10^5"), time_limit=3)
    assert design.strength() >= 2
    assert design.size_lower_bound == 100 < len(design)
    assert not design.size_proved_minimal


@heavy
def test_interactions():
    problem = of.Problem("2^5 3", interactions=[(0, 1), (2, 5)])
    design = of.find(problem, seed=0)
    assert len(design) == 24
    assert all(map(design.is_centred, problem.terms()))
    assert len(of.find(of.Problem("2^14", interactions=[(3, 9)]), seed=0)) == 16


@pytest.mark.parametrize(
    ("problem", "options", "runs"),
    [
        (of.Problem("2^5", strength=1), {}, 6),
        (of.Problem("2^5", strength=1), {"regular": True}, 8),
        (of.Problem("2^5", strength=1), {"blocks": 2}, 8),
        (of.Problem("2^5", strength=1), {"hard_to_change": [0]}, 8),
        (of.Problem("3^4 2", strength=1), {}, 12),
        (of.Problem("2^9", projections=[(0, 1, 2)]), {}, 16),
        (of.Problem("3^3 2", terms=[(1, 1, 1, 0)]), {}, 9),
    ],
)
def test_weak_conditions_without_a_size_estimate_the_model(problem, options, runs):
    design = of.find(problem, seed=1, **options)
    assert (len(design), design.satisfies(problem)) == (runs, True)
    assert design.size_proved_minimal != ("regular" in options)
    assert efficiency(model_matrix(design.array, design.levels, [], design.blocks)) > 0.7


@pytest.mark.parametrize(
    ("problem", "options", "message"),
    [
        (of.Problem("2^2", strength=1, forbid=[{0: 1, 1: 0}]), {}, "can estimate X2"),
        (of.Problem("2^4", strength=1), {"hard_to_change": [0, 1], "whole_plots": 2}, "at least 3"),
    ],
)
def test_weak_conditions_that_lose_an_effect_at_every_size(problem, options, message):
    with pytest.raises(of.InfeasibleError, match=message):
        of.find(problem, seed=1, **options)


def test_forbid_and_include_by_label():
    factors = {
        "temp": [150, 180],
        "catalyst": ["A", "B", "C"],
        "mixer": ["slow", "fast"],
        "pH": [5, 7],
    }
    problem = of.Problem(factors, forbid=[{"temp": 180, "catalyst": "C", "mixer": "fast"}])
    made = [[180, "A", "fast", 7], [180, "A", "fast", 7], [150, "B", "slow", 5]]
    design = of.find(problem, include=made, seed=0)
    assert design.array[:3].tolist() == [[1, 0, 1, 1], [1, 0, 1, 1], [0, 1, 0, 0]]
    assert design.satisfies(problem)
    assert design.labels == problem.labels
    assert (len(design), design.size_proved_minimal) == (24, True)


def test_a_design_is_extended():
    problem = of.Problem("2^5")
    first = of.find(problem, 8, seed=0)
    both = of.find(problem, 16, include=first, seed=0)
    assert np.array_equal(both.array[:8], first.array)
    assert both.gwlp() < first.gwlp()
    with pytest.raises(of.InfeasibleError, match="8 runs are to be included"):
        of.find(problem, 4, include=first)


@pytest.mark.parametrize(
    ("problem", "blocks", "runs"),
    [
        (of.Problem("2^3"), 2, 8),
        (of.Problem("3^3"), 3, 9),
        (of.Problem("2^3", max_replicates=1), 4, 8),
        (of.Problem("2^4", strength=3), 4, 8),
        (of.Problem("2^4", interactions=[(0, 1)]), 2, 8),
        (of.Problem("2^3"), 1, 4),
    ],
)
def test_blocks(problem, blocks, runs):
    design = of.find(problem, blocks=blocks, seed=0)
    assert design.array.shape == (runs, len(problem.levels))
    assert design.satisfies(problem)
    for column, n in zip(design.array.T, problem.levels, strict=True):
        cells = Counter(zip(column, design.blocks, strict=True))
        assert list(cells.values()) == [runs // (n * blocks)] * (n * blocks)


def test_nearly_meets_the_published_least():
    design = of.find(of.Problem("2^2 4 8"), 16, nearly=True, seed=0)
    assert design.gwlp()[1:3] == design.aberration_lower_bound[1:3] == (0, 1)
    assert not design.size_proved_minimal
    assert "A_1 = 0, A_2 = 1" in design.summary()


@heavy
def test_nearly_for_a_large_factorial():
    design = of.find(of.Problem("2^3 3 4^4 5^3"), 60, nearly=True, seed=0)
    assert design.gwlp()[1] == 0
    assert design.gwlp()[2] < 0.75
    assert design.d_efficiency() > 0.97


def test_nearly_keeps_the_exclusions():
    problem = of.Problem("2^3 3", forbid=[{0: 0, 3: 2}], max_replicates=1)
    design = of.find(problem, 11, nearly=True, include=[[1, 1, 1, 2]], seed=0)
    assert design.array[0].tolist() == [1, 1, 1, 2]
    assert design.margin([0, 3])[0, 2] == 0
    assert design.counts().max() == 1
    assert design.gwlp()[1] == Fraction(5, 121)
    assert len(of.find(problem, nearly=True, seed=0)) == 12
    assert of.find(of.Problem("2^7"), 12, nearly=True, seed=0).strength() == 2


@heavy
def test_a_seed_gives_the_same_design_on_any_threads():
    problem = of.Problem("3 2 6 2 3 2 2")
    designs = [of.find(problem, seed=3, threads=threads) for threads in (1, 2, 4)]
    assert designs[0] == designs[1] == designs[2]


def test_the_facts_survive_a_pickle():
    design = of.find(of.Problem("2^4"), blocks=2, seed=0)
    twin = pickle.loads(pickle.dumps(design))
    assert twin.summary() == design.summary()
    assert np.array_equal(twin.blocks, design.blocks)


@heavy
@pytest.mark.parametrize(("factors", "runs"), [("2^10", 5000), ("2^20 3", 3000)])
def test_a_large_given_size(factors, runs):
    design = of.find(of.Problem(factors), runs, seed=0)
    assert len(design) == runs
    assert design.gwlp()[1:3] == (0, 0)


def test_run_sizes():
    assert of.run_sizes(of.Problem("2^5 3"), 50) == ([24, 36, 48], [])
    assert of.run_sizes(of.Problem("2^4", max_replicates=1), 40) == ([8, 16], [])
