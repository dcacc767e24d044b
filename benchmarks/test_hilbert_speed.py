"""Hilbert bases: orthofrac beside its peers, and on the strata in place of the margins."""

from dataclasses import dataclass, field
from functools import partial

import numpy as np
import PyNormaliz
import pytest

import orthofrac as of
import peers
from conftest import TABLES
from reference import magic_squares
from timing import MEMORY, OURS, memory_row, peak_megabytes

PEERS = "Hilbert bases beside the peers"
FORMS = "Strata and margins"


@dataclass
class Case:
    name: str
    system: object
    size: int
    bounds: dict = field(default_factory=dict)

    def __str__(self):
        return f"{self.name} ({self.size:,})"

    def solve(self, **options):
        return of.hilbert_basis(self.system, progress=False, **self.bounds, **options)

    def check(self, basis):
        """Distinct solutions, of the known number, and the same ones whoever found them."""
        rows = np.unique(basis, axis=0)
        is_problem = isinstance(self.system, of.Problem)
        equations = of.cyclotomic_matrix(self.system) if is_problem else self.system
        assert len(rows) == len(basis) == self.size
        assert not (rows @ equations.T).any()
        assert np.array_equal(rows, np.unique(self.solve(), axis=0))


def random_matrix(rows, columns, largest):
    return np.random.default_rng(0).integers(-largest, largest + 1, (rows, columns))


def without_points(factors, strength, *points):
    return of.Problem(factors, strength=strength, forbid=[dict(enumerate(p)) for p in points])


PAPER = [
    Case("2^5, strength 2", of.Problem("2^5"), 26142),
    Case("3^3, strength 2", of.Problem("3^3"), 66),
    Case("4^2, strength 1", of.Problem("4^2", strength=1), 24),
    Case("6^2, strength 1", of.Problem("6^2", strength=1), 720),
    Case("sudoku, 16 runs", of.sudoku(2), 288, {"upper": 1, "max_runs": 16}),
    Case("sudoku, up to 32 runs", of.sudoku(2), 55992, {"upper": 2, "max_runs": 32}),
]
OTHERS = [
    Case("2^3 4, strength 2", of.Problem("2^3 4"), 13656),
    Case("2^3 3, strength 1", of.Problem("2^3 3", strength=1), 8304),
    Case("2^2 5, strength 1", of.Problem("2^2 5", strength=1), 4992),
    Case(
        "2^5, strength 2, 2 points forbidden",
        without_points("2^5", 2, (0, 0, 0, 0, 0), (1, 1, 1, 0, 0)),
        6350,
    ),
    Case(
        "2^3 3, five terms",
        of.Problem(
            "2^3 3", terms=[(1, 0, 0, 0), (0, 1, 1, 0), (0, 0, 0, 1), (1, 1, 0, 1), (0, 0, 1, 1)]
        ),
        620,
    ),
    Case("5 × 5 magic squares", magic_squares(5), 4828),
    Case("6 × 6 magic squares", magic_squares(6), 522347),
    Case("random 3 × 12 matrix, entries to 3", random_matrix(3, 12, 3), 4290),
    Case("random 2 × 8 matrix, entries to 20", random_matrix(2, 8, 20), 1478),
]


def normaliz(case, threads, mode, form="margins"):
    """On the margins where there are any, and without the forbidden points."""
    PyNormaliz.NmzSetNumberOfNormalizThreads(threads)
    problem = case.system
    if not isinstance(problem, of.Problem):
        equations, kept = problem, np.ones(problem.shape[1], bool)
    else:
        kept = problem.allowed()
        margins = problem.strength > 0 or case.bounds
        equations = of.margins_matrix(problem) if margins else of.cyclotomic_matrix(problem)
        equations = of.strata_matrix(problem) if form == "strata" else equations
        equations = np.delete(equations, np.flatnonzero(~kept), axis=1)
    width = equations.shape[1]
    if case.bounds.get("max_runs") == 16:
        cone = PyNormaliz.Cone(equations=equations.tolist(), grading=[[0] * (width - 1) + [1]])
        goal = "Deg1Elements"
    elif case.bounds:  # it has no Hilbert basis up to a degree, so it lists the solutions
        cone = PyNormaliz.Cone(
            equations=equations.tolist(),
            inhom_inequalities=[[0] * (width - 1) + [-1, 2]],
            signs=[[1] * width],
        )
        goal = "ModuleGenerators"
    else:
        cone, goal = PyNormaliz.Cone(equations=equations.tolist()), "HilbertBasis"
    cone.Compute(mode, goal)
    found = getattr(cone, goal)()
    return found, kept


def best_of_normaliz(case, threads, limit, form="margins"):
    modes = reversed(peers.NORMALIZ_MODES)
    return peers.fastest([partial(normaliz, case, threads, mode, form) for mode in modes], limit)


def check_normaliz(case, timing):
    found, kept = timing.take_answer()
    basis = np.zeros((len(found), len(kept)), int)
    basis[:, kept] = np.array(found)[:, : kept.sum()]
    if case.bounds.get("max_runs") == 32:
        assert len(basis) == 1 + 288 + 95832
    else:
        case.check(basis)


@pytest.mark.parametrize("case", PAPER + OTHERS, ids=lambda case: case.name)
class TestBesidePeers:
    def test_orthofrac(self, case, measure, threads):
        case.check(measure(lambda: case.solve(threads=threads), (PEERS, str(case), OURS)))

    def test_4ti2(self, case, measure):
        case.check(
            measure(lambda: case.solve(engine="4ti2"), (PEERS, str(case), "4ti2"), peer=True)
        )

    def test_normaliz(self, case, threads, limit):
        timing = TABLES[PEERS][str(case)]["Normaliz"] = best_of_normaliz(case, threads, limit)
        if timing.finished:
            check_normaliz(case, timing)


IN_THE_PAPER = {"sudoku, 16 runs": {"strata": "31.6 min", "margins": "58 s"}}


@pytest.mark.parametrize("form", ["strata", "margins"])
@pytest.mark.parametrize("engine", ["native", "4ti2", "Normaliz"])
@pytest.mark.parametrize("case", PAPER, ids=lambda case: case.name)
def test_strata_and_margins(case, engine, form, threads, limit, request):
    row = TABLES[FORMS][str(case)]
    column = f"{OURS if engine == 'native' else engine}, {form}"
    if engine != "Normaliz":
        solve = partial(case.solve, engine=engine, form=form, threads=threads)
        measure = request.getfixturevalue("measure")
        case.check(measure(solve, (FORMS, str(case), column), peer=engine == "4ti2"))
        return
    row[column] = best_of_normaliz(case, threads, limit, form)
    if row[column].finished:
        check_normaliz(case, row[column])
    if form == "margins":
        row |= {f"the paper, {f}": time for f, time in IN_THE_PAPER.get(case.name, {}).items()}


def test_peak_memory():
    megabytes = peak_megabytes("of.hilbert_basis(of.Problem('2^5'))")
    TABLES[MEMORY]["Hilbert basis of 2^5, strength 2"] = memory_row(26142 * 32 * 8, megabytes)
    assert megabytes < 200
