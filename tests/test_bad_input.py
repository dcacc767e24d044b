import numpy as np
import pytest

import orthofrac as of
from orthofrac import Design, Problem, TooLargeError, hilbert_basis, markov_basis, walk

CUBE = Problem("2^3")
HUGE = Problem("2^40")
PAIR = Design([[0, 0], [1, 1]])

CASES = [
    (lambda: Problem([2, 1]), ValueError, "X2 must have at least 2 levels, not 1"),
    (lambda: Problem({"a": ["x"]}), ValueError, "a must have at least 2 levels"),
    (lambda: Problem({"a": [1, 1.0]}), ValueError, "duplicate label"),
    (lambda: Problem({"a": "xy"}), TypeError, "list of labels"),
    (lambda: Problem([]), ValueError, "at least one factor"),
    (lambda: Problem([2.5]), TypeError, "integer, not 2.5"),
    (lambda: Problem(3), TypeError, "factors must be"),
    (lambda: Problem("2^x"), ValueError, r"'2\^x'"),
    (lambda: Problem("2^99999999999"), TooLargeError, "factors"),
    (lambda: Problem("2^3", strength=4), ValueError, "strength must be at most .* 3, not 4"),
    (lambda: Problem("2^3", strength=-1), ValueError, "strength"),
    (lambda: Problem("2^3", strength=True), TypeError, "strength"),
    (lambda: Problem("2^3", projections=[("X1", "Y")]), ValueError, "unknown factor 'Y'"),
    (lambda: Problem("2^3", projections=[(0, 3)]), ValueError, "index 3"),
    (lambda: Problem("2^3", projections=[(0, "X1")]), ValueError, "twice"),
    (lambda: Problem("2^3", projections=(0, 1)), TypeError, "a set of factors"),
    (lambda: Problem("2^3", terms=[(0, 0, 0)]), ValueError, "constant term"),
    (lambda: Problem("2^3", terms=[(1, 0)]), ValueError, "3 exponents"),
    (lambda: Problem("2^3", terms=[(2, 0, 0)]), ValueError, r"\(2, 0, 0\)"),
    (lambda: Problem("2^3", forbid=[{"X1": 5}]), ValueError, "unknown level 5 of X1"),
    (lambda: Problem("2^3", forbid={"X1": 0}), TypeError, "list of dicts"),
    (lambda: Problem("2^3", forbid=[{}]), ValueError, "empty"),
    (lambda: Problem("2^3", max_replicates=0), ValueError, "max_replicates"),
    (lambda: of.sudoku(1), ValueError, "p must be at least 2"),
    (lambda: of.sudoku(2).from_grid(np.zeros((4, 4))), ValueError, "symbols 1 to 4"),
    (lambda: of.sudoku(2).to_grid(np.ones(64)), ValueError, "one run in each cell"),
    (HUGE.points, TooLargeError, "1,099,511,627,776 points"),
    (lambda: of.strata_matrix(HUGE), TooLargeError, "points"),
    (lambda: hilbert_basis(HUGE), TooLargeError, "points"),
    (lambda: markov_basis(HUGE), TooLargeError, "points"),
    (lambda: of.margins_matrix(Problem("2^22")), TooLargeError, "rows"),
    (Problem("9^40", strength=20).terms, TooLargeError, "terms"),
    (lambda: of.strata_matrix([[1]]), TypeError, "must be a Problem"),
    (lambda: hilbert_basis([[1, 0.5]]), ValueError, "0.5 is not an integer"),
    (lambda: hilbert_basis(np.array([[1, np.nan]])), ValueError, "nan is not an integer"),
    (lambda: hilbert_basis(np.array([[1, 1e18]])), ValueError, "too large to be exact"),
    (lambda: hilbert_basis([[1, 2], [3]]), ValueError, "ragged"),
    (lambda: hilbert_basis([1, 2]), ValueError, "2-dimensional"),
    (lambda: hilbert_basis([["a"]]), TypeError, "integers"),
    (lambda: hilbert_basis([[1, None]]), TypeError, "integers"),
    (lambda: hilbert_basis([[2**63, -1]]), TooLargeError, "int64"),
    (lambda: hilbert_basis("2^3"), TypeError, "Problem or an integer matrix"),
    (lambda: hilbert_basis([[1]], form="strata"), ValueError, "needs a Problem"),
    (lambda: hilbert_basis(CUBE, form="rows"), ValueError, "form must be one of"),
    (lambda: hilbert_basis(CUBE, engine="x"), ValueError, "engine must be one of"),
    (lambda: hilbert_basis(CUBE, upper=-1), ValueError, "upper must not be negative"),
    (lambda: hilbert_basis(CUBE, upper=[1, 1]), ValueError, "upper must have 8 entries"),
    (lambda: hilbert_basis(CUBE, max_runs=-1), ValueError, "max_runs"),
    (lambda: hilbert_basis(CUBE, threads=0), ValueError, "threads"),
    (lambda: hilbert_basis(CUBE, time_limit=float("nan")), ValueError, "time_limit"),
    (lambda: hilbert_basis(CUBE, progress="bar"), TypeError, "progress"),
    (lambda: of.hilbert_orbits([[1, -1]]), TypeError, "must be a Problem"),
    (lambda: markov_basis([[1, 1]], runs=2), ValueError, "need a Problem"),
    (lambda: markov_basis(CUBE, runs=4, keep_size=False), ValueError, "keep_size"),
    (lambda: walk([1, 1, 1], [[1, -1]], 1), ValueError, "start has 3 points"),
    (lambda: walk([1, -1], [[1, -1]], 1), ValueError, "start must not be negative"),
    (lambda: walk([2, 0], [[1, -1]], 1, upper=1), ValueError, "start is above upper"),
    (lambda: walk([1, 1], [[1, -1]], -1), ValueError, "steps"),
    (lambda: walk([1, 1], [[1, -1]], 1, thin=0), ValueError, "thin"),
    (lambda: walk([1, 1], [[1, -1]], 1, seed="a"), TypeError, "seed"),
    (lambda: walk([1, 1], [[1, -1]], 1, method="x"), ValueError, "method"),
    (lambda: walk([1, 1], [[1, -1]], 10**15), TooLargeError, "thin="),
    (lambda: Design([]), ValueError, "at least one run"),
    (lambda: Design([[0, 1], [1]]), ValueError, "ragged"),
    (lambda: Design([[0, None], [1, 1]]), ValueError, "missing value"),
    (lambda: Design([[0, 2]], [2, 2]), ValueError, "X2; expected the codes 0 to 1"),
    (lambda: Design([[0, 1]], [2]), ValueError, "1 factors"),
    (lambda: Design.from_counts(CUBE, [1] * 7), ValueError, "8 entries"),
    (lambda: Design.from_counts(CUBE, [0] * 8), ValueError, "at least one run"),
    (lambda: Design.from_coefficients(CUBE, {(0, 0, 0): 0.5}), ValueError, "counting function"),
    (lambda: PAIR.satisfies(CUBE), ValueError, "levels"),
    (lambda: PAIR.margin(["Z"]), ValueError, "unknown factor 'Z'"),
    (lambda: PAIR.mean([1, 2, 3]), ValueError, "response"),
]


@pytest.mark.parametrize(("call", "error", "message"), CASES, ids=[case[2] for case in CASES])
def test_the_error_names_the_cause(call, error, message):
    with pytest.raises(error, match=message):
        call()
