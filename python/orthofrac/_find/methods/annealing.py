"""Simulated annealing on the word lengths, column by column."""

import math
from collections.abc import Iterator

from ..criteria.imbalance import Imbalance
from ..task import Finding, Method, Task
from ._landscape import Landscape, is_worth_searching

_WORK, _SWEEPS = 18_000_000, 600


def _applies(task: Task, turn: int) -> bool:
    layout = task.spec.layout
    if isinstance(task.criterion, Imbalance):
        return not layout.hard and layout.made_blocks is None and task.spec.problem.strength > 1
    return task.takes_arrays and (not task.criterion or is_worth_searching(task))


def _work(task: Task, turn: int) -> Iterator[Finding]:
    spec, effort, nearly = task.spec, task.effort(turn), isinstance(task.criterion, Imbalance)
    landscape = Landscape(spec, task.runs, task.rng, task.control, nearly=nearly)
    if not landscape.usable:
        return iter(())
    if not task.criterion:
        return task.candidates(
            [landscape.valid_design(_WORK // 2 * effort, 8 * math.isqrt(effort))]
        )
    work = min(_WORK, _SWEEPS * task.runs * (task.runs + 16) * len(spec.levels)) * min(effort, 8)
    if nearly:
        even = not any(task.runs % n for n in spec.levels) and not spec.restricted
        return task.candidates(landscape.better_designs(1 + even, None, work))
    work *= 1 + (spec.restricted or bool(spec.extra_sets))  # fewer of its attempts succeed
    start = task.best.array if task.best and not len(spec.made) else None
    return task.candidates(landscape.better_designs(task.length, start, work))


METHOD = Method(70, _applies, _work)
