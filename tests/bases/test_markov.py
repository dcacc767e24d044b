import heapq

import numpy as np
import pytest

import orthofrac as of
from reference import MEDIUM, component, fiber, random_problem, row_set

ENGINES = ["native", "4ti2"]


@pytest.mark.parametrize(
    ("factors", "strength", "count"),
    [
        ("2^4", 2, 60),
        ("2^5", 3, 582),
        ("2^5", 1, 285),
        ("2^3 4", 2, 1072),
        ("2^3 3", 1, 138),
        ("2 3 4", 2, 42),
        ("2^3 5", 2, 2565),
    ],
)
def test_known_sizes(factors, strength, count, lifting):
    problem = of.Problem(factors, strength=strength)
    moves = lifting(problem)
    assert len(moves) == count
    assert not (moves @ of.margins_matrix(problem, homogeneous=False).T).any()


@pytest.fixture
def lifting(mover):
    return mover("lifting").markov_basis


def by_4ti2(system, **options):
    return of.markov_basis(system, engine="4ti2", **options)


def small_fibers(problem):
    fibers = ((runs, fiber(problem, runs)) for runs in (2, 3, 4, 6))
    return [(runs, designs) for runs, designs in fibers if len(designs)]


def connects(moves, designs, problem):
    return component(designs[0], moves, problem.max_replicates or np.inf) == row_set(designs)


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("seed", range(40))
def test_a_lifting_connects_small_fibers(seed, engine, lifting):
    problem, basis = random_problem(seed), lifting if engine == "native" else by_4ti2
    moves = basis(problem)
    for runs, designs in small_fibers(problem):
        assert connects(moves, designs, problem)
        assert connects(basis(problem, runs=runs), designs, problem)
    assert not moves[:, ~problem.allowed()].any()


@pytest.mark.parametrize("seed", range(40))
def test_a_listed_fiber_is_connected(seed, answers):
    problem = next(p for s in range(seed, 4000, 40) if small_fibers(p := random_problem(s)))
    answered = answers("connecting_moves", "MarkovRace")
    for runs, designs in small_fibers(problem):
        assert connects(of.markov_basis(problem, runs=runs), designs, problem)
    assert set(answered) == {"connecting_moves"}


@pytest.mark.parametrize("form", ["strata", "margins", "cyclotomic"])
def test_size_changing_moves_reach_every_size(form):
    problem = of.Problem("2^3", strength=1)
    moves = of.markov_basis(problem, form=form, keep_size=False)
    reached = component(np.zeros(8, int), moves, upper=3)
    assert row_set(fiber(problem, 2)) | row_set(fiber(problem, 4)) <= reached


def test_order_and_signs():
    moves = of.markov_basis(of.Problem("2^4")).tolist()
    assert all(next(x for x in move if x) > 0 for move in moves)
    assert moves == sorted(moves, key=lambda m: (sum(map(abs, m)), [-x for x in m]))


@pytest.mark.parametrize(
    ("matrix", "expected"),
    [
        (np.zeros((0, 2), int), [[1, 0], [0, 1]]),
        (np.eye(2), []),
        ([[2, 3]], [[3, -2]]),
        ([[70000, 1, 0], [0, 70000, 1]], [[1, -70000, 70000**2]]),
        ([[2**31 + 1, 1, 0], [0, 2**31 + 1, 1]], [[1, -(2**31) - 1, (2**31 + 1) ** 2]]),
    ],
)
@pytest.mark.parametrize("engine", ENGINES)
def test_edge_cases(matrix, expected, engine):
    assert of.markov_basis(matrix, engine=engine).tolist() == expected


@pytest.mark.parametrize("engine", ENGINES)
def test_entries_past_int64(engine):
    b = 2**32 + 1
    with pytest.raises(of.TooLargeError, match="int64"):
        of.markov_basis([[b, 1, 0], [0, b, 1]], engine=engine)


def test_a_size_without_designs_needs_no_moves():
    assert of.markov_basis(of.Problem("2^4"), runs=6).shape == (0, 16)


def joined(move, moves, most=20_000):
    """Whether the moves lead from one end of a move to the other, by a best-first search."""
    signed = np.vstack([moves, -moves])
    start, goal = tuple(np.maximum(move, 0).tolist()), np.maximum(-move, 0)
    seen, queue = {start}, [(1, start)]
    while queue and len(seen) < most:
        distance, state = heapq.heappop(queue)
        if distance == 0:
            return True
        near = signed + state
        for point in row_set(near[(near >= 0).all(axis=1)]) - seen:
            seen.add(point)
            heapq.heappush(queue, (int(np.abs(goal - point).sum()), point))
    return False


def assert_equivalent(matrix, ours, theirs, graded=True):
    assert not (ours @ matrix.T).any()
    for moves, others in ((ours, theirs), (theirs, ours)):
        different = sorted(row_set(moves) - row_set(others))
        assert all(joined(np.array(m), others) for m in different[:: 1 + len(different) // 200])
    if graded:
        ends = [sorted((np.maximum(m, 0) @ matrix.T).tolist()) for m in (ours, theirs)]
        assert ends[0] == ends[1]


@pytest.mark.parametrize(
    ("factors", "strength"),
    [
        ("3^3", 2),
        ("2^4", 2),
        ("2^5", 3),
        ("2^5", 1),
        ("2^3 3", 1),
        ("2 3 4", 2),
        pytest.param("2^3 4", 2, marks=pytest.mark.heavy),
        pytest.param("2^3 5", 2, marks=pytest.mark.slow),
        pytest.param("2^5", 2, marks=pytest.mark.slow),
    ],
)
def test_the_engines_agree_on_known_problems(factors, strength):
    problem = of.Problem(factors, strength=strength)
    bases = [of.markov_basis(problem, engine=engine) for engine in ENGINES]
    assert_equivalent(of.margins_matrix(problem, homogeneous=False), *bases)


@pytest.mark.parametrize("seed", range(500, 540))
def test_the_engines_agree_on_random_problems(seed, lifting):
    problem = random_problem(seed, MEDIUM)
    matrix = np.vstack([of.cyclotomic_matrix(problem), np.ones(len(problem.allowed()), int)])
    matrix = matrix[:, problem.allowed()]
    assert_equivalent(matrix, lifting(matrix), by_4ti2(matrix))


@pytest.mark.parametrize("seed", range(80))
def test_the_engines_agree_on_random_matrices(seed, lifting):
    rng = np.random.default_rng(seed)
    rows, columns, largest = [(1, 5, 300), (2, 6, 12), (3, 8, 3), (5, 11, 1), (1, 3, 10**5)][
        seed % 5
    ]
    matrix = rng.integers(-largest, largest + 1, (rows, columns))
    graded = seed % 4 != 0 or rows == 1
    matrix[0] = np.abs(matrix[0]) + 1
    if not graded:  # some columns can grow without bound
        matrix[0, :3] = 0
        matrix[:, 2] = -matrix[:, 0] - 2 * matrix[:, 1]
    ours, theirs = lifting(matrix), by_4ti2(matrix)
    assert_equivalent(matrix, ours, theirs, graded)
    assert len(ours) <= len(theirs)


@pytest.mark.parametrize("seed", range(12))
def test_the_engines_agree_past_a_word_of_columns(seed, lifting):
    """Copies of the columns, tied to them by equations, leave the rank low."""
    rng = np.random.default_rng(seed)
    small, copies = rng.integers(-2, 3, (4, 14)), [50, 53, 63, 117][seed % 4]
    small[0] = 1
    ties = np.eye(14, dtype=int)[rng.integers(14, size=copies)]
    matrix = np.block([[small, np.zeros((4, copies), int)], [ties, -np.eye(copies, dtype=int)]])
    order = rng.permutation(14 + copies)
    ours = lifting(matrix[:, order])[:, np.argsort(order)]
    assert not (ours @ matrix.T).any()
    assert_equivalent(small, ours[:, :14], by_4ti2(small))


def test_the_basis_does_not_depend_on_the_threads():
    bases = [of.markov_basis(of.Problem("2^3 4"), threads=threads) for threads in (1, 2, 5)]
    assert np.array_equal(bases[0], bases[1])
    assert np.array_equal(bases[0], bases[2])


@pytest.mark.parametrize("only", [None, "lifting"])
@pytest.mark.parametrize(
    ("problem", "runs"),
    [
        (of.Problem("2^5"), 8),
        (of.Problem("2^5"), 12),
        (of.Problem("3^3", forbid=[{0: 0, 1: 0, 2: 0}, {0: 1, 1: 2, 2: 0}]), 27),
        (of.Problem("2^3 3", max_replicates=1), 12),
    ],
)
def test_the_moves_of_one_size_are_usable_and_connect(problem, runs, only, mover, answers):
    answered = answers("connecting_moves", "MarkovRace")
    moves = (mover(only) if only else of).markov_basis(problem, runs=runs)
    assert answered == ["MarkovRace" if only else "connecting_moves"]
    designs = of.enumerate_designs(problem, runs)
    upper = problem.max_replicates or runs
    assert component(designs[0], moves, upper) == row_set(designs)
    for move in moves:
        assert ((designs + move >= 0) & (designs + move <= upper)).all(axis=1).any()


def test_forbidden_points_can_need_moves_that_the_free_problem_lacks():
    bounded = of.Problem("3^2", strength=1, forbid=[{0: k, 1: k} for k in range(3)])
    designs = of.enumerate_designs(bounded, 3)
    free = of.markov_basis(of.Problem("3^2", strength=1))
    assert len(component(designs[0], free, 3 * bounded.allowed())) == 1
    assert component(designs[0], of.markov_basis(bounded)) == row_set(designs)
