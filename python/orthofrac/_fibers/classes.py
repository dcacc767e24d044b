"""The isomorphism classes of one size."""

import contextlib
from collections.abc import Sequence
from concurrent.futures import Executor
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import DTypeLike, NDArray

from .. import _core
from .._base.control import Control
from .._base.platform import PathLike
from .._base.progress import ProgressOption
from .._errors import IncompleteError
from .._jobs.drive import Driver
from .._jobs.records import Records, check_out, write_rows
from .._jobs.spec import JobSpec
from .._problem.conditions import Conditions, normal_form
from .._problem.omars import Omars
from .._problem.problem import Problem, require_problem
from .._problem.sizes import check_runs, obstacle
from .._problem.structure import extension_order, request_of
from . import omars
from .class_lists import ClassLists

Wanted: TypeAlias = tuple[Conditions, list[int], int, int | None]
"""The conditions, the order of the factors, the runs, and `max_replicates`."""


def isomorphism_classes(
    problem: Problem,
    runs: int,
    *,
    dtype: DTypeLike = np.int64,
    out: PathLike | None = None,
    overwrite: bool = False,
    time_limit: float | None = None,
    threads: int | None = None,
    progress: ProgressOption = None,
    memory_limit: float | str | None = None,
    checkpoint: PathLike | None = None,
    executor: Executor | None = None,
) -> NDArray[Any]:
    """One design of each isomorphism class under the problem's group.

    Parameters
    ----------
    dtype
        An integer type for the result. ``np.int8`` makes a long list eight times smaller.
    out, overwrite
        A .npy file for a list that may not fit in memory, and whether it may exist already. The
        result is then a read-only map of that file.
    time_limit, threads, progress, memory_limit, checkpoint, executor
        As for :func:`hilbert_basis`.

    Returns
    -------
    ndarray
        Of shape (classes, runs, factors), in increasing lexicographic order. Each is the
        :meth:`Design.canonical` form of its class.
    """
    require_problem(problem)
    runs, driver = check_runs(runs), Driver(checkpoint, executor)
    check_out(out, overwrite, checkpoint)
    with Control(time_limit, threads, progress, memory_limit) as control:
        return classes_of(problem, runs, driver, control, dtype=dtype, out=out, overwrite=overwrite)


def classes_of(
    problem: Problem,
    runs: int,
    driver: Driver,
    control: Control,
    *,
    dtype: DTypeLike = np.int64,
    out: PathLike | None = None,
    overwrite: bool = False,
    level_sets: bool = True,
) -> NDArray[Any]:
    factors, saved = len(problem.levels), bool(driver.checkpoint)
    lists = ClassLists(problem, problem.levels, runs, dtype, control, saved=saved)
    empty = np.empty((0, runs, factors), lists.kind)
    with control.computing("the list of classes", empty):
        if isinstance(problem, Omars):
            found = omars.classes_and_sizes(problem, runs, control, driver)[0].astype(lists.kind)
            return found if out is None else write_rows(out, overwrite, empty, iter([found]))
        spec = whole_spec("classes", problem, runs, control, level_sets=level_sets)
    with Records(lists.width(factors), control, out) as records:
        lists.records[factors] = records
        complete = spec is None or driver.drive(spec, lists.keep, control)[1]
        if complete and out is not None:
            with contextlib.suppress(IncompleteError):
                return write_rows(out, overwrite, empty, map(lists.designs, records.blocks()))
            complete = False
        gathered, whole = lists.gather()
    classes, complete = gathered[factors], complete and whole
    if not complete:
        raise control.incomplete("the list of classes", classes)
    return classes


def isomorphism_series(
    problem: Problem,
    runs: int,
    *,
    dtype: DTypeLike = np.int64,
    time_limit: float | None = None,
    threads: int | None = None,
    progress: ProgressOption = None,
    memory_limit: float | str | None = None,
    checkpoint: PathLike | None = None,
    executor: Executor | None = None,
) -> dict[int, NDArray[Any]]:
    """The classes of a problem's first k factors, for each k from its strength on, in one pass.

    The problem may have a strength and `max_replicates`, and no other conditions. The result maps
    k to what :func:`isomorphism_classes` gives for the first k factors.
    """
    require_problem(problem)
    runs, driver = check_runs(runs), Driver(checkpoint, executor)
    with Control(time_limit, threads, progress, memory_limit) as control:
        with control.computing("the series", {}):
            conditions = normal_form(problem, control)
            if not conditions.plain:
                raise ValueError("a series needs a problem with a strength and no other conditions")
            levels, strength = problem.levels, conditions.strength
            counts = range(max(strength, 1), len(levels) + 1)
            prefixes = (Conditions(levels[:k], strength) for k in control.checked(counts))
            possible = [c for c in prefixes if c.allows(runs)]
        placed = possible[-1].levels if possible else levels
        lists = ClassLists(problem, placed, runs, dtype, control, saved=bool(checkpoint))
        lists.records = {k: Records(lists.width(k), control) for k in counts}
        complete = True
        if possible:
            spec = _spec("series", possible[-1], range(len(placed)), runs, problem, counts[0])
            complete = driver.drive(spec, lists.keep, control)[1]
        series, whole = lists.gather()
        if not (complete and whole):
            raise control.incomplete("the series", series)
    return series


def whole_spec(
    what: str, problem: Problem, runs: int, control: Control, *, level_sets: bool = True
) -> JobSpec[_core.ClassJob] | None:
    """None if counting shows that there is no design. Without `level_sets`, every extension is
    found by the general search."""
    with control.overtime():
        conditions = normal_form(problem, control)
        if obstacle(conditions, problem, runs):
            return None
        order = extension_order(conditions, control)
        return _spec(what, conditions, order, runs, problem, level_sets=level_sets)


def _spec(
    what: str,
    conditions: Conditions,
    order: Sequence[int],
    runs: int,
    problem: Problem,
    first: int = 0,
    *,
    level_sets: bool = True,
) -> JobSpec[_core.ClassJob]:
    request = conditions, list(order), runs, problem.max_replicates
    arguments = request, first, level_sets, what != "count"
    return JobSpec(_class_job, arguments, lambda: f"the {what} of {runs} runs for {problem!r}")


def _class_job(
    request: Wanted,
    first: int,
    level_sets: bool,
    listing: bool,
    control: Control,
) -> _core.ClassJob:
    return _core.ClassJob(request_of(*request, control), first, level_sets, listing, control)
