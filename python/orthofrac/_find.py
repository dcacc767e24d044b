"""From a problem to one good design."""

import math

import numpy as np
from numpy.typing import ArrayLike

from ._arguments import Seed
from ._construct.aberration import Best
from ._construct.bounds import hopeless
from ._construct.nearly import any_design
from ._construct.portfolio import Size, Sizes
from ._construct.smallest import most_runs, next_that_work, size_lower_bound, smallest
from ._construct.statement import task_of
from ._control import Control
from ._design import Design
from ._errors import IncompleteError, InfeasibleError, TooLargeError
from ._found import FoundDesign
from ._problem import Problem
from ._progress import ProgressOption
from ._sizes import check_runs

_PATIENCE = 10.0
"""The seconds spent on the size, at most, without a time limit."""

_NEARLY = "With nearly=True, find gives the best balance instead"


def find(
    problem: Problem,
    runs: int | None = None,
    *,
    include: Design | ArrayLike | None = None,
    blocks: int | None = None,
    nearly: bool = False,
    seed: Seed = None,
    time_limit: float | None = None,
    threads: int | None = None,
    progress: ProgressOption = None,
    memory_limit: float | str | None = None,
) -> FoundDesign:
    """The smallest design that can be reached, and among those the least generalized aberration.

    Without `time_limit` it spends up to 10 seconds on the size, and then a bounded amount of work
    on the aberration, so that a seed gives the same design on a slower machine. A `time_limit` is
    all spent, unless everything is proved sooner. Every design is checked in exact arithmetic.

    Parameters
    ----------
    runs
        The size wanted, included runs too.
    include
        Runs already made, as a Design or as rows of labels or codes. They come first.
    blocks
        The number of equal blocks, which are orthogonal to the main effects.
    nearly
        Where no exact design of `runs` runs is found, give the best balance: the least A_1, then
        A_2, and so on. `forbid`, `max_replicates` and `include` still hold.

    Raises
    ------
    InfeasibleError
        If it is proved that there is no such design. It gives the reason, and sizes that work.
    IncompleteError
        If none was found in time.
    """
    with Control(time_limit, threads, progress, memory_limit) as control:
        patience = _PATIENCE if time_limit is None else time_limit
        task = task_of(problem, include, blocks, control, seed)
        runs = None if runs is None else check_runs(runs)
        sizes = Sizes(task)
        if runs and runs > most_runs(sizes):
            raise TooLargeError(f"runs is {runs:,}, and the limit is {most_runs(sizes):,}")
        try:
            if reason := hopeless(task):
                raise InfeasibleError(f"there is no design of any size: {reason}. {_NEARLY}")
            size = (
                smallest(sizes, patience, 1 if time_limit is None else 0.75)
                if runs is None
                else _settled(sizes, runs, nearly, time_limit)
            )
            array = size.design
        except (InfeasibleError, IncompleteError):
            if not nearly:
                raise
            array = None
        best = Best(task, any_design(task, runs) if array is None else array, nearly=array is None)
        least = size_lower_bound(sizes, best.runs)
        best.improve(until_time=time_limit is not None and time_limit < math.inf)
    design = _result(problem, best, least)
    if blocks == 1:
        design.blocks = np.zeros(len(design), np.int64)
    return design


def _settled(sizes: Sizes, runs: int, nearly: bool, time_limit: float | None) -> Size:
    size, control = sizes[runs], sizes.task.control
    size.construct()
    if nearly:
        for _ in range(4):
            size.work()
        return size
    try:
        with control.limited(_PATIENCE if time_limit is None else time_limit):
            while size.open:
                size.work()
    except IncompleteError:
        if control.refusal:
            raise control.incomplete(f"the search for {runs} runs", None) from None
        raise IncompleteError(
            f"no design of {runs} runs was found in time, and it is not proved that there is none; "
            "allow more with time_limit=, or take the best balance with nearly=True"
        ) from None
    if size.reason:
        later = " and ".join(map(str, next_that_work(sizes, runs)))
        raise InfeasibleError(
            f"there is no design of {runs} runs: {size.reason}. "
            + (f"The next sizes that were found to work: {later}. " if later else "")
            + _NEARLY
        )
    return size


def _result(problem: Problem, best: Best, least: int) -> FoundDesign:
    task, array = best.task, best.array
    if not (task.admits(array) if best.nearly else task.is_solved_by(array)):
        raise AssertionError("a design failed its check; this is a fault in orthofrac")
    array = array[np.lexsort([*array.T[: task.counted][::-1], *array.T[task.counted :]])]
    places: dict[tuple[int, ...], list[int]] = {tuple(run): [] for run in task.include.tolist()}
    for i, run in enumerate(map(tuple, array[:, : task.counted].tolist())) if places else ():
        places.get(run, []).append(i)
    first = [places[tuple(run)].pop() for run in task.include.tolist()]
    array = np.vstack([array[first], np.delete(array, first, axis=0)])

    design = FoundDesign._of(array[:, : task.counted].copy(), problem._factors)
    design._word_lengths = best.pattern
    design._made = len(first)
    design.size_lower_bound = least
    design.size_proved_minimal = least == len(array) and not best.nearly
    design.aberration_proved_minimal = best.proved
    design.aberration_lower_bound = best.lower_bound()
    if task.counted < len(task.levels):
        design.blocks = array[:, -1].copy()
    return design
