"""What the Hilbert and Markov calls share: plain matrices, and the way to 4ti2."""

from pathlib import Path

from numpy.typing import ArrayLike

from .. import _core
from .._base.arguments import IntArray, choice, int_array
from .._base.platform import why_no_4ti2
from .._errors import EngineError, TooLargeError
from .._problem.matrices import MOST_BASIS_COLUMNS

_ENGINES = ("auto", "native", "4ti2")


def fourti2_worker(engine: str, **native_options: object) -> str | None:
    """The program that runs 4ti2, or None for the native engine."""
    if choice("engine", engine, _ENGINES) != "4ti2":
        return None
    for name, value in native_options.items():
        if value is not None:
            raise ValueError(
                f"{name}= needs the native engine; 4ti2 runs as one process of its own"
            )
    folder = Path(_core.__file__).absolute().with_name("_fourti2")
    if not folder.exists():
        raise EngineError(why_no_4ti2())
    return str(folder / "worker")


def plain_matrix(system: ArrayLike, form: str) -> IntArray:
    if isinstance(system, str):
        raise TypeError(f"system must be a Problem or an integer matrix, not the text {system!r}")
    matrix = int_array("system (a Problem or a matrix)", system, 2)
    if form != "auto":
        raise ValueError(f"form={form!r} needs a Problem; a matrix is taken as it is")
    if matrix.shape[1] > MOST_BASIS_COLUMNS:
        raise TooLargeError(
            f"the matrix has {matrix.shape[1]:,} columns, and the limit is {MOST_BASIS_COLUMNS:,}"
        )
    return matrix
