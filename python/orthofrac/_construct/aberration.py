"""The search for less aberration at one size."""

import contextlib
import dataclasses
import math
from collections.abc import Iterable
from fractions import Fraction

from .. import _core
from .._arguments import IntArray
from .._errors import IncompleteError, TooLargeError
from .algebra import constructions, fitted
from .annealing import Landscape
from .bounds import least_words
from .task import Task

_WORK = 12_000_000
"""Of one round of annealing: under a tenth of a second."""
_MOST_ROUNDS = 5
_MOST_IDLE_ROUNDS = 2
_CLASS_BUDGET = 12_000


class Best:
    """The design of least aberration so far, and what is proved of it."""

    def __init__(self, task: Task, array: IntArray, *, nearly: bool = False) -> None:
        self.task, self.runs, self.nearly = task, len(array), nearly
        self.array, self.pattern = array, task.pattern(array)
        self._exhausted = False

    @property
    def length(self) -> int:
        """That of the shortest words; past the factors if there are none."""
        return next((k for k, words in enumerate(self.pattern) if k and words), len(self.pattern))

    def lower_bound(self) -> tuple[Fraction, ...]:
        """No valid design has a lexicographically smaller pattern."""
        if self.proved:
            return self.pattern
        levels = self.task.levels[: self.task.counted]
        bounds = (least_words(levels, self.runs, k) for k in range(1, self.length + 1))
        length, words = next(((k, w) for k, w in enumerate(bounds, 1) if w), (self.length, 0))
        return (*self.pattern[:length], Fraction(words, self.runs**2))

    @property
    def proved(self) -> bool:
        levels = self.task.levels[: self.task.counted]
        if self._exhausted or self.length > len(levels):
            return True
        met = self.pattern[self.length] * self.runs**2 == least_words(
            levels, self.runs, self.length
        )
        # The word lengths sum to the least when no run repeats, which settles the last of them.
        distinct = sum(self.pattern) * self.runs == math.prod(levels)
        if met and (self.length == len(levels) or (self.length == len(levels) - 1 and distinct)):
            return True
        # In a saturated array of one kind of factor, all runs are equally far apart.
        saturated = sum(levels) - len(levels) == self.runs - 1
        return saturated and len(set(levels)) == 1 and self.length == 3

    def consider(self, arrays: Iterable[IntArray]) -> bool:
        """True if one of them was better."""
        before = self.pattern
        for array in arrays:
            pattern = self.task.pattern(array)
            if pattern < self.pattern and (fit := fitted(self.task, array)) is not None:
                self.array, self.pattern = fit, pattern
        return self.pattern < before

    def improve(self, *, until_time: bool) -> None:
        """With `until_time`, until a proof or the time limit; otherwise while it pays."""
        turn = idle = 0
        with contextlib.suppress(IncompleteError):
            while not self.proved and (
                until_time or (turn < _MOST_ROUNDS and idle < _MOST_IDLE_ROUNDS)
            ):
                self.task.control.check("reducing aberration")
                effort = 2 ** min(turn // 3, 20) if until_time else 1
                before = self.pattern
                if not self.nearly:
                    self._construct(8 if turn == 0 else 2)
                    if turn == 0 and self.runs <= 24:
                        self._exhaust(_CLASS_BUDGET // 8)
                if not self.proved:
                    self._anneal(min(effort, 8))
                if turn == 0:
                    self._exhaust(_CLASS_BUDGET if self.runs <= 32 else _CLASS_BUDGET // 4)
                elif until_time and turn % 3 == 2:
                    self._exhaust(4 * effort * _CLASS_BUDGET)
                turn, idle = turn + 1, 0 if self.pattern < before else idle + 1

    def _construct(self, attempts: int) -> None:
        task = self.task
        attempts = attempts if self.runs**2 * len(task.levels) < 10**7 else 1
        strength = max(task.conditions.strength, self.length - 1)
        while strength <= len(task.levels):
            if not dataclasses.replace(task.conditions, strength=strength).allows(self.runs):
                break
            self.consider(constructions(task, self.runs, strength, attempts))
            if self.length <= strength:
                break
            strength += 1

    def _anneal(self, effort: int) -> None:
        landscape = Landscape(self.task, self.runs, nearly=self.nearly)
        if landscape.usable:
            start = None if len(self.task.include) else self.array
            attempts = 4 if self.nearly else 8
            self.consider(landscape.better_designs(self.length, start, _WORK * effort, attempts))

    def _exhaust(self, budget: int) -> None:
        task, runs, length = self.task, self.runs, self.length
        if self.proved or self.nearly or runs > 128 or runs**2 * math.prod(task.levels) >= 2**62:
            return
        conditions = task.conditions
        if task.counted < len(task.levels):  # the blocks are like no factor
            marked = (*conditions.projections, (task.counted,))
            conditions = dataclasses.replace(conditions, projections=marked)
        elif conditions.plain:
            conditions = dataclasses.replace(conditions, strength=length - 1)
        counted = [int(j < task.counted) for j in task.order]
        placed = [
            [task.levels[j] for j in task.order[:k] if j < task.counted]
            for k in range(len(counted) + 1)
        ]
        least = [least_words(levels, runs, length) for levels in placed]
        scaled = [int(words * runs**2) for words in self.pattern]
        with contextlib.suppress(TooLargeError), task.control.on_one_thread():
            found, ended = _core.search_classes(
                task.request(runs, conditions),
                counted,
                scaled,
                length,
                [least[-1] - w for w in least],
                budget,
                task.control,
            )
            better = [task.in_place(found)] if len(found) else []
            if conditions.plain or all(map(task.admits, better)):
                self.consider(better)
            # The search knows nothing of included runs, so its best may be out of reach.
            self._exhausted = ended and all(task.pattern(array) == self.pattern for array in better)
