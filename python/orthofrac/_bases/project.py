"""4ti2 projects: a matrix or a lattice, and the files beside it."""

import os

import numpy as np

from .._base.arguments import UNBOUNDED, IntArray, choice
from .._base.platform import PathLike
from .._formats import fourti2
from .._formats.lines import numbered_lines
from .._formats.read import naming
from .._formats.text import decode, read_bytes
from .system import LinearSystem

_MAIN = (".mat", ".lat")
_SIGNS = {"hilbert": 1, "markov": 1, "rays": 1, "graver": 2, "circuits": 2, "zsolve": 0}


def project_named(path: PathLike) -> str | None:
    """The project's name without an ending, if the path has one or a project's file exists."""
    name = os.fspath(path)
    if name.lower().endswith(_MAIN):
        return name[:-4]
    return name if any(os.path.isfile(name + suffix) for suffix in _MAIN) else None


def read_project(path: PathLike, command: str = "hilbert") -> LinearSystem:
    """The system in a 4ti2 project's files.

    `path` is PROJECT, PROJECT.mat or PROJECT.lat. Its .mat, .lat, .rel, .sign, .lb and .ub are
    read, and its .rhs; and for `markov_basis` a .zsol, a point of the one fiber that is wanted.

    `command` is the program of 4ti2 whose default signs hold: "hilbert", "markov" and "rays" have
    1, "graver" and "circuits" 2, and "zsolve" 0. A file that it cannot honour is refused.
    """
    choice("command", command, list(_SIGNS))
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
    targets = read_row(".rhs", rows) if rows else None
    relations = read_row(".rel", rows, fourti2.RELATIONS)
    signs = read_row(".sign", width, fourti2.SIGNS)
    is_stated = command == "zsolve" or any(map(file_of, (".sign", ".lb", ".ub")))
    if signs is None:
        signs = np.full(width, _SIGNS[command])
    lower = read_row(".lb", width, {"*": -UNBOUNDED})
    upper = read_row(".ub", width, {"*": UNBOUNDED})
    with naming(name):
        if not np.isin(signs, (-1, 0, 1, 2)).all():
            raise ValueError("its .sign file must have only -1, 0, 1 and 2")
        sides, lower, upper = _ranges(signs, lower, upper)
        system = LinearSystem(
            matrix,
            lattice=lattice,
            relations=relations,
            rhs=targets,
            signs=sides,
            lower=lower,
            upper=upper,
        )
    # A bound on the side of a column's sign only shifts the fibers.
    point, sums = read_row(".zsol", width), targets if system._rhs.any() else None
    if point is not None and matrix is not None and lattice is None:
        sums = (matrix.astype(object) @ point).tolist()
    system._has_signs = is_stated
    system._for_moves = LinearSystem(
        matrix, lattice=lattice, relations=relations, rhs=sums, signs=signs
    )
    for suffix, applies, reason in [
        (".weights", file_of(".weights"), "it does not truncate a basis by weights"),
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
