"""Hilbert bases: the generators of all designs."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core
from ._arguments import UNBOUNDED, IntArray, choice, integer, upper_bounds
from ._control import Control, ProgressOption
from ._engines import ENGINES, fourti2_worker, plain_matrix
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

    Returns
    -------
    ndarray
        One element a row, by increasing sum and then in decreasing lexicographic order. For a
        problem, a row is a counting function, with one entry a point.

    Raises
    ------
    IncompleteError
        If time ran out. Its ``partial`` holds some elements of the basis.
    TooLargeError
        If the basis does not fit in memory, or an entry in int64.
    """
    with Control(time_limit, threads, progress) as control:
        rows, _, complete = _solve(system, form, engine, upper, max_runs, control, orbits=False)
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
    time_limit: float | None = None,
    threads: int | None = None,
    progress: ProgressOption = None,
) -> tuple[IntArray, NDArray[Any]]:
    """The Hilbert basis up to isomorphism, without listing it.

    The arguments are those of :func:`hilbert_basis`. The group is the problem's; if `upper` is a
    vector, the part of that group which keeps it.

    Returns
    -------
    representatives : ndarray
        The lexicographically greatest element of each orbit, in the order of `hilbert_basis`.
    sizes : ndarray
        The number of elements in each orbit: int64, or Python ints if their sum outgrows it.
    """
    require_problem(problem)
    with Control(time_limit, threads, progress) as control:
        rows, sizes, complete = _solve(problem, form, engine, upper, max_runs, control, orbits=True)
        result = rows, np.array(sizes, dtype=np.int64 if sum(sizes) <= UNBOUNDED else object)
        if not complete:
            raise control.incomplete("the list of orbits", result)
    return result


def _solve(
    system: Problem | ArrayLike,
    form: str,
    engine: str,
    upper: ArrayLike | None,
    max_runs: int | None,
    control: Control,
    *,
    orbits: bool,
) -> tuple[IntArray, list[int], bool]:
    worker = fourti2_worker() if choice("engine", engine, ENGINES) == "4ti2" else None
    degree = UNBOUNDED if max_runs is None else min(integer("max_runs", max_runs, 0), UNBOUNDED)
    partitions = None
    if isinstance(system, Problem):
        equations = basis_equations(system, form, homogeneous=True)
        bounds = np.minimum(upper_bounds(upper, system.levels), system._upper())
        counted = len(bounds)
        padding = equations.shape[1] - counted  # the column of λ or ρ, if there is one
        bounds = np.append(bounds, np.full(padding, UNBOUNDED))
        if orbits:
            classes, kinds = system._partitions()
            partitions = np.pad(classes, ((0, 0), (0, padding)), constant_values=-1), kinds
    else:
        equations = plain_matrix(system, form)
        counted = equations.shape[1]
        bounds = upper_bounds(upper, (counted,))
    return _core.hilbert(equations, bounds, counted, degree, partitions, _METHOD, worker, control)
