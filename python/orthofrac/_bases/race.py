"""The native Hilbert engine's race, run in one call or as a job."""

import contextlib
import functools
from collections.abc import Iterator
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _core
from .._base.arguments import UNBOUNDED, IntArray, integer, upper_bounds
from .._base.control import Control
from .._base.platform import PathLike
from .._errors import IncompleteError, MemoryLimitError, TooLargeError
from .._jobs.drive import Driver
from .._jobs.records import Records, Rows, write_rows
from .._jobs.spec import JobSpec
from .._problem.matrices import basis_equations
from .._problem.problem import Problem
from .engines import plain_matrix
from .system import LinearSystem

Lineup: TypeAlias = tuple[str] | tuple[str, int]
"""The name of one strategy, and for a descent perhaps the elements at which its sweep ends."""
EVERY: Lineup = ("all",)


class _System(NamedTuple):
    equations: IntArray
    upper: IntArray
    counted: int
    """The columns of the points. That of λ or ρ may follow."""
    max_degree: int


def race_spec(
    system: Problem | LinearSystem | ArrayLike,
    form: str,
    upper: ArrayLike | None,
    max_runs: int | None,
    *,
    orbits: bool,
    lineup: Lineup = EVERY,
    lattice: IntArray | None = None,
) -> JobSpec[_core.Race]:
    """A `lattice` spares the race the solving of the equations, or stands in for them."""
    degree = UNBOUNDED if max_runs is None else min(integer("max_runs", max_runs, 0), UNBOUNDED)
    partitions: tuple[IntArray, list[int]] | None = None
    if isinstance(system, Problem):
        equations = basis_equations(system, form, homogeneous=True)
        bounds = np.minimum(upper_bounds(upper, system.levels), system._upper())
        counted = len(bounds)
        padding = equations.shape[1] - counted
        bounds = np.append(bounds, np.full(padding, UNBOUNDED))
        if orbits:
            classes, kinds = system._partitions()
            partitions = np.pad(classes, ((0, 0), (0, padding)), constant_values=-1), kinds
        name: object = system
    else:
        equations = plain_matrix(
            system._plain_matrix() if isinstance(system, LinearSystem) else system, form
        )
        counted = equations.shape[1]
        partitions = (np.empty((0, counted), np.int64), []) if orbits else None
        bounds = upper_bounds(upper, (counted,))
        name = f"a {len(equations)} × {counted} matrix"
    arguments = _System(equations, bounds, counted, degree), partitions, *lineup
    return JobSpec(
        functools.partial(_race, arguments, lattice),
        arguments if lattice is None or len(equations) else (*arguments, lattice),
        lambda: f"the Hilbert {'orbits' if orbits else 'basis'} of {name}",
    )


def symmetry_of(problem: Problem | LinearSystem | ArrayLike) -> tuple[Any, ...]:
    """What fixes the group of a problem or a matrix, as plain data."""
    return race_spec(problem, "auto", None, None, orbits=True).arguments[:2]


def problem_group(symmetry: tuple[Any, ...], columns: int, control: Control) -> _core.Group:
    """On the points, and on any further copies of them among the columns."""
    system, partitions = symmetry
    group = _core.Group(_core.System(*system), _core.Partitions(*partitions), control)
    return group.in_copies(system.counted, columns // system.counted)


def _partitions(given: tuple[IntArray, list[int]] | None) -> _core.Partitions | None:
    return None if given is None else _core.Partitions(*given)


def new_race(
    system: _System,
    partitions: tuple[IntArray, list[int]] | None,
    only: str,
    enough_known: int = UNBOUNDED,
    *,
    lattice: IntArray | None = None,
) -> _core.Race:
    lineup = _core.Lineup(None if only == "all" else getattr(_core.Entrant, only), enough_known)
    return _core.Race(_core.System(*system, lattice), _partitions(partitions), lineup)


def _race(
    arguments: tuple[Any, ...], lattice: IntArray | None, *_: Any, control: Control | None
) -> _core.Race:
    """With a `control`, it is prepared to run as a job."""
    race = new_race(*arguments, lattice=lattice)
    if control is not None:
        race.prepare(control)
    return race


def solve(
    spec: JobSpec[_core.Race], worker: str | None, driver: Driver, control: Control
) -> tuple[IntArray, list[int], bool]:
    """The rows, the sizes of their orbits if those are asked for, and whether that is all."""
    system: _System = spec.arguments[0]
    if worker is not None:
        partitions = _partitions(spec.arguments[1])
        return _core.hilbert_by_4ti2(_core.System(*system), partitions, worker, control)
    if driver.checkpoint is None and driver.executor is None:
        return spec.make(control=None).solve(control)
    found = [np.empty((0, len(system.upper)), np.int64)]
    held = 0

    def keep(rows: NDArray[Any]) -> None:
        nonlocal held
        found.append(rows.astype(np.int64))
        if 2 * (held := held + found[-1].nbytes) > control.memory:
            raise MemoryLimitError(
                f"the list of orbits would take over {control.memory / 1e9:.3g} GB; "
                "hilbert_orbits can write it to a file, with out="
            )

    race, complete = driver.drive(spec, keep, control)
    if race is None:
        return found[0][:, : system.counted], [], False
    rows = np.concatenate(found)
    found.clear()
    return race.conclude(rows, complete, control)


def orbits_in_file(
    spec: JobSpec[_core.Race], out: PathLike, overwrite: bool, driver: Driver, control: Control
) -> tuple[IntArray, IntArray]:
    system: _System = spec.arguments[0]
    empty = np.empty((0, system.counted + 1), np.int64)

    def keep(rows: NDArray[Any]) -> None:
        """As bytes that sort in the order of the result: the sum, and each entry's complement."""
        rows = rows.astype(np.int64)
        keys = np.column_stack([rows[:, : system.counted].sum(axis=1), ~rows])
        records.add(keys.astype(">i8").view(np.uint8))

    def elements(keys: Rows) -> IntArray:
        return ~keys.view(">i8")[:, 1:].astype(np.int64)

    def table(race: _core.Race) -> Iterator[IntArray]:
        for keys in records.blocks():
            rows, sizes, whole = race.conclude(elements(keys), True, control)
            if not whole:
                raise IncompleteError
            if max(sizes) > UNBOUNDED:
                raise TooLargeError("an orbit's size does not fit in int64; call it without out=")
            yield np.column_stack([rows, sizes])

    with Records(8 * (len(system.upper) + 1), control, out) as records:
        race, complete = driver.drive(spec, keep, control)
        if race is not None and complete:
            with contextlib.suppress(IncompleteError):
                mapped = write_rows(out, overwrite, empty, table(race))
                return mapped[:, :-1], mapped[:, -1]
    raise control.incomplete("the list of orbits", (empty[:, :-1], empty[:, -1]))
