"""Where not all pairs of factors can be orthogonal: exact arrays side by side or with columns
added, and halves of arrays of twice the size (Lin)."""

import bisect
import functools
import itertools
import math
from collections.abc import Iterator, Sequence

import numpy as np

from ... import _core
from ..._base.arguments import IntArray
from ..._constructions.hadamard import hadamard_builders
from ..._constructions.parents import descending
from ..._constructions.recipes import Recipe, plan
from ..criteria.imbalance import Imbalance
from ..criteria.supersaturation import Supersaturation
from ..task import Finding, Method, Task

_MOST_RUNS, _MOST_LEVELS = 256, 2000
_WORK = 8_000_000
_ORDERS = 6


def _applies(task: Task, turn: int) -> bool:
    spec = task.spec
    if isinstance(task.criterion, Imbalance):
        suits = spec.conditions.strength == 2
    else:
        suits = task.lowers_aberration and task.takes_arrays and task.length == 2
    is_small = task.runs <= _MOST_RUNS and sum(spec.levels) <= _MOST_LEVELS
    return suits and is_small and spec.conditions.plain and not spec.layout.hard


def _work(task: Task, turn: int) -> Iterator[Finding]:
    levels, rng = task.spec.levels, task.rng
    singly, peaked = list(range(len(levels))), isinstance(task.criterion, Supersaturation)
    unit = math.prod(levels) ** (2 / len(levels))

    def shuffled(starts: Sequence[tuple[IntArray, list[int]]], heat: float) -> list[IntArray]:
        work = min(_WORK, 40 * (task.runs * len(levels)) ** 2) * task.effort(turn)
        work = work * (3 if peaked else 1) // max(len(starts), 4)
        shuffles = []
        for start, arrays in starts:
            peak = 2 ** rng.uniform(-3, 1.5) * peaked
            hot = heat * unit * 2 ** rng.uniform(0, 1) * (1 + peak / 4)
            shuffles.append(
                _core.Shuffle(
                    start, arrays, peak, hot, hot / (3 if peaked else 8), work, task.seed()
                )
            )
        return _core.shuffle_arrays(levels, shuffles, task.control)

    halves = list(_halves(task)) if peaked else []
    yield from task.candidates(halves)
    orders = itertools.islice(itertools.permutations(rng.permutation(list(set(levels)))), _ORDERS)
    counts = [1] * (1 if peaked else 6) + [len(levels)]  # a few added columns settle quickly
    starts = [_beside(task, order, most) for order in orders for most in counts]
    found = shuffled([*starts, _beside(task, (), 0)], 2)
    yield from task.candidates(found)
    yield from task.candidates(shuffled([(array, singly) for array in found + halves], 0.7))


def _recipe(task: Task, levels: Sequence[int], runs: int) -> Recipe | None:
    check = functools.partial(task.control.check, "constructing")
    return next(iter(plan(descending(levels), runs, check)), None)


def _built(known: Recipe, levels: Sequence[int], rng: np.random.Generator) -> IntArray:
    order = np.argsort(np.argsort(np.negative(levels), kind="stable"))
    return rng.permutation(known(rng))[:, order]


def _beside(task: Task, order: Sequence[int], most: int) -> tuple[IntArray, list[int]]:
    """Up to so many arrays, each with all the factors that it can take, in that order of their
    level counts; the other factors at random. And each column's array, where the first stays."""
    levels, runs = task.spec.levels, task.runs
    start = np.transpose([task.rng.permutation(runs) % n for n in levels]).copy()
    arrays, left = [len(levels) + j for j in range(len(levels))], list(range(len(levels)))
    for number in range(most):
        chosen: list[int] = []
        for n in order:
            like, own = [j for j in left if levels[j] == n], [levels[j] for j in chosen]
            counts = range(1, len(like) + 1)
            fails = lambda k, n=n, own=own: not _recipe(task, own + [int(n)] * k, runs)  # noqa: E731
            chosen += like[: bisect.bisect_left(counts, True, key=fails)]
        if len(chosen) < 2 or not (
            known := _recipe(task, own := [levels[j] for j in chosen], runs)
        ):
            break
        start[:, chosen] = _built(known, own, task.rng)
        for j in chosen:
            arrays[j] = number - 1
            left.remove(j)
    return start, arrays


def _halves(task: Task) -> Iterator[IntArray]:
    levels, runs = task.spec.levels, task.runs
    arrays = (
        [_built(known, [2, *levels], task.rng)]
        if (known := _recipe(task, [2, *levels], 2 * runs))
        else []
    )
    if max(levels) == 2 and len(levels) < 2 * runs - 1:  # these have no words of three letters
        for build in hadamard_builders(2 * runs):
            matrix = task.rng.permutation(build(), axis=1)
            arrays.append(matrix[:, 1 : len(levels) + 2] ^ matrix[:, :1])
    return (array[array[:, 0] == 0, 1:] for array in arrays)


METHOD = Method(60, _applies, _work)
