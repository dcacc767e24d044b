"""Designs whose runs form a group: the catalogue's, the best of a live search, and greedy ones."""

import math
from collections.abc import Iterator

import numpy as np

from ..._base.arguments import IntArray
from ..._base.numbers import prime_factors
from ..._constructions import codes
from ..._constructions.code_search import regular_runs
from ..._constructions.linear import linear_design
from ..task import Finding, Least, Method, Task

_ATTEMPTS = 150
_WORK = 2e7
"""The greedy attempts at one strength, times the factors, and the runs and the balanced sets."""


def _applies(task: Task, turn: int) -> bool:
    return turn == 0 and task.spec.layout.is_stated if task.spec.regular else task.takes_arrays


def _work(task: Task, turn: int) -> Iterator[Finding]:
    spec, runs, whole = task.spec, task.runs, math.prod(task.spec.levels)
    if runs % whole == 0 and turn == 0:
        yield from task.candidates(
            [np.tile(spec.stated.points(), (runs // whole, 1))], regular=True
        )
    if task.lowers_aberration and turn == 0:
        yield from _catalogued(task, 1 if spec.regular else min((runs / 128) ** 2, 1))
    elif not task.criterion and not spec.extra_sets and spec.conditions.strength > 1:
        yield from _catalogued(
            task, 1 if spec.regular else min(task.effort(turn) * min(runs / 1024, 1 / 8), 4)
        )
    is_searched = not (spec.extra_sets or spec.restricted) and whole % runs == 0
    for strength in task.strengths if not task.best_known else ():
        if (sets := spec.balanced_sets(strength)) is None:
            return
        few = is_searched and strength > 1 and not spec.regular
        most = 2 if few else _ATTEMPTS if spec.regular or task.criterion else 8 * task.effort(turn)
        attempts = max(min(int(_WORK / (runs + 20 * len(sets)) / len(spec.levels)), most), 1)
        for _ in range(tries := min(attempts, 8) if spec.restricted else 1):
            array = linear_design(
                spec.levels, sets, runs, spec.count, attempts // tries, task.rng, task.control
            )
            yield from task.candidates([array], regular=True)
        if task.criterion and task.length <= strength:
            return


def _catalogued(task: Task, effort: float) -> Iterator[Finding]:
    """The best regular fraction of the treatments, and the catalogue's code over Z_4."""
    spec, runs, levels = task.spec, task.runs, task.spec.problem.levels
    strength = min(spec.conditions.strength, spec.count)
    best = regular_runs(levels, runs, strength, effort, task.rng, task.control)
    stored = best if codes.stored_code("regular", levels, runs) else None
    if best is not None:
        yield from task.candidates([_placed(task, best)], regular=True)
    if entry := codes.stored_code("quaternary", levels, runs):
        stored = codes.quaternary_runs(entry)
        yield from task.candidates([] if spec.extra_sets or spec.regular else [stored])
    if stored is not None and task.criterion:
        yield Least(task.aberration.pattern(stored), proved=False)


def _placed(task: Task, regular: IntArray) -> IntArray | None:
    """A fraction's columns in an order that balances the other sets, and one for any blocks."""
    spec, runs, p = task.spec, task.runs, task.spec.levels[0]
    if spec.count == len(spec.levels) and not spec.extra_sets:
        return regular
    sets = spec.balanced_sets()
    if sets is None or set(spec.problem.levels) != {p} or prime_factors(runs) != [p]:
        return None
    # The runs that are unit vectors show each column's coordinates.
    places = p ** np.arange(codes.dimension(runs, p))
    pool, attempts = (places @ regular[places]).tolist(), min(_ATTEMPTS, 50_000 // len(sets) + 1)
    return linear_design(spec.levels, sets, runs, 0, attempts, task.rng, task.control, pool)


METHOD = Method(10, _applies, _work, "constructs")
