"""Smaller arrays one above another, each relabelled so that its words cancel those of the rest.
That spends spare runs on less aberration, and builds arrays too large for a recipe."""

import itertools
import math
from collections.abc import Iterator

import numpy as np

from ... import _core
from ..._base.arguments import IntArray
from ..._base.numbers import divisors
from ..._design.margins import most_copies
from ..._design.word_lengths import word_lengths
from ..task import Finding, Method, Task
from ._landscape import FEW_RUNS, Landscape

_MANY_RUNS = 1024
_LARGEST_PART = 2**12
_MOST_PARTS = 2**16
_MOST_POINTS = 2**16
_SIZES = 3
"""Of each sort that may be a part: the least, the largest regular ones, and equal shares."""
_WORK = 8_000_000


def _applies(task: Task, turn: int) -> bool:
    if not task.takes_arrays or (turn > 0 and not task.thorough):
        return False
    return task.runs > (FEW_RUNS if task.criterion else _MANY_RUNS)


def _work(task: Task, turn: int) -> Iterator[Finding]:
    for strength in reversed(task.strengths):
        if task.criterion and (strength < 2 or task.length > strength + 1):
            return
        yield from task.candidates(_with_full_factorials(task, strength))


def _with_full_factorials(task: Task, strength: int) -> Iterator[IntArray]:
    levels, whole = task.spec.levels, math.prod(task.spec.levels)
    copies, rest = divmod(task.runs, whole)
    if not rest:
        return
    full = [task.spec.stated.points()] * copies if copies else []
    for array in _stacks(task, rest, strength, alone=copies > 0):
        yield np.vstack([*full, array])
    if whole < 2 * rest and whole <= _MOST_POINTS:
        # The runs that a design leaves out of the full factorial have the same words.
        for array in _stacks(task, whole - rest, strength, alone=True):
            if most_copies(array) == 1:
                left_out = np.ravel_multi_index(tuple(array.T), levels)
                yield np.vstack([*full, np.delete(task.spec.stated.points(), left_out, axis=0)])


def _stacks(task: Task, runs: int, strength: int, *, alone: bool) -> Iterator[IntArray]:
    spec, whole = task.spec.at(strength), math.prod(task.spec.levels)
    step, least = spec.conditions.size_step, spec.conditions.first_size(1)
    if runs // step > _MOST_PARTS:
        return
    sizes = range(
        least, min(runs - least, _LARGEST_PART if task.criterion else _MANY_RUNS) + 1, step
    )
    shares = [n for n in divisors(runs)[::-1] if n in sizes][:_SIZES]
    regular = [n for n in sizes[::-1] if whole % n == 0][:_SIZES]
    parts, words = {}, {}
    for n in {*sizes[:_SIZES], *regular, *shares, *[runs] * (alone and runs <= 2 * _LARGEST_PART)}:
        if part := task.part(spec, n, 0):
            pattern = word_lengths(
                part.runs[:, : task.spec.count], task.spec.problem.levels, task.control
            )
            if not any(pattern[1 : strength + 1]):
                parts[n] = part.runs
                words[n] = float(sum(pattern[strength + 1 : strength + 2])) * n**2 + 1
    # Relabelled at random, the parts add their words, each times its runs squared.
    best: dict[int, tuple[float, int]] = {0: (0, 0)}
    for total in range(step, runs + 1, step):
        if ways := [(best[total - n][0] + words[n], n) for n in parts if total - n in best]:
            best[total] = min(ways)
    cheapest: list[int] = []
    while runs in best and (rest := runs - sum(cheapest)):
        cheapest.append(best[rest][1])
    equal = [(n,) * (runs // n) for n in shares if n in parts][:1]
    for chosen in dict.fromkeys([tuple(cheapest), *equal] if cheapest else []):
        stack = np.vstack([task.relabelled(parts[n]) for n in chosen])
        landscape = Landscape(task.spec, runs, task.rng, task.control)
        if len(chosen) > 1 and landscape.usable:
            ends = list(itertools.accumulate(chosen))
            energy = landscape.core(landscape.aberration(strength + 1))
            stack = _core.cancel_words(energy, stack, ends, _WORK, task.seed(), task.control)
        yield stack


METHOD = Method(30, _applies, _work, "constructs")
