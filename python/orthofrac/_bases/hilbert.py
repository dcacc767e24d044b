"""Hilbert bases: the generators of all designs."""

import math
from collections.abc import Callable
from concurrent.futures import Executor
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._base.arguments import UNBOUNDED, IntArray, integer
from .._base.control import Control
from .._base.platform import PathLike
from .._base.progress import ProgressOption
from .._errors import TooLargeError
from .._jobs.drive import Driver
from .._jobs.records import check_out
from .._problem.problem import Problem
from .engines import fourti2_worker
from .race import EVERY, Lineup, orbits_in_file, race_spec, solve
from .reduction import Reduction, in_order
from .system import LinearSystem


def hilbert_basis(
    system: Problem | LinearSystem | ArrayLike,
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
        A Problem, or an integer matrix A for the non-negative solutions of A y = 0, or a
        :class:`LinearSystem`. If that has free columns, see :func:`free_basis`.
    form
        A problem's equations: "strata", "margins" or "cyclotomic". "auto" takes margins, and
        cyclotomic rows for any terms that they leave. The basis is the same.
    engine
        "native" (the default) or "4ti2". The basis is the same.
    upper
        Keep the elements with entries up to this number, or vector of numbers (None or infinity
        for no bound). A problem's `forbid` and `max_replicates` act in the same way.
    max_runs
        Keep the elements whose entries sum to at most this, by their magnitudes.
    time_limit, threads, progress
        Seconds allowed; threads to use (all cores by default); False for no bar, or a callback
        that takes a :class:`Progress`.
    memory_limit
        The bytes that the call may take, or a text like "8GB". By default 80% of what is free.
    checkpoint
        A file in which the work is saved as it goes, and from which the same call resumes.
    executor
        A ``concurrent.futures.Executor`` or a Dask client that does the work. `threads` (then 1 by
        default) and `memory_limit` hold for each batch that it runs.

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
        return basis_of(system, worker, driver, control, form=form, upper=upper, max_runs=max_runs)


def basis_of(
    system: Problem | LinearSystem | ArrayLike,
    worker: str | None,
    driver: Driver,
    control: Control,
    *,
    form: str = "auto",
    upper: ArrayLike | None = None,
    max_runs: int | None = None,
    lineup: Lineup = EVERY,
) -> IntArray:
    def basis(
        system: Any, upper: Any, max_runs: int | None, lattice: IntArray | None = None
    ) -> tuple[IntArray, bool]:
        if worker is not None and lattice is not None and not len(system):
            raise TooLargeError("the system's equations outgrow int64; use the native engine")
        spec = race_spec(
            system, form, upper, max_runs, orbits=False, lineup=lineup, lattice=lattice
        )
        rows, _, complete = solve(spec, worker, driver, control)
        return rows, complete

    if isinstance(system, LinearSystem):
        rows, complete = _of_system(system, upper, max_runs, basis, control)
    else:
        rows, complete = basis(system, upper, max_runs)
    if not complete:
        raise control.incomplete("the Hilbert basis", rows)
    return rows


def _of_system(
    system: LinearSystem,
    upper: ArrayLike | None,
    max_runs: int | None,
    basis: Callable[..., tuple[IntArray, bool]],
    control: Control,
) -> tuple[IntArray, bool]:
    system._require_homogeneous()
    with control.computing("the Hilbert basis", system._matrix[:0]):
        reduction = Reduction(system, control)
    if reduction.is_plain():
        equations, bounds = reduction.cone(upper, UNBOUNDED)
        return basis(equations, bounds, max_runs)
    most = UNBOUNDED if max_runs is None else min(integer("max_runs", max_runs, 0), UNBOUNDED)
    if max_runs is not None and not system._signs.all():
        raise ValueError("max_runs bounds a free column; give that column the sign 2")
    equations, bounds = reduction.cone(upper, most)
    rows, complete = basis(equations, bounds, None, reduction.cone_lattice(equations))
    with control.overtime(math.inf):
        rows = reduction.restored(rows)
    return in_order(rows[np.abs(rows).sum(axis=1, dtype=float) <= float(most)]), complete


def hilbert_orbits(
    problem: Problem | LinearSystem | ArrayLike,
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
    """The Hilbert basis up to isomorphism, without listing it. For a matrix, the group is the
    permutations of the columns that keep its solutions and bounds.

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
    driver = Driver(checkpoint, executor)
    worker = fourti2_worker(engine, memory_limit=memory_limit, out=out, **vars(driver))
    check_out(out, overwrite, checkpoint)
    with Control(time_limit, threads, progress, memory_limit) as control:
        if out is not None:
            spec = race_spec(problem, form, upper, max_runs, orbits=True)
            return orbits_in_file(spec, out, overwrite, driver, control)
        return orbits_of(
            problem, worker, driver, control, form=form, upper=upper, max_runs=max_runs
        )


def orbits_of(
    problem: Problem | LinearSystem | ArrayLike,
    worker: str | None,
    driver: Driver,
    control: Control,
    *,
    form: str = "auto",
    upper: ArrayLike | None = None,
    max_runs: int | None = None,
    lineup: Lineup = EVERY,
) -> tuple[IntArray, NDArray[Any]]:
    spec = race_spec(problem, form, upper, max_runs, orbits=True, lineup=lineup)
    rows, sizes, complete = solve(spec, worker, driver, control)
    result = rows, np.array(sizes, dtype=np.int64 if sum(sizes) <= UNBOUNDED else object)
    if not complete:
        raise control.incomplete("the list of orbits", result)
    return result
