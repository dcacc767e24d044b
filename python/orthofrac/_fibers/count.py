"""The number of designs of one size."""

import functools
import math
from concurrent.futures import Executor
from typing import NamedTuple

import numpy as np

from .. import _core
from .._base.arguments import IntArray
from .._base.control import Control
from .._base.platform import PathLike
from .._base.progress import ProgressOption
from .._errors import TooLargeError
from .._jobs.drive import Driver
from .._jobs.spec import JobSpec
from .._problem.matrices import cyclotomic_matrix
from .._problem.omars import Omars
from .._problem.problem import Problem, require_problem
from .._problem.sizes import check_runs
from .._problem.structure import request_of
from . import classes, omars, slicing


class Methods(NamedTuple):
    """The entrants for a count, or for exact draws."""

    classes: bool = True
    slices: bool = True
    series: bool = True
    """It serves the counts alone."""
    listed: bool = True
    """Whether the slices list a small group. A large one they always handle by labelling."""
    level_sets: bool = True
    """Whether the classes may use the fast searches for extensions."""
    tight: bool = True
    """The search for the classes of nearly saturated arrays, which serves the draws alone."""


EVERY = Methods()
_MOST_SERIES_POINTS = 256


def count_designs(
    problem: Problem,
    runs: int,
    *,
    time_limit: float | None = None,
    threads: int | None = None,
    progress: ProgressOption = None,
    memory_limit: float | str | None = None,
    checkpoint: PathLike | None = None,
    executor: Executor | None = None,
) -> int:
    """The number of designs (counting functions) of `runs` runs, exactly.

    Two methods race: a sum over the isomorphism classes, and a count by slices, which suits few
    factors and many runs or levels. If a limit comes first, the error's ``partial`` is a lower
    bound, from the classes. The options are those of :func:`hilbert_basis`.
    """
    require_problem(problem)
    runs, driver = check_runs(runs), Driver(checkpoint, executor)
    with Control(time_limit, threads, progress, memory_limit) as control:
        return count_of(problem, runs, driver, control)


def count_of(
    problem: Problem, runs: int, driver: Driver, control: Control, methods: Methods = EVERY
) -> int:
    with control.computing("the count", 0):
        if isinstance(problem, Omars):
            return sum(omars.classes_and_sizes(problem, runs, control, driver)[1])
        spec = count_spec(problem, runs, control, methods)
    if spec is None:
        return 0
    job, complete = driver.drive(spec, lambda _: None, control)
    count = 0 if job is None else job.count()
    if not complete:
        raise control.incomplete("the count", count)
    return count


def count_spec(
    problem: Problem, runs: int, control: Control, methods: Methods = EVERY
) -> JobSpec[_core.CountRace] | None:
    """It has the arguments of the classes alone, so their checkpoints serve it."""
    spec = classes.whole_spec("count", problem, runs, control, level_sets=methods.level_sets)
    if spec is None:
        return None
    points = math.prod(problem.levels)
    wanted = points <= min(runs, _MOST_SERIES_POINTS) or not (methods.classes or methods.slices)
    unbounded = (problem.max_replicates or runs) >= runs
    equations = series_equations(problem) if methods.series and wanted and unbounded else None
    return JobSpec(functools.partial(_race, methods, equations), spec.arguments, spec.describe)


def series_equations(problem: Problem) -> IntArray:
    return np.ascontiguousarray(cyclotomic_matrix(problem)[:, problem.allowed()])


def _race(
    methods: Methods,
    equations: IntArray | None,
    request: classes.Wanted,
    _first: int,
    level_sets: bool,
    _listing: bool,
    control: Control,
) -> _core.CountRace:
    conditions, _, runs, max_replicates = request
    cut = slicing.sliced(conditions, runs, max_replicates) if methods.slices else None
    if cut is None and equations is None and not methods.classes:
        raise TooLargeError("that way of counting does not apply")
    return _core.CountRace(
        request_of(*request, control),
        level_sets,
        methods.classes,
        None if cut is None else cut.slicing,
        methods.listed,
        equations,
    )
