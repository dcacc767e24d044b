"""Small orthogonal arrays, factor after factor."""

from collections.abc import Iterator

from ... import _core
from ..._problem.structure import Ordering
from ..task import Finding, Method, Task

_WORK = 15_000_000


def _applies(task: Task, turn: int) -> bool:
    conditions = task.spec.conditions
    is_small = task.runs <= 64 and conditions.plain and conditions.strength > 1
    return is_small and task.takes_arrays and not task.criterion


def _work(task: Task, turn: int) -> Iterator[Finding]:
    ordering = Ordering(task.spec.conditions, task.spec.problem.max_replicates, task.control)
    work = _WORK * task.effort(turn)
    found = _core.greedy_array(ordering.request(task.runs), work, task.seed(), task.control)
    return task.candidates([ordering.in_place(found)] if len(found) else [])


METHOD = Method(50, _applies, _work)
