"""Generalized minimum aberration, among exact designs."""

import itertools
import math
from collections import Counter
from collections.abc import Sequence
from fractions import Fraction
from typing import TypeAlias

from ..._base.arguments import IntArray
from ..._design.word_lengths import word_lengths
from ..layouts.layout import Candidate
from .criterion import Criterion, Value

Pattern: TypeAlias = tuple[Fraction, ...]


class Aberration(Criterion):
    words = "the least aberration"
    most_rounds = 5
    _recent: tuple[tuple[IntArray, Pattern], ...] = ()

    def pattern(self, runs: IntArray) -> Pattern:
        """The last few are remembered, as the best is asked for again and again."""
        found = next((pair for pair in self._recent if pair[0] is runs), None)
        found = found or (runs, word_lengths(runs, self.spec.problem.levels, self.control))
        self._recent = found, *(pair for pair in self._recent[:16] if pair is not found)
        return found[1]

    def value(self, candidate: Candidate) -> Value:
        return self.pattern(candidate.runs)

    @staticmethod
    def length(pattern: Pattern) -> int:
        return next((k for k, words in enumerate(pattern) if k and words), len(pattern))

    def lower_bound(self, pattern: Pattern) -> Pattern:
        """No design has a lexicographically smaller one."""
        longest = self.length(pattern)
        bounds = (
            least_words(self.spec.problem.levels, self.runs, k) for k in range(1, longest + 1)
        )
        length, words = next(((k, w) for k, w in enumerate(bounds, 1) if w), (longest, 0))
        return (*pattern[:length], Fraction(words, self.runs**2))

    def is_least(self, pattern: Pattern) -> bool:
        levels, length = self.spec.problem.levels, self.length(pattern)
        if length > len(levels):
            return True
        met = pattern[length] * self.runs**2 == least_words(levels, self.runs, length)
        # The word lengths sum to the least when no run repeats, which settles the last of them.
        distinct = sum(pattern) * self.runs == math.prod(levels)
        if met and (length == len(levels) or (length == len(levels) - 1 and distinct)):
            return True
        # In a saturated array of one kind of factor, all runs are equally far apart.
        saturated = sum(levels) - len(levels) == self.runs - 1
        return saturated and len(set(levels)) == 1 and length == 3

    def meets_bound(self, candidate: Candidate) -> bool:
        return self.is_least(self.pattern(candidate.runs))


def least_words(levels: Sequence[int], runs: int, length: int) -> int:
    """A bound on runs² A_length where there are no shorter words. More contrasts than the runs have
    room for overlap at best evenly (Nguyen; Xu and Wu)."""
    contrasts = sum(levels) - len(levels)
    overlap = -(runs**2 * contrasts * (runs - 1 - contrasts) // max(2 * runs - 2, 1))
    return max(least_by_sets(levels, runs, length), overlap * (length == 2))


def least_by_sets(levels: Sequence[int], runs: int, length: int) -> int:
    """The same, as a sum over the sets of that many factors. Each has at best every combination
    equally often, give or take one (Grömping and Xu)."""
    groups = Counter(levels)
    total = 0
    for kind in itertools.combinations_with_replacement(groups, length):
        sets = math.prod(math.comb(groups[n], k) for n, k in Counter(kind).items())
        cells = math.prod(kind)
        total += sets * (runs % cells) * (cells - runs % cells)
    return total
