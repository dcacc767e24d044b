"""4ti2 projects: a matrix or a lattice, and the files beside it."""

import os

import numpy as np

from .._base.arguments import UNBOUNDED, IntArray, PathLike, choice
from .._formats import fourti2
from .._formats.lines import numbered_lines
from .._formats.read import naming
from .._formats.text import decode, read_bytes
from .system import LinearSystem

_MAIN = (".mat", ".lat")


def project_named(path: PathLike) -> str | None:
    """The project's name without an ending, if the path has one or a project's file exists."""
    name = os.fspath(path)
    if name.lower().endswith(_MAIN):
        return name[:-4]
    return name if any(os.path.isfile(name + suffix) for suffix in _MAIN) else None


def read_project(path: PathLike, command: str = "hilbert") -> LinearSystem:
    """The system in a 4ti2 project's files, for :func:`hilbert_basis` or :func:`markov_basis`.

    `path` is PROJECT, PROJECT.mat or PROJECT.lat. Its .mat, .lat, .rel, .sign, .lb and .ub are
    read. A file that would make it another computation is refused: a .rhs not of zeros here, and a
    .zsol by `markov_basis`. With the `command` "markov", all are refused here.
    """
    choice("command", command, ("hilbert", "markov"))
    name = project_named(path) or os.fspath(path)

    def file_of(suffix: str) -> str | None:
        if os.fspath(path)[len(name) :].lower() == suffix:
            return os.fspath(path)
        return next(filter(os.path.lexists, [name + suffix, name + suffix.upper()]), None)

    def read(suffix: str, words: dict[str, int] | None = None) -> IntArray | None:
        if (file := file_of(suffix)) is None:
            return None
        with naming(file):
            return fourti2.read_matrix(numbered_lines(decode(read_bytes(file))[0]), words)

    def read_row(suffix: str, size: int, words: dict[str, int] | None = None) -> IntArray | None:
        if (row := read(suffix, words)) is not None and row.shape != (1, size):
            raise ValueError(f"{file_of(suffix)}: it must have one row of {size} entries")
        return None if row is None else row[0]

    def refusal(suffix: str, program: str, reason: str) -> str:
        return f"{file_of(suffix)}: {program} cannot honour it, as {reason}; move it away"

    matrix, lattice = read(".mat"), read(".lat")
    if (main := lattice if matrix is None else matrix) is None:
        raise FileNotFoundError(2, "There is neither a .mat nor a .lat file", name)
    rows, width = 0 if matrix is None else len(matrix), main.shape[1]
    if (targets := read(".rhs")) is not None and targets.any():
        raise ValueError(refusal(".rhs", "orthofrac", "a basis is for a right-hand side of zero"))
    relations = read_row(".rel", rows, fourti2.RELATIONS)
    signs = read_row(".sign", width, fourti2.SIGNS)
    if signs is None:
        signs = np.ones(width, np.int64)
    lower = read_row(".lb", width, {"*": -UNBOUNDED})
    upper = read_row(".ub", width, {"*": UNBOUNDED})
    with naming(name):
        if not np.isin(signs, (-1, 0, 1, 2)).all():
            raise ValueError("its .sign file must have only -1, 0, 1 and 2")
        sides, lower, upper = _ranges(signs, lower, upper)
        system = LinearSystem(
            matrix, lattice=lattice, relations=relations, signs=sides, lower=lower, upper=upper
        )
    # A bound on the side of a column's sign only shifts the fibers.
    system._for_moves = LinearSystem(matrix, lattice=lattice, relations=relations, signs=signs)
    for suffix, applies, reason in [
        (".zsol", file_of(".zsol"), "it does not truncate the basis of a project"),
        (".weights", file_of(".weights"), "it does not truncate the basis of a project"),
        (".ub", (upper[signs > 0] < UNBOUNDED).any(), "its fibers have no upper bounds"),
        (".lb", (lower[signs < 0] > -UNBOUNDED).any(), "it does not bound a negative column"),
    ]:
        if applies:
            system._for_moves = refusal(suffix, "markov", reason)
    if command == "markov":
        system._of_moves()
    return system


def _ranges(
    signs: IntArray, lower: IntArray | None, upper: IntArray | None
) -> tuple[IntArray, IntArray, IntArray]:
    """In 4ti2 a bound takes the place of that side of the sign. One on the wrong side of zero is
    none, and a free column has none."""
    if lower is None:
        lower = np.where(signs == 1, 0, -UNBOUNDED)
    if upper is None:
        upper = np.where(signs == -1, 0, UNBOUNDED)
    lower = np.where((lower > 0) | (signs == 0), -UNBOUNDED, lower)
    upper = np.where((upper < 0) | (signs == 0), UNBOUNDED, upper)
    return np.select([signs == 0, lower == 0, upper == 0], [0, 1, -1], 2), lower, upper
