"""Split plots. The whole plots are random effects, and any blocks hold whole plots."""

import itertools
import math
from collections.abc import Iterator

import numpy as np

from ..._base.arguments import IntArray
from ..._base.control import Control
from ..._design.margins import is_balanced
from ..._problem.problem import Problem
from .blocks import Blocks
from .layout import Candidate


class SplitPlot(Blocks):
    """The stated problem numbers the whole plots within each setting of the hard factors, and that
    number modulo the blocks is the block."""

    @property
    def _plots_per_setting(self) -> int:
        """0 unless all the settings can get the same number in each block."""
        problem, hard = self.problem, self.hard
        settings = math.prod(problem.levels[j] for j in hard)
        named = any(j in hard for combination in problem._forbid for j, _ in combination)
        barred = named and len(hard) > problem.strength  # a design may do without some settings
        even = self.whole_plots % (settings * self.blocks) == 0 and not barred
        return self.whole_plots // settings * even

    @property
    def is_stated(self) -> bool:
        return self._plots_per_setting > 0

    def stated(self, control: Control) -> Problem:
        if not (copies := self._plots_per_setting):
            return self.problem
        plot = (*self.hard, *[len(self.problem.levels)] * (copies > 1))
        return self._with_factor(copies, [plot, *((*plot, j) for j in self.easy)], control)

    def empty(self, runs: IntArray) -> Candidate:
        plots = np.arange(len(runs)) * self.whole_plots // len(runs)
        blocks = plots * self.blocks // self.whole_plots if self.blocks > 1 else None
        return Candidate(runs, blocks, plots)

    def candidate_of(self, array: IntArray) -> Candidate:
        runs, copies = np.hsplit(array, [len(self.problem.levels)])
        plots = _numbered(np.column_stack([runs[:, self.hard], copies]))
        return Candidate(runs, plots % self.blocks if self.blocks > 1 else None, plots)

    def is_exact(self, candidate: Candidate) -> bool:
        table = candidate._replace(blocks=None).table()
        levels, last = (*self.problem.levels, self.whole_plots), len(self.problem.levels)
        balanced = all(is_balanced(table, levels, (j, last)) for j in self.easy)
        return balanced and super().is_exact(candidate)

    def arrangements(
        self, candidate: Candidate, rng: np.random.Generator, control: Control
    ) -> Iterator[Candidate]:
        """The whole plots, and then their blocks; and the same with no run leaving its block."""
        runs, blocks, first = candidate[:3]
        assert first is not None
        every, settings = np.arange(len(runs)), _numbered(runs[:, self.hard])
        for kinds in [settings] if blocks is None else [settings, settings * self.blocks + blocks]:
            plots, within = self._regrouped(runs, every, kinds, first, rng, control)
            if blocks is None:
                yield candidate._replace(whole_plots=plots, confounding=within)
                return
            own = blocks[np.unique(first, return_index=True)[1]][plots]
            own, between = self._regrouped(runs, plots, settings, own, rng, control)
            both = tuple(itertools.chain(*zip(between, within, strict=False)))
            yield candidate._replace(blocks=own, whole_plots=plots, confounding=both)


def _numbered(rows: IntArray) -> IntArray:
    return np.unique(rows, axis=0, return_inverse=True)[1].ravel()
