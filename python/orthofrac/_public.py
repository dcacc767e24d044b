"""All that the package exports."""

from ._analysis.analyse import analyse
from ._analysis.analysis import Analyses, Analysis
from ._base.progress import Progress
from ._bases.bounded_moves import BoundedMoves
from ._bases.graver import circuits, extreme_rays, graver_basis, graver_orbits
from ._bases.hilbert import hilbert_basis, hilbert_orbits
from ._bases.markov import MarkovOrbits, markov_basis, markov_orbits
from ._bases.project import read_project
from ._bases.reduction import free_basis
from ._bases.system import LinearSystem
from ._bases.zsolve import Solutions, zsolve
from ._design.comparison import compare
from ._design.design import Design
from ._design.polynomial import Polynomial
from ._design.report import report
from ._design.sudoku import Sudoku, sudoku
from ._errors import (
    CheckpointError,
    ConnectivityWarning,
    EngineError,
    IncompleteError,
    InfeasibleError,
    MemoryLimitError,
    OrthofracError,
    TooLargeError,
)
from ._fibers.classes import isomorphism_classes, isomorphism_series
from ._fibers.count import count_designs
from ._fibers.enumerate import enumerate_designs, iter_designs
from ._fibers.mixing import Mixing, mixing
from ._fibers.sample import sample
from ._fibers.series import CountSeries, count_series
from ._fibers.tables.exact_test import ExactTest, exact_test
from ._fibers.tables.fiber import Fiber
from ._fibers.walk import feasible_moves, walk
from ._find.classical import box_behnken, central_composite
from ._find.find import find
from ._find.result import FoundDesign
from ._find.run_sizes import RunSizes, run_sizes
from ._formats.reading import Reading
from ._problem.matrices import cyclotomic_matrix, margins_matrix, strata_matrix
from ._problem.omars import Omars, omars
from ._problem.problem import Problem
from ._problem.ranges import Range
from ._problem.strata import coefficients_from_strata, strata_from_coefficients
from ._sheet.read import read_design, read_designs, read_sheet
from ._sheet.sheet import Sheet

analyze = analyse

__all__ = [
    "Analyses",
    "Analysis",
    "BoundedMoves",
    "CheckpointError",
    "ConnectivityWarning",
    "CountSeries",
    "Design",
    "EngineError",
    "ExactTest",
    "Fiber",
    "FoundDesign",
    "IncompleteError",
    "InfeasibleError",
    "LinearSystem",
    "MarkovOrbits",
    "MemoryLimitError",
    "Mixing",
    "Omars",
    "OrthofracError",
    "Polynomial",
    "Problem",
    "Progress",
    "Range",
    "Reading",
    "RunSizes",
    "Sheet",
    "Solutions",
    "Sudoku",
    "TooLargeError",
    "analyse",
    "analyze",
    "box_behnken",
    "central_composite",
    "circuits",
    "coefficients_from_strata",
    "compare",
    "count_designs",
    "count_series",
    "cyclotomic_matrix",
    "enumerate_designs",
    "exact_test",
    "extreme_rays",
    "feasible_moves",
    "find",
    "free_basis",
    "graver_basis",
    "graver_orbits",
    "hilbert_basis",
    "hilbert_orbits",
    "isomorphism_classes",
    "isomorphism_series",
    "iter_designs",
    "margins_matrix",
    "markov_basis",
    "markov_orbits",
    "mixing",
    "omars",
    "read_design",
    "read_designs",
    "read_project",
    "read_sheet",
    "report",
    "run_sizes",
    "sample",
    "strata_from_coefficients",
    "strata_matrix",
    "sudoku",
    "walk",
    "zsolve",
]

# Pickles and tracebacks name the public module, so the private ones are free to move.
for _name in __all__:
    globals()[_name].__module__ = "orthofrac"
del _name
