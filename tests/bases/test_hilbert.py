import numpy as np
import pytest

import orthofrac as of
from orthofrac._base import memory
from reference import (
    MEDIUM,
    problem_group,
    random_matrix,
    random_problem,
    row_set,
    sizes,
)

ENGINES = ["native", "4ti2"]


@pytest.mark.parametrize(
    ("factors", "strength", "count"),
    [
        ("2^4", 2, 26),
        ("2^5", 3, 28),
        ("2^5", 1, 3192),
        ("2^3 4", 2, 13656),
        ("2 4 2 2", 2, 13656),
        ("2^3 3", 1, 8304),
        ("2 3 4", 2, 175),
        ("2^6", 4, 78),
        ("7^2", 1, 5040),
    ],
)
def test_known_sizes(factors, strength, count):
    problem = of.Problem(factors, strength=strength)
    assert len(of.hilbert_basis(problem)) == count
    assert of.hilbert_orbits(problem)[1].sum() == count


@pytest.mark.parametrize("seed", range(1000, 1060))
def test_the_race_against_4ti2(seed):
    """Some of these have no solution. test_strategies.py has each strategy alone."""
    system = random_problem(seed, MEDIUM) if seed % 2 else random_matrix(seed)
    max_runs = [None, 6, 12][seed % 3]
    expected = of.hilbert_basis(system, max_runs=max_runs, engine="4ti2")
    assert np.array_equal(of.hilbert_basis(system, max_runs=max_runs), expected)


@pytest.mark.parametrize("seed", range(200, 240))
def test_the_forms_have_the_same_solutions(seed):
    problem = random_problem(seed, MEDIUM)
    expected = of.hilbert_basis(problem, form="cyclotomic")
    assert np.array_equal(of.hilbert_basis(problem), expected)
    # Whole projections can be written in every form.
    closed = of.Problem(
        problem.levels, strength=0, projections=[np.flatnonzero(a) for a in problem.terms()]
    )
    bases = [of.hilbert_basis(closed, form=form) for form in ("strata", "margins", "cyclotomic")]
    assert np.array_equal(bases[0], bases[1])
    assert np.array_equal(bases[0], bases[2])


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("seed", range(300, 320))
def test_orbits_against_the_listed_group(seed, engine):
    problem = random_problem(seed)
    group = problem_group(problem)
    expected = {}
    left = row_set(of.hilbert_basis(problem))
    while left:
        orbit = row_set(np.array(left.pop())[group])
        expected[max(orbit)] = len(orbit)
        left -= orbit
    representatives, counts = of.hilbert_orbits(problem, engine=engine)
    assert dict(zip(map(tuple, representatives.tolist()), counts, strict=True)) == expected


def test_orbits_too_large_to_list(monkeypatch):
    monkeypatch.setattr(memory, "table_limit", lambda: 1e8)
    problem = of.Problem("5^3")
    representatives, counts = of.hilbert_orbits(problem, max_runs=25)
    assert (len(representatives), counts.sum()) == (2, 161_280)
    with pytest.raises(of.TooLargeError, match=r"161280 elements.*hilbert_orbits"):
        of.hilbert_basis(problem, max_runs=25)


def test_order_is_graded_and_independent_of_threads():
    problem = of.Problem("2^3 3", strength=1)
    basis = of.hilbert_basis(problem, threads=1)
    assert basis.dtype == np.int64
    assert basis.flags.c_contiguous
    assert basis.tolist() == sorted(basis.tolist(), key=lambda y: (sum(y), [-x for x in y]))
    for threads in (2, 5):
        assert np.array_equal(of.hilbert_basis(problem, threads=threads), basis)


@pytest.mark.parametrize(("upper", "max_runs"), [(1, None), (2, 24), (None, 27), (3, 1000), (0, 8)])
def test_bounds_select_from_the_whole_basis(upper, max_runs):
    problem = of.Problem("2^5")
    whole = of.hilbert_basis(problem)
    kept = (whole.max(axis=1) <= (99 if upper is None else upper)) & (
        whole.sum(axis=1) <= (max_runs or 99)
    )
    assert np.array_equal(of.hilbert_basis(problem, upper=upper, max_runs=max_runs), whole[kept])


def test_forbidden_points_give_a_face():
    whole = of.hilbert_basis(of.Problem("2^5"))
    face = of.hilbert_basis(of.Problem("2^5", forbid=[{0: 0, 1: 0, 2: 0, 3: 0}]))
    assert np.array_equal(face, whole[~whole[:, :2].any(axis=1)])


B = 2**32 + 1


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize(
    ("matrix", "expected"),
    [
        (np.zeros((0, 2), int), [[1, 0], [0, 1]]),
        ([[0, 0]], [[1, 0], [0, 1]]),
        (np.zeros((2, 0), int), []),
        (np.eye(3), []),
        ([[1, 1, 1]], []),
        ([[1, 1, 0]], [[0, 0, 1]]),
        ([[70000, -1, 0], [0, 70000, -1]], [[1, 70000, 70000**2]]),
        ([[B, 1, 0], [0, B, 1]], []),
        ([[2**63 - 1, -(2**63) + 2]], [[2**63 - 2, 2**63 - 1]]),
        ([[B, -1, -B]], [[1, 0, 1], [1, B, 0]]),
        ([[1, 1, -200]], [[200 - k, k, 1] for k in range(201)]),
    ],
)
def test_edge_cases(matrix, expected, engine):
    basis = of.hilbert_basis(matrix, engine=engine)
    assert basis.tolist() == expected
    assert basis.shape == (len(expected), np.shape(matrix)[1])


@pytest.mark.parametrize("engine", ENGINES)
def test_entries_past_int64(engine):
    with pytest.raises(of.TooLargeError, match="int64"):
        of.hilbert_basis([[B, -1, 0], [0, B, -1]], engine=engine)


@pytest.mark.parametrize("scale", [50, 2**20, 2**29, 2**45, 2**56])
def test_wide_entries_follow_a_scaled_column(scale):
    """A column that is a large multiple of another takes each width of integer in turn."""
    matrix = random_matrix(1)
    basis = of.hilbert_basis(matrix)
    tied = np.zeros((1, 7), int)
    tied[0, [2, 6]] = scale, -1
    wide = of.hilbert_basis(np.vstack([np.pad(matrix, ((0, 0), (0, 1))), tied]))
    assert row_set(wide) == row_set(np.column_stack([basis, basis[:, 2] * scale]))


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("form", ["auto", "strata", "margins", "cyclotomic"])
def test_extreme_problems(form, engine):
    def basis(problem, **options):
        return of.hilbert_basis(problem, form=form, engine=engine, **options)

    assert np.array_equal(basis(of.Problem([2, 3], strength=0)), np.eye(6))
    assert sizes(basis(of.Problem([2, 3]))) == {6: 1}
    assert basis(of.Problem([2, 3], forbid=[{0: 0, 1: 0}])).shape == (0, 6)
    assert basis(of.Problem([2, 3], forbid=[{0: 0}, {0: 1}])).shape == (0, 6)
    assert basis(of.Problem("2^3"), max_runs=3).shape == (0, 8)
    assert basis(of.Problem("2^3"), max_runs=0).shape == (0, 8)


@pytest.mark.parametrize("form", ["margins", "cyclotomic", "strata"])
@pytest.mark.parametrize("seed", range(30))
def test_unimodular_equations_end_the_sweep_at_the_least_degree(seed, form, alone):
    rng = np.random.default_rng(seed)
    levels = [(3, 3), (2, 4), (4, 4), (2, 2, 3), (3, 4), (2, 6)][seed % 6]
    upper, expected = [None, 1, 2][rng.integers(3)], []
    while not len(expected):
        forbid = [dict(enumerate(rng.integers(levels).tolist())) for _ in range(rng.integers(4))]
        problem = of.Problem(levels, projections=[[0], range(1, len(levels))], forbid=forbid)
        expected = of.hilbert_basis(problem, upper=upper, engine="4ti2")
    assert np.array_equal(alone("sweep").hilbert_basis(problem, form=form, upper=upper), expected)


@pytest.mark.parametrize(
    ("factors", "strength"), [("2 3 4", 2), ("4 2 4", 2), ("3 5 2", 2), ("2 3 2 4", 3), ("2^5", 4)]
)
def test_columns_that_follow_others_do_not_hide_unimodularity(factors, strength, alone):
    problem = of.Problem(factors, strength=strength)
    expected = of.hilbert_basis(problem, engine="4ti2")
    assert np.array_equal(alone("sweep").hilbert_basis(problem), expected)


@pytest.mark.parametrize("seed", range(20))
def test_the_sweep_ends_early_only_where_nothing_is_left(seed, alone):
    """Equal sums on the vertices of a graph, with the equations mixed. The rule holds if the graph
    is bipartite; odd cycles give elements of twice the least degree."""
    rng = np.random.default_rng(seed)
    sweep = alone("sweep")
    for _ in range(10):
        pairs = np.argwhere(np.triu(rng.random((6, 6)) < 0.6, 1))
        if rng.random() < 0.5:
            pairs = pairs[pairs.sum(axis=1) % 2 == 1]
        pairs = np.vstack([pairs, [[0, 1], [2, 3], [4, 5]]])
        sums = (pairs == np.arange(6)[:, None, None]).sum(axis=2)
        mixing = np.tril(rng.integers(-2, 3, (5, 5)), -1) + np.diag(rng.integers(1, 4, 5))
        matrix = mixing @ (sums[1:] - sums[0])
        expected = of.hilbert_basis(matrix, engine="4ti2")
        assert np.array_equal(sweep.hilbert_basis(matrix, max_runs=9), expected)


@pytest.mark.heavy
@pytest.mark.parametrize("form", ["auto", "strata"])
def test_the_permutation_matrices_of_order_10(form, alone):
    problem = of.Problem("10^2", strength=1)
    representatives, sizes = alone("sweep").hilbert_orbits(problem, form=form)
    assert (representatives.tolist(), sizes.tolist()) == ([np.eye(10).ravel().tolist()], [3628800])


@pytest.mark.parametrize("call", [of.hilbert_basis, of.markov_basis])
def test_a_build_without_4ti2_says_so(call, monkeypatch, tmp_path):
    monkeypatch.setattr("orthofrac._core.__file__", str(tmp_path / "_core.so"))
    with pytest.raises(of.EngineError, match=r"(built without|has no) 4ti2"):
        call(of.Problem("2^4"), engine="4ti2")
