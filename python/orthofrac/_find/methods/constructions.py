"""The arrays that a recipe builds."""

import functools
from collections.abc import Iterator

import numpy as np

from ..._constructions.parents import descending
from ..._constructions.recipes import plan
from ..._constructions.stronger import strong_recipe
from ..task import Finding, Method, Task

_VARIANTS = 8
_MUCH_WORK = 10**7
"""The runs squared times the factors, from which one variant's word lengths take long enough."""


def _applies(task: Task, turn: int) -> bool:
    return task.takes_arrays


def _work(task: Task, turn: int) -> Iterator[Finding]:
    levels, runs, rng = task.spec.levels, task.runs, task.rng
    order = np.argsort(np.argsort(np.negative(levels), kind="stable"))
    check = functools.partial(task.control.check, "constructing")
    count = min(2 * task.effort(turn), 64)
    if task.criterion:
        count = _VARIANTS if runs**2 * len(levels) < _MUCH_WORK else 1
    variants = range(count)
    longest = max(map(len, task.spec.extra_sets), default=0)
    for strength in (t for t in task.strengths if t >= longest):  # which balances those sets too
        if strength > 2:
            known = list(filter(None, [strong_recipe(descending(levels), runs, strength)]))
        else:
            known = plan(descending(levels), runs, check, count if task.criterion else 1)
        if known:
            yield from task.candidates(known[k % len(known)](rng)[:, order] for k in variants)
        elif strength <= 1:
            shuffled = (np.transpose([rng.permutation(runs) % n for n in levels]) for _ in variants)
            yield from task.candidates(shuffled)
        if task.criterion and task.length <= strength:
            return


METHOD = Method(20, _applies, _work, "constructs")
