"""The equations on the counting function, solved by branch and bound."""

import math
from collections.abc import Iterable, Iterator
from typing import TypeAlias

import numpy as np

from ... import _core
from ..._base.arguments import IntArray
from ..._design.model import span_of
from ..._problem.matrices import fiber_equations
from ..task import Finding, Impossible, Inestimable, Method, Task

_MOST_POINTS = 4096
_MOST_PROGRAMS = 60
_WORK = 160_000_000
"""For an effort of 1: some hundredths of a second."""

PointQuota: TypeAlias = tuple[IntArray, int]
"""Some points, and how many runs they must have at least."""


def _is_special(task: Task) -> bool:
    spec = task.spec
    return bool(spec.restricted or spec.conditions.supports or spec.problem.max_replicates)


def _applies(task: Task, turn: int) -> bool:
    if task.criterion or math.prod(task.spec.levels) > _MOST_POINTS:
        return False
    return turn == 1 if task.best else turn >= (1 if _is_special(task) else 3)


def _work(task: Task, turn: int) -> Iterator[Finding]:
    if task.best:
        yield from _estimable(task)
        return
    array, impossible = solve(task, task.effort(turn) * (4 if _is_special(task) else 1))
    if impossible:
        yield Impossible("an integer program proves that there is none")
    yield from task.candidates([array])


def _estimable(task: Task) -> Iterator[Finding]:
    """Where a solution's rows of the model span too little, every estimable design has enough runs
    outside that span to make up the rank. The program is solved again with that condition."""
    model = task.spec.model
    every = model.matrix(task.spec.stated.points())
    quotas: list[PointQuota] = []
    for _ in range(_MOST_PROGRAMS):
        array, impossible = solve(task, 10, quotas)
        if array is None:
            yield from [Inestimable()] * impossible
            return
        span = span_of(model.matrix(array).T)
        if not (missing := model.size - span.shape[1]):
            yield from task.candidates([array])
            return
        outside = np.linalg.norm(every - every @ span @ span.T, axis=1) > 1e-7
        quotas.append((np.flatnonzero(outside), missing))


def solve(
    task: Task, effort: int, quotas: Iterable[PointQuota] = ()
) -> tuple[IntArray | None, bool]:
    """A design or None, and whether it is proved that there is none."""
    spec, problem, runs = task.spec, task.spec.stated, task.runs
    equations, targets = fiber_equations(problem, runs)
    size, blocks = equations.shape[1], math.prod(spec.levels[spec.count :])
    included = np.ravel_multi_index(tuple(spec.made.T), spec.levels[: spec.count])
    most_copies = min(problem.max_replicates or runs, runs)
    sums = [(among, least, runs) for among, least in quotas]
    for point, least in enumerate(np.bincount(included, minlength=size // blocks).tolist()):
        if least or (blocks > 1 and problem.max_replicates):
            sums.append((np.arange(point * blocks, (point + 1) * blocks), least, most_copies))
    if any(least > most for _, least, most in sums):
        return None, True
    # Each of those sums is one more variable, with its bounds.
    equations = np.pad(equations, (0, len(sums)))
    for k, (among, _, _) in enumerate(sums):
        equations[len(targets) + k, among] = 1
        equations[len(targets) + k, size + k] = -1
    counts, impossible = _core.solve_in_integers(
        equations,
        targets.tolist() + [0] * len(sums),
        [0] * size + [least for _, least, _ in sums],
        np.minimum(problem._upper(), runs).tolist() + [most for _, _, most in sums],
        _WORK * effort,
        task.seed(),
        task.control,
    )
    return np.repeat(problem.points(), counts[:size], axis=0) if counts else None, impossible


METHOD = Method(90, _applies, _work)
