"""Branch and bound over the isomorphism classes: any design, or the least aberration."""

import contextlib
import dataclasses
import math
from collections.abc import Iterator

from ... import _core
from ..._errors import TooLargeError
from ..._problem.structure import Ordering
from ..criteria.aberration import least_by_sets
from ..task import Finding, Impossible, Least, Method, Task
from ._landscape import is_worth_searching

_STEPS = 12_000


def _steps(task: Task, turn: int) -> int:
    if not task.criterion:
        return 2000 * task.effort(turn) * (task.runs <= 256 and task.best is None)
    if task.runs > 128 or task.runs**2 * math.prod(task.spec.levels) >= 2**62:
        return 0
    if task.least or not (task.takes_arrays and is_worth_searching(task)):
        return 0
    if task.length > task.spec.count:  # the best design has no words
        return 0
    if turn == 0:
        return _STEPS if task.runs <= 18 else _STEPS // 8 * (task.runs <= 24)
    if turn == 1:  # annealing has given it a design to beat
        return _STEPS if task.runs <= 32 else _STEPS // 8
    return 4 * task.effort(turn) * _STEPS * (task.thorough and turn % 3 == 0)


def _work(task: Task, turn: int) -> Iterator[Finding]:
    spec, runs, conditions = task.spec, task.runs, task.spec.conditions
    ordering = Ordering(conditions, spec.problem.max_replicates, task.control)
    counted, pattern, length, to_come = [], [], 0, []
    if task.criterion:
        length, pattern = task.length, [int(words * runs**2) for words in task.pattern]
        if spec.count < len(spec.levels):  # the blocks are like no factor
            marked = (*conditions.projections, (spec.count,))
            conditions = dataclasses.replace(conditions, projections=marked)
        elif conditions.plain:
            conditions = dataclasses.replace(conditions, strength=length - 1)
        counted = [int(j < spec.count) for j in ordering.order]
        placed = (ordering.order[:k] for k in range(len(counted) + 1))
        least = [
            least_by_sets([spec.levels[j] for j in s if j < spec.count], runs, length)
            for s in placed
        ]
        to_come = [least[-1] - words for words in least]
    found, ended = None, False
    with contextlib.suppress(TooLargeError), task.control.on_one_thread():
        request, steps = ordering.request(runs, conditions), _steps(task, turn)
        array, ended = _core.search_classes(
            request, counted, pattern, length, to_come, steps, task.control
        )
        found = ordering.in_place(array) if len(array) else None
    if ended and not task.criterion:
        yield Impossible("an exhaustive search finds none")
    elif ended:  # it knows nothing of made runs, so its best may be out of reach
        with task.control.overtime():
            best = (
                task.pattern if found is None else task.aberration.pattern(found[:, : spec.count])
            )
        yield Least(best, proved=True)
    yield from task.candidates([found])


METHOD = Method(40, lambda task, turn: _steps(task, turn) > 0, _work, "refutes")
