"""The search for less aberration at one size."""

import contextlib
import dataclasses
import itertools
import math
from collections.abc import Callable, Iterable
from fractions import Fraction

import numpy as np

from .. import _core
from .._base.arguments import IntArray
from .._constructions.codes import quaternary_runs
from .._errors import TooLargeError
from .annealing import Landscape
from .bounds import least_words
from .budget import Budget
from .coded import best_regular, placed, stored_entry
from .constructed import constructions, fitted
from .goal import Goal, Pattern
from .stacking import stacked_designs

_WORK = 12_000_000
"""Of one round of annealing: under a tenth of a second."""
_MOST_ROUNDS = 5
_MOST_IDLE_ROUNDS = 2
_CLASS_STEPS = 12_000
_TIGHT = 0.8
_FEW_RUNS = 32
"""Up to here the usual search may beat the catalogue, or prove it right."""


class Best:
    """The design of least aberration so far, and what is proved of it."""

    def __init__(
        self, goal: Goal, array: IntArray, usable: Callable[[IntArray], bool] = lambda _: True
    ) -> None:
        """A design that is `usable` beats any that is not."""
        self.goal, self.runs = goal, len(array)
        self._usable, self._is_usable = usable, usable(array)
        self.array, self.pattern = array, goal.pattern(array)
        self._exhausted = False
        self._catalogued: Pattern | None = None

    @property
    def length(self) -> int:
        """That of the shortest words; past the factors if there are none."""
        return next((k for k, words in enumerate(self.pattern) if k and words), len(self.pattern))

    def lower_bound(self) -> tuple[Fraction, ...]:
        """No valid design has a lexicographically smaller pattern."""
        if self.proved:
            return self.pattern
        levels = self.goal.levels[: self.goal.counted]
        bounds = (least_words(levels, self.runs, k) for k in range(1, self.length + 1))
        length, words = next(((k, w) for k, w in enumerate(bounds, 1) if w), (self.length, 0))
        return (*self.pattern[:length], Fraction(words, self.runs**2))

    @property
    def proved(self) -> bool:
        levels = self.goal.levels[: self.goal.counted]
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

    @property
    def best_known(self) -> bool:
        """Whether it is as good as any in the catalogue, which has these factors and runs."""
        return self._catalogued is not None and self.pattern <= self._catalogued

    def consider(self, arrays: Iterable[IntArray], *, in_a_tie: bool = False) -> None:
        for array in arrays:
            with self.goal.control.overtime():  # a search gives its best as the time ends
                pattern = self._pattern_of(array)
                wins = pattern < self.pattern or (in_a_tie and pattern == self.pattern)
                if (self._is_usable and not wins) or (fit := fitted(self.goal, array)) is None:
                    continue
                if (usable := self._usable(fit)) or (wins and not self._is_usable):
                    self._exhausted &= pattern <= self.pattern
                    self.array, self.pattern = self.goal.verified(fit), pattern
                    self._is_usable = usable

    def _pattern_of(self, array: IntArray) -> Pattern:
        return self.pattern if np.array_equal(array, self.array) else self.goal.pattern(array)

    def compare_with_catalogue(self) -> None:
        """Takes no design from it, so it serves a search among regular fractions too."""
        levels = self.goal.levels[: self.goal.counted]
        if entry := stored_entry("quaternary", levels, self.runs):
            self._catalogued = self._pattern_of(quaternary_runs(entry))
        elif stored_entry("regular", levels, self.runs):
            regular = best_regular(self.goal, self.runs)
            self._catalogued = None if regular is None else self._pattern_of(regular)

    def _take_codes(self) -> None:
        """In a tie a regular fraction wins, as its aliases are simpler."""
        goal = self.goal
        regular = best_regular(goal, self.runs)
        if regular is not None and (array := placed(goal, regular)) is not None:
            self.consider([array], in_a_tie=True)
        entry = stored_entry("quaternary", goal.levels, self.runs)
        if entry and not goal.extra_sets:
            self.consider([quaternary_runs(entry)])
        self.compare_with_catalogue()

    def improve(self, budget: Budget) -> None:
        """A thorough search goes on until a proof or a limit, and the usual one while it pays."""
        turn = idle = 0
        with budget.stage():
            self._take_codes()
            if self.runs > _FEW_RUNS and not budget.thorough:
                if self.best_known:
                    return
                if self._is_tight():
                    self._construct(3)
                    return
            while not self.proved and (
                budget.thorough or (turn < _MOST_ROUNDS and idle < _MOST_IDLE_ROUNDS)
            ):
                self.goal.control.check("reducing aberration")
                effort = 2 ** min(turn // 3, 20) if budget.thorough else 1
                before = self.pattern
                self._construct(8 if turn == 0 else 2)
                if self.runs > _FEW_RUNS and (turn == 0 or budget.thorough):
                    self._stack()
                if turn == 0 and self.runs <= 24:
                    self._exhaust(_CLASS_STEPS // 8)
                if not self.proved:
                    self._anneal(min(effort, 8))
                if turn == 0:
                    self._exhaust(_CLASS_STEPS if self.runs <= 32 else _CLASS_STEPS // 4)
                elif budget.thorough and turn % 3 == 2:
                    self._exhaust(4 * effort * _CLASS_STEPS)
                turn, idle = turn + 1, 0 if self.pattern < before else idle + 1

    def _is_tight(self) -> bool:
        """Whether it nearly fills what Rao's bound allows. Annealing then seldom finds a design."""
        return self.goal.conditions.rao_bound() > _TIGHT * self.runs

    def _construct(self, attempts: int) -> None:
        goal = self.goal
        attempts = attempts if self.runs**2 * len(goal.levels) < 10**7 else 1
        strength = max(goal.conditions.strength, self.length - 1)
        while strength <= len(goal.levels):
            if not goal.at(strength).allows(self.runs):
                break
            self.consider(constructions(goal, self.runs, strength, attempts))
            if self.length <= strength:
                break
            strength += 1

    def _stack(self) -> None:
        """From the greatest strength that counting allows, down to that of the best so far."""
        goal = self.goal
        least = max(goal.conditions.strength, 2)
        strengths = range(least, 0 if self.proved else len(goal.levels))
        allowed = itertools.takewhile(lambda t: goal.at(t).allows(self.runs), strengths)
        for strength in reversed(list(allowed)):
            if self.length > strength + 1:
                break
            self.consider(stacked_designs(goal, self.runs, strength))

    def _anneal(self, effort: int) -> None:
        landscape = Landscape(self.goal, self.runs)
        if landscape.usable:
            start = None if len(self.goal.include) else self.array
            self.consider(landscape.better_designs(self.length, start, _WORK * effort, 8))

    def _exhaust(self, steps: int) -> None:
        goal, runs, length = self.goal, self.runs, self.length
        if self.proved or runs > 128 or runs**2 * math.prod(goal.levels) >= 2**62:
            return
        conditions = goal.conditions
        if goal.counted < len(goal.levels):  # the blocks are like no factor
            marked = (*conditions.projections, (goal.counted,))
            conditions = dataclasses.replace(conditions, projections=marked)
        elif conditions.plain:
            conditions = dataclasses.replace(conditions, strength=length - 1)
        counted = [int(j < goal.counted) for j in goal.order]
        placed = [
            [goal.levels[j] for j in goal.order[:k] if j < goal.counted]
            for k in range(len(counted) + 1)
        ]
        least = [least_words(levels, runs, length) for levels in placed]
        scaled = [int(words * runs**2) for words in self.pattern]
        with contextlib.suppress(TooLargeError), goal.control.on_one_thread():
            found, ended = _core.search_classes(
                goal.request(runs, conditions),
                counted,
                scaled,
                length,
                [least[-1] - w for w in least],
                steps,
                goal.control,
            )
            better = [goal.in_place(found)] if len(found) else []
            if conditions.plain or all(map(goal.admits, better)):
                self.consider(better)
            # The search knows nothing of included runs, so its best may be out of reach.
            self._exhausted = ended and all(goal.pattern(array) == self.pattern for array in better)
        if not self._exhausted:
            goal.control.check()  # the search keeps quiet about a limit
