"""4ti2 projects: a matrix or a lattice, and the files beside it."""

import os
from pathlib import Path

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
    """The system that 4ti2's `command`, "hilbert" or "markov", takes from a project's files.

    `path` is PROJECT, PROJECT.mat or PROJECT.lat. Its .mat, .lat, .rel, .sign, .lb and .ub are
    read. A file that would make it another computation, such as a .rhs not of zeros, is refused.
    """
    choice("command", command, ("hilbert", "markov"))
    name = project_named(path) or os.fspath(path)
    named = Path(path) if name != os.fspath(path) else None

    def read(suffix: str, words: dict[str, int] | None = None) -> IntArray | None:
        given = named is not None and named.suffix.lower() == suffix
        file = named if named is not None and given else Path(name + suffix)
        if not given and not file.exists():
            return None
        with naming(file):
            return fourti2.read_matrix(numbered_lines(decode(read_bytes(file))[0]), words)

    def read_row(suffix: str, size: int, words: dict[str, int] | None = None) -> IntArray | None:
        if (row := read(suffix, words)) is not None and row.shape != (1, size):
            raise ValueError(f"{name}{suffix}: it must have one row of {size} entries")
        return None if row is None else row[0]

    def refuse(suffix: str, reason: str) -> ValueError:
        return ValueError(f"{name}{suffix}: {command} cannot honour it, as {reason}; move it away")

    matrix, lattice = read(".mat"), read(".lat")
    if (main := lattice if matrix is None else matrix) is None:
        raise FileNotFoundError(2, "There is neither a .mat nor a .lat file", name)
    rows, width = 0 if matrix is None else len(matrix), main.shape[1]
    if (targets := read(".rhs")) is not None and targets.any():
        raise refuse(".rhs", "a basis is for a right-hand side of zero")
    relations = read_row(".rel", rows, fourti2.RELATIONS)
    signs = read_row(".sign", width, fourti2.SIGNS)
    lower = read_row(".lb", width, {"*": -UNBOUNDED})
    upper = read_row(".ub", width, {"*": UNBOUNDED})
    if command == "markov":
        for suffix in (".zsol", ".weights"):
            if Path(name + suffix).exists():
                raise refuse(suffix, "it does not truncate the basis of a project")
        if upper is not None and ((upper >= 0) & (upper < UNBOUNDED)).any():
            raise refuse(".ub", "its fibers have no upper bounds")
        lower = upper = None  # a lower bound only shifts the fibers
    with naming(name):
        if signs is not None and not np.isin(signs, (-1, 0, 1, 2)).all():
            raise ValueError("its .sign file must have only -1, 0, 1 and 2")
        signs, lower, upper = _ranges(
            np.ones(width, np.int64) if signs is None else signs, lower, upper
        )
        return LinearSystem(
            matrix, lattice=lattice, relations=relations, signs=signs, lower=lower, upper=upper
        )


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
