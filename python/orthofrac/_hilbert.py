"""Hilbert bases: the generators of all designs."""

import contextlib
from collections.abc import Iterator
from concurrent.futures import Executor
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core
from ._arguments import UNBOUNDED, IntArray, integer, upper_bounds
from ._control import Control, ProgressOption
from ._engines import fourti2_worker, plain_matrix
from ._errors import IncompleteError, MemoryLimitError, TooLargeError
from ._files.text import PathLike
from ._jobs.drive import Driver
from ._jobs.recipe import Recipe
from ._jobs.records import Records, Rows, check_out, write_rows
from ._matrices import basis_equations
from ._problem import Problem, require_problem

_METHOD = _core.Method.all
"""The native strategies that run. The tests set it to try each alone."""


def hilbert_basis(
    system: Problem | ArrayLike,
    *,
    form: str = "auto",
    engine: str = "auto",
    upper: ArrayLike | None = None,
    max_runs: int | None = None,
    time_limit: float | None = None,
    threads: int | None = None,
    progress: ProgressOption = None,
    memory_limit: float | str | None = None,
    checkpoint: PathLike | None = None,
    executor: Executor | None = None,
) -> IntArray:
    """The designs that are not sums of smaller ones. Every design is a sum of these.

    Parameters
    ----------
    system
        A Problem, or an integer matrix A for the non-negative solutions of A y = 0.
    form
        A problem's equations: "strata", "margins" or "cyclotomic". "auto" takes margins, and
        cyclotomic rows for any terms that they leave. The basis is the same.
    engine
        "native" (the default) or "4ti2". The basis is the same.
    upper
        Keep the elements with entries up to this number, or vector of numbers (None or infinity
        for no bound). A problem's `forbid` and `max_replicates` act in the same way.
    max_runs
        Keep the elements whose entries sum to at most this.
    time_limit, threads, progress
        Seconds allowed; threads to use (all cores by default); False for no bar, or a callback
        that takes a :class:`Progress`.
    memory_limit
        The bytes that the call may take, or a text like "8GB". By default 80% of what is free.
    checkpoint
        A file in which the work is saved as it goes, and from which the same call resumes.
    executor
        A ``concurrent.futures.Executor`` or a Dask client that does the work. `threads` (then 1 by
        default) and `memory_limit` hold for each piece that it runs.

    Returns
    -------
    ndarray
        One element a row, by increasing sum and then in decreasing lexicographic order. For a
        problem, a row is a counting function, with one entry a point.

    Raises
    ------
    IncompleteError
        If time or memory ran out. Its ``partial`` holds some elements of the basis.
    TooLargeError
        If the basis does not fit in memory, or an entry in int64.
    CheckpointError
        If the checkpoint is damaged, belongs to another call, is in use, or cannot be written.
    """
    driver = Driver(checkpoint, executor)
    worker = fourti2_worker(engine, memory_limit=memory_limit, **vars(driver))
    with Control(time_limit, threads, progress, memory_limit) as control:
        recipe = _recipe(system, form, upper, max_runs, orbits=False)
        rows, _, complete = _solve(recipe, worker, driver, control)
        if not complete:
            raise control.incomplete("the Hilbert basis", rows)
    return rows


def hilbert_orbits(
    problem: Problem,
    *,
    form: str = "auto",
    engine: str = "auto",
    upper: ArrayLike | None = None,
    max_runs: int | None = None,
    out: PathLike | None = None,
    overwrite: bool = False,
    time_limit: float | None = None,
    threads: int | None = None,
    progress: ProgressOption = None,
    memory_limit: float | str | None = None,
    checkpoint: PathLike | None = None,
    executor: Executor | None = None,
) -> tuple[IntArray, NDArray[Any]]:
    """The Hilbert basis up to isomorphism, without listing it.

    The arguments are those of :func:`hilbert_basis`. The group is the problem's; if `upper` is a
    vector, the part of that group which keeps it.

    Parameters
    ----------
    out, overwrite
        A .npy file for a list that may not fit in memory, and whether it may exist already. Each
        row holds a representative and then its orbit's size. The results are read-only maps of it.

    Returns
    -------
    representatives : ndarray
        The lexicographically greatest element of each orbit, in the order of `hilbert_basis`.
    sizes : ndarray
        The number of elements in each orbit: int64, or Python ints if their sum outgrows it.
    """
    require_problem(problem)
    driver = Driver(checkpoint, executor)
    worker = fourti2_worker(engine, memory_limit=memory_limit, out=out, **vars(driver))
    check_out(out, overwrite, checkpoint)
    with Control(time_limit, threads, progress, memory_limit) as control:
        recipe = _recipe(problem, form, upper, max_runs, orbits=True)
        if out is not None:
            return _orbits_in_file(recipe, out, overwrite, driver, control)
        rows, sizes, complete = _solve(recipe, worker, driver, control)
        result = rows, np.array(sizes, dtype=np.int64 if sum(sizes) <= UNBOUNDED else object)
        if not complete:
            raise control.incomplete("the list of orbits", result)
    return result


class _System(NamedTuple):
    equations: IntArray
    upper: IntArray
    counted: int
    """The columns of the points. That of λ or ρ may follow."""
    max_degree: int


def _recipe(
    system: Problem | ArrayLike,
    form: str,
    upper: ArrayLike | None,
    max_runs: int | None,
    *,
    orbits: bool,
) -> Recipe[_core.Race]:
    degree = UNBOUNDED if max_runs is None else min(integer("max_runs", max_runs, 0), UNBOUNDED)
    partitions = None
    if isinstance(system, Problem):
        equations = basis_equations(system, form, homogeneous=True)
        bounds = np.minimum(upper_bounds(upper, system.levels), system._upper())
        counted = len(bounds)
        padding = equations.shape[1] - counted
        bounds = np.append(bounds, np.full(padding, UNBOUNDED))
        if orbits:
            classes, kinds = system._partitions()
            partitions = np.pad(classes, ((0, 0), (0, padding)), constant_values=-1), kinds
        name = repr(system)
    else:
        equations = plain_matrix(system, form)
        counted = equations.shape[1]
        bounds = upper_bounds(upper, (counted,))
        name = f"a {len(equations)} × {counted} matrix"
    arguments = _System(equations, bounds, counted, degree), partitions, _METHOD.name
    return Recipe(_race, arguments, f"the Hilbert {'orbits' if orbits else 'basis'} of {name}")


def _in_core(
    system: _System, partitions: tuple[IntArray, list[int]] | None, method: str
) -> tuple[_core.System, _core.Partitions | None, _core.Method]:
    structure = None if partitions is None else _core.Partitions(*partitions)
    return _core.System(*system), structure, getattr(_core.Method, method)


def _race(
    system: _System, partitions: tuple[IntArray, list[int]] | None, method: str, control: Control
) -> _core.Race:
    return _core.Race(*_in_core(system, partitions, method), control)


def _solve(
    recipe: Recipe[_core.Race], worker: str | None, driver: Driver, control: Control
) -> tuple[IntArray, list[int], bool]:
    """The rows, the sizes of their orbits if those are asked for, and whether that is all."""
    if driver.checkpoint is None and driver.executor is None:
        return _core.hilbert(*_in_core(*recipe.arguments), worker, control)
    system: _System = recipe.arguments[0]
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

    race, complete = driver.run(recipe, keep, control)
    if race is None:
        return found[0][:, : system.counted], [], False
    rows = np.concatenate(found)
    found.clear()
    return race.conclude(rows, complete, control)


def _orbits_in_file(
    recipe: Recipe[_core.Race], out: PathLike, overwrite: bool, driver: Driver, control: Control
) -> tuple[IntArray, IntArray]:
    system: _System = recipe.arguments[0]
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
        race, complete = driver.run(recipe, keep, control)
        if race is not None and complete:
            with contextlib.suppress(IncompleteError):
                mapped = write_rows(out, overwrite, empty, table(race))
                return mapped[:, :-1], mapped[:, -1]
    raise control.incomplete("the list of orbits", (empty[:, :-1], empty[:, -1]))
