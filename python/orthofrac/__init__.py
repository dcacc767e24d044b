"""Orthogonal fractional factorial designs for any mix of levels.

The method is that of Fontana and Pistone, *Generation of Fractional Factorial Designs*:
orthogonality becomes integer linear equations, a Hilbert basis generates all designs, and a
Markov basis walks between them.
"""

from ._classes import count_designs, isomorphism_classes, isomorphism_series
from ._design import Design
from ._enumerate import enumerate_designs, iter_designs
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
from ._files.read import read_design, read_designs
from ._files.reading import Reading
from ._find import find
from ._found import FoundDesign
from ._hilbert import hilbert_basis, hilbert_orbits
from ._markov import markov_basis
from ._matrices import cyclotomic_matrix, margins_matrix, strata_matrix
from ._mixing import Mixing, mixing
from ._polynomial import Polynomial
from ._problem import Problem
from ._progress import Progress
from ._run_sizes import RunSizes, run_sizes
from ._sample import sample
from ._strata import coefficients_from_strata, strata_from_coefficients
from ._sudoku import Sudoku, sudoku
from ._walk import feasible_moves, walk

__version__ = "0.1.0"

__all__ = [
    "CheckpointError",
    "ConnectivityWarning",
    "Design",
    "EngineError",
    "FoundDesign",
    "IncompleteError",
    "InfeasibleError",
    "MemoryLimitError",
    "Mixing",
    "OrthofracError",
    "Polynomial",
    "Problem",
    "Progress",
    "Reading",
    "RunSizes",
    "Sudoku",
    "TooLargeError",
    "coefficients_from_strata",
    "count_designs",
    "cyclotomic_matrix",
    "enumerate_designs",
    "feasible_moves",
    "find",
    "hilbert_basis",
    "hilbert_orbits",
    "isomorphism_classes",
    "isomorphism_series",
    "iter_designs",
    "margins_matrix",
    "markov_basis",
    "mixing",
    "read_design",
    "read_designs",
    "run_sizes",
    "sample",
    "strata_from_coefficients",
    "strata_matrix",
    "sudoku",
    "walk",
]

# Pickles and tracebacks name the public module, so the private ones are free to move.
for _name in __all__:
    globals()[_name].__module__ = __name__
del _name
