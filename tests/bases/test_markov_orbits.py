"""The growth of moves alone, Markov bases by orbits, and walks on those."""

import itertools
import math
import pickle
import subprocess
import sys
from collections import Counter

import numpy as np
import pytest
from scipy import stats

import orthofrac as of
from move_check import check_random_fibers, degrees, is_needed, on_a_face
from reference import MEDIUM, fiber, random_problem, row_set

TABLES = [(3, 3, 3), (2, 3, 4), (2, 2, 2, 2), (3, 3, 4), (2, 2, 2, 3), (2, 4, 4), (2, 2, 2, 2, 2)]


def random_table(seed):
    """Margins, with forbidden points and a bound."""
    rng = np.random.default_rng(seed)
    levels = TABLES[seed % len(TABLES)]
    return of.Problem(
        levels,
        strength=2 + (len(levels) == 5),
        forbid=[dict(enumerate(rng.integers(levels).tolist())) for _ in range(rng.integers(4))],
        max_replicates=[None, None, 1, 2][rng.integers(4)]
        if np.prod(levels) < 24 + seed % 2
        else None,
    )


def some_problem(seed):
    return random_table(seed // 2) if seed % 2 else random_problem(seed, MEDIUM)


def images(orbits):
    """Every move is feasible where all counts are large."""
    return of.feasible_moves(200 * orbits.problem.allowed(), orbits)


@pytest.mark.parametrize("seed", range(120))
def test_the_growth_gives_the_degrees_of_4ti2(seed, mover):
    problem = some_problem(seed)
    theirs = of.markov_basis(problem, engine="4ti2")
    ours = mover("growth").markov_basis(problem)
    assert degrees(ours) == degrees(theirs)
    rows = of.cyclotomic_matrix(problem)
    assert not (ours @ rows.T).any()
    fibers = [Counter(map(tuple, np.maximum(moves, 0) @ rows.T)) for moves in (ours, theirs)]
    assert fibers[0] == fibers[1]


@pytest.mark.parametrize(
    ("problem", "count"),
    [
        (of.Problem("2^5"), 5538),
        (of.Problem("2^5", strength=1), 285),
        (of.Problem("2^5", strength=3), 582),
        (of.Problem("2^3 5"), 2565),
        (of.Problem("3 4 4"), 4068),
        (of.Problem("3 3 6"), 10665),
        (of.Problem("12^2", strength=1), 66**2),
        pytest.param(of.sudoku(2), 34920, marks=pytest.mark.heavy),
        pytest.param(of.Problem("4^3"), 148968, marks=pytest.mark.heavy),
    ],
    ids=str,
)
def test_the_growth_gives_the_known_sizes(problem, count, mover):
    moves = mover("growth").markov_basis(problem)
    assert len(np.unique(moves, axis=0)) == len(moves) == count
    assert not (moves @ of.cyclotomic_matrix(problem).T).any()


@pytest.mark.parametrize("factors", ["2^7", "3^5", pytest.param("4^4", marks=pytest.mark.heavy)])
def test_the_growth_ends_on_fibers_of_many_parts(factors, mover):
    """At strength 1 the basis is quadratic: a move for each pair of points, less one a fiber."""
    problem = of.Problem(factors, strength=1)
    moves = mover("growth").markov_basis(problem, time_limit=100)
    pairs = math.comb(math.prod(problem.levels) + 1, 2)
    assert degrees(moves) == {2: pairs - math.prod(math.comb(n + 1, 2) for n in problem.levels)}


@pytest.mark.parametrize("seed", range(30))
def test_the_growth_finds_entries_above_1(seed, mover):
    """Columns in a symmetric pattern, with weights that call for repeated points."""
    rng = np.random.default_rng(seed)
    size, weights = rng.integers(2, 4), np.sort(rng.choice(6, 3 + seed % 2, replace=False))
    rows = [np.kron(np.eye(size, dtype=int), np.ones_like(weights)), [np.tile(weights, size)]]
    matrix = np.vstack(rows)
    theirs = of.markov_basis(matrix, engine="4ti2")
    assert degrees(mover("growth").markov_basis(matrix)) == degrees(theirs)


@pytest.mark.parametrize("seed", range(15))
def test_the_growth_tells_the_copies_of_a_point_apart(seed, mover):
    """Few columns, whose moves repeat a point several times and grow it at different depths."""
    rng = np.random.default_rng(seed)
    for _ in range(10):
        matrix = rng.integers(0, [12, 6, 4][seed % 3], (2 + seed % 3, rng.integers(6, 10)))
        matrix[0] = 1
        theirs = of.markov_basis(matrix, max_degree=30, engine="4ti2")
        assert degrees(mover("growth").markov_basis(matrix, max_degree=30)) == degrees(theirs)


@pytest.mark.heavy
def test_the_moves_within_a_bound_are_the_irreducible_ones():
    margins = of.margins_matrix(of.Problem("2^5"), homogeneous=False)
    signed = of.hilbert_basis(of.LinearSystem(margins, signs=[2] * 32, lower=-1, upper=1))
    moves = of.markov_basis(of.Problem("2^5", max_replicates=1))
    assert row_set(moves) | row_set(-moves) == row_set(signed)


@pytest.mark.parametrize("seed", range(40))
def test_the_winner_does_not_show(seed, mover):
    results = [mover(name).markov_orbits(some_problem(seed)) for name in ("growth", "lifting")]
    assert all(map(np.array_equal, *results))


def test_nor_in_a_whole_basis(mover):
    problem = of.Problem("2^3 4")
    raced = of.markov_basis(problem)
    assert np.array_equal(raced, mover("growth").markov_basis(problem, threads=3))


@pytest.mark.parametrize("seed", range(4, 44))
def test_the_orbits_have_their_sizes_and_connect(seed):
    problem = random_problem(seed)
    orbits = of.markov_orbits(problem)
    for designs in filter(len, (fiber(problem, runs) for runs in (2, 3, 4, 6))):
        reached = of.walk(designs[0], orbits, 60 * len(designs), method="feasible", seed=0)
        assert row_set(reached) == row_set(designs)
    if problem.max_replicates is None:
        moves = images(orbits)
        assert len(moves) == 2 * orbits.sizes.sum() >= 2 * len(of.markov_basis(problem))
        assert not (moves @ of.cyclotomic_matrix(problem).T).any()
        assert not moves[:, ~problem.allowed()].any()


def test_the_orbits_of_4_4_4_and_its_faces():
    orbits = of.markov_orbits(problem := of.Problem("4^3"))
    margins = of.margins_matrix(problem, homogeneous=False)
    assert (len(orbits.sizes), orbits.sizes.sum()) == (15, 148968)
    assert all(is_needed(move, margins) for move in orbits.representatives)
    face = of.markov_basis(of.Problem("3 3 4"), engine="4ti2")
    assert on_a_face(orbits, (4, 4, 4), (3, 3, 4)) == degrees(face)
    check_random_fibers(orbits, margins, of.feasible_moves, draws=6)


@pytest.mark.heavy
def test_many_points_and_many_moves():
    representatives, sizes = orbits = of.markov_orbits(of.Problem("2 12 12"), max_degree=14)
    assert degrees(representatives, sizes)[14] == 792**2 * 5040 * 720 // 2 > 10**12
    with pytest.warns(of.ConnectivityWarning, match="up to 14 runs"):
        states = of.walk(np.ones(288, int), orbits, 2000, thin=100, seed=0)
    assert (states.reshape(-1, 2, 12, 12).sum(axis=3) == 12).all()
    assert (states.min(), len(row_set(states))) == (0, 21)


def test_a_basis_too_long_to_list_names_the_orbits():
    with pytest.raises(of.MemoryLimitError, match="markov_orbits"):
        of.markov_basis(of.Problem("2 9 9"))


@pytest.mark.parametrize("name", ["growth", "lifting"])
@pytest.mark.parametrize("seed", range(16))
def test_the_moves_up_to_a_degree(seed, name, mover):
    problem = some_problem(seed)
    whole = degrees(of.markov_basis(problem, engine="4ti2"))
    for most in {0, min(whole, default=1), max(whole, default=1) - 1}:
        wanted = {degree: count for degree, count in whole.items() if degree <= most}
        assert degrees(mover(name).markov_basis(problem, max_degree=most)) == wanted
        assert set(degrees(*mover(name).markov_orbits(problem, max_degree=most))) == set(wanted)


def test_low_degrees_come_without_a_group_or_the_whole_basis():
    """The whole basis is out of reach, and the lifting would have to find it first."""
    levels = (2, 3, 3, 4, 3)
    rng = np.random.default_rng(0)
    problem = of.Problem(
        levels,
        strength=1,
        projections=[(0, 1), (1, 2), (2, 3), (3, 4), (0, 4), (1, 3)],
        forbid=[dict(enumerate(rng.integers(levels).tolist())) for _ in range(12)],
    )
    columns = of.margins_matrix(problem, homogeneous=False).T[problem.allowed()]
    pairs = [tuple(a + b) for a, b in itertools.combinations(columns, 2)]
    moves = of.markov_basis(problem, max_degree=2, time_limit=60)
    assert degrees(moves) == {2: len(pairs) - len(set(pairs))}


def test_a_degree_needs_moves_that_keep_the_sum():
    with pytest.raises(ValueError, match="keep the sum"):
        of.markov_basis([[1, 2, 3]], max_degree=2)
    assert of.markov_basis([[1, 1, 1], [0, 1, 2]], max_degree=2).tolist() == [[1, -2, 1]]


def test_feasible_images_are_those_of_a_list():
    problem = of.Problem("3 3 4")
    orbits, moves = of.markov_orbits(problem), of.markov_basis(problem)
    for counts in np.random.default_rng(0).integers(0, 3, (10, 36)):
        found = of.feasible_moves(counts, pickle.loads(pickle.dumps(orbits)), upper=2)
        listed = of.feasible_moves(counts, moves, upper=2)
        assert (len(found), row_set(found)) == (len(listed), row_set(listed))


@pytest.mark.parametrize(
    ("problem", "runs"),
    [
        (of.Problem("3^2", strength=1), 9),
        (of.Problem("2^4"), 16),
        (of.Problem("2 3 3", strength=1, max_replicates=1, forbid=[{0: 0, 1: 0, 2: 0}]), 6),
    ],
    ids=str,
)
def test_the_walk_by_orbits_is_uniform(problem, runs):
    designs = of.enumerate_designs(problem, runs)
    states = of.walk(designs[0], of.markov_orbits(problem), 4000 * len(designs), thin=200, seed=0)
    visits = Counter(map(tuple, states.tolist()))
    assert set(visits) == row_set(designs)
    assert stats.chisquare(list(visits.values())).pvalue > 1e-3


@pytest.mark.heavy
def test_a_limit_leaves_the_lowest_orbits(tmp_path):
    lowest = of.markov_orbits(of.Problem("5^3"), max_degree=4)
    partial, limits = None, itertools.count(0.5, 0.5)
    while partial is None or not len(partial.sizes):  # however slow the machine
        with pytest.raises(of.IncompleteError) as caught:
            of.markov_orbits(
                of.Problem("5^3"), time_limit=next(limits), checkpoint=tmp_path / "state"
            )
        partial = caught.value.partial
    assert np.array_equal(partial.representatives[:1], lowest.representatives)
    assert partial.max_degree >= 4


def test_the_command():
    words = [sys.executable, "-m", "orthofrac", "markov", "3^3", "--orbits"]
    assert subprocess.check_output(words, text=True).split()[1::28] == ["28", "27", "54"]
    done = subprocess.run([*words, "--max-degree", "4"], capture_output=True, text=True)
    assert (done.stdout.split()[0], "only the moves" in done.stderr) == ("1", True)
