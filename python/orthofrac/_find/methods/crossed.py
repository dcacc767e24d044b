"""A split plot whose settings cannot all get equally many whole plots: a design of the hard
factors, and an array of the easy ones with a factor that numbers the whole plots."""

from collections.abc import Iterator

import numpy as np

from ..._problem.problem import Problem
from ..layouts.layout import Candidate
from ..spec import Spec
from ..task import Finding, Method, Task

_ROUNDS = 4


def _applies(task: Task, turn: int) -> bool:
    return turn == 0 and not task.spec.layout.is_stated and not task.criterion


def _work(task: Task, turn: int) -> Iterator[Finding]:
    spec, layout = task.spec, task.spec.layout
    inner = Problem([layout.whole_plots, *(spec.levels[j] for j in layout.easy)])
    plots = task.part(spec.hard_part(task.control), layout.whole_plots, _ROUNDS)
    if plots and (
        easy := task.part(Spec.of(inner, task.control, regular=spec.regular), task.runs, 1)
    ):
        numbers, runs = easy.runs[:, 0], np.empty((task.runs, spec.count), np.int64)
        runs[:, layout.hard], runs[:, layout.easy] = plots.runs[numbers], easy.runs[:, 1:]
        yield Candidate(runs, None if plots.blocks is None else plots.blocks[numbers], numbers)


METHOD = Method(65, _applies, _work)
