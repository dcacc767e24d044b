"""The start of the search for the best balance, where there is no exact design."""

import math

from .._arguments import IntArray
from .._errors import IncompleteError, InfeasibleError, TooLargeError
from .annealing import MOST_RUNS, Landscape
from .task import Task


def any_design(task: Task, runs: int | None) -> IntArray:
    """A first design that keeps to the restrictions, whatever its balance."""
    if runs is None:
        runs = task.conditions.first_size(len(task.include))
    blocks = math.prod(task.levels[task.counted :])
    most = task.most_runs(runs)
    if runs % blocks or not len(task.include) <= runs <= most or () in task.conditions.forbidden:
        raise InfeasibleError(
            f"there is no design of {runs} runs, however unbalanced: blocks, include, "
            "forbid and max_replicates do not allow it"
        )
    landscape = Landscape(task, runs, nearly=True)
    if not landscape.usable:
        raise TooLargeError(
            f"nearly=True is limited to {MOST_RUNS:,} runs, and to fewer kinds of factor"
        )
    for effort in range(1, 9):
        for array in landscape.better_designs(1, None, 10**6 * effort**2, 2):
            if task.admits(array):
                return array
    raise IncompleteError(f"no {runs} runs were found that keep to forbid and max_replicates")
