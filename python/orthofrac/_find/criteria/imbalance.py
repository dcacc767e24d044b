"""How far a design is from meeting its conditions, as sums of its margins' squared counts.

The terms in exactly the factors of a set S have N² Σ |c_α / c_0|² equal to the sum, over the
subsets T of S, of ± (the cells of T) × (the squared counts of T), by inclusion and exclusion.
"""

import itertools
import math
from collections import defaultdict

import numpy as np

from ..._base.arguments import IntArray
from ..._base.control import Control
from ..._design.margins import copies_of
from ..._problem.problem import FactorSet
from ..layouts.layout import Candidate
from ..spec import Spec
from .criterion import Criterion, Value

LEAST_SHARE = 0.9
"""Of the best D-efficiency found, which the most balanced design must have."""
_LONGEST = 4
_MOST_CELLS = 2**14
_MOST_SETS = 6000
_MOST_DESIRED = 300
# For sets of one factor, two, three, more; for those that no condition names; and for a repeat.
_COSTS = np.array([1, 0.5, 0.3, 0.3, 0.02, 0.5])
_PRIORITIES = np.array([1e9, 1e6, 1e3, 1, 1e-3, 0.5])


class Imbalance(Criterion, name="balance"):
    """By the required sets, the smallest first; then by the runs that repeat within a group, by the
    efficiency, and by the sets that are only desired."""

    words = "the best balance"

    def __init__(self, spec: Spec, runs: int, control: Control, floor: float = 0.01) -> None:
        """A design with a D-efficiency below the `floor` is worse than any other."""
        super().__init__(spec, runs, control)
        self.floor = floor
        empty = spec.layout.empty(np.zeros((runs, spec.count), np.int64))
        groups = empty.table()[:, spec.count :].max(axis=0) + 1
        levels = self._levels = np.array([*spec.problem.levels, *groups])
        multiples: dict[FactorSet, list[int]] = defaultdict(lambda: [0] * (_LONGEST + 1))
        for factors, rank in control.checked(self._ranks(empty).items()):
            counts = {j: int(levels[j]) for j in factors}
            for size in (
                range(1, len(factors) + 1) if math.prod(counts.values()) <= _MOST_CELLS else ()
            ):
                for part in itertools.combinations(factors, size):
                    sign = (-1) ** (len(factors) - size)
                    multiples[part][rank] += sign * math.prod(counts[j] for j in part)
        self.margins = sorted(multiples, key=len)
        rows = [multiples[s] for s in self.margins]
        self._multiples = np.array(rows, np.int64).reshape(-1, _LONGEST + 1)

    def _ranks(self, empty: Candidate) -> dict[FactorSet, int]:
        problem, count = self.spec.problem, self.spec.count
        supports = self.control.checked(problem._supports())
        required = set(itertools.islice(supports, _MOST_SETS))
        required.update(tuple(np.flatnonzero(alpha).tolist()) for alpha in problem._terms)
        required.update((j, len(self._levels) - 1) for j in self.spec.layout.easy)
        sizes = range(1, max(problem.strength, 2) + 2)
        few = (size for size in sizes if math.comb(count, size) <= _MOST_DESIRED)
        desired = [s for size in few for s in itertools.combinations(range(count), size)]
        if empty.blocks is not None:
            required.update((*effect, count) for effect in problem._effects())
            desired += [(*s, count) for s in desired if len(s) == 2]
        ranks = {s: min(len(s), _LONGEST) - 1 for s in sorted(required)}
        return dict.fromkeys(desired, _LONGEST) | ranks

    def costs(self) -> list[float]:
        return [*self._multiples @ _COSTS[:-1] / self.runs**2, _COSTS[-1] / self.runs**2]

    def priorities(self) -> list[float]:
        return [*self._multiples @ _PRIORITIES[:-1], _PRIORITIES[-1]]

    def value(self, candidate: Candidate) -> Value:
        efficiency, table = self.spec.efficiency(candidate), candidate.table()
        *required, desired = self.of(table)
        repeats = len(table) - len(copies_of(table)) if table.shape[1] > self.spec.count else 0
        return efficiency < self.floor, required, repeats, -round(efficiency, 3), desired

    def meets_bound(self, candidate: Candidate) -> bool:
        return False

    def of(self, array: IntArray) -> list[int]:
        """Up to constants, which are the same for all designs of one size."""
        squares: list[int] = []
        for _, group in itertools.groupby(self.margins, len):
            sets = np.array(list(group))
            for chunk in np.array_split(sets, len(sets) * len(array) // 2**20 + 1):
                sizes = self._levels[chunk].prod(axis=1)
                cells = np.zeros((len(array), len(chunk)), np.int64)
                for factors in chunk.T:
                    cells = cells * self._levels[factors] + array[:, factors]
                cells += np.cumsum(sizes) - sizes
                squares += np.bincount(cells.ravel())[cells].sum(axis=0).tolist()
        totals: list[int] = (np.array(squares, np.int64) @ self._multiples).tolist()
        return totals
