"""Blocks, which are fixed effects of the model."""

from collections.abc import Iterator

import numpy as np

from ..._base.arguments import IntArray
from ..._base.control import Control
from ..._design.margins import margin
from ..._design.model import block_count
from ..._design.verify import centres_all
from ..._problem.problem import Problem
from .layout import Candidate, Layout


class Blocks(Layout):
    """Equal blocks are one more factor. Those after made runs need not be orthogonal."""

    def stated(self, control: Control) -> Problem:
        last = len(self.problem.levels)
        if self.made_blocks is not None:
            return self.problem
        return self._with_factor(self.blocks, [(j, last) for j in range(last)], control)

    def empty(self, runs: IntArray) -> Candidate:
        if self.made_blocks is None:
            return Candidate(runs, np.arange(len(runs)) * self.blocks // len(runs))
        new = len(runs) - len(self.made_blocks)
        later = block_count(self.made_blocks) + np.arange(new) * self.blocks // max(new, 1)
        return Candidate(runs, np.concatenate([self.made_blocks, later]))

    def candidate_of(self, array: IntArray) -> Candidate:
        return (
            Candidate(array[:, :-1], array[:, -1])
            if self.made_blocks is None
            else self.empty(array)
        )

    def is_exact(self, candidate: Candidate) -> bool:
        if candidate.blocks is None or self.made_blocks is not None:
            return True
        table, levels = candidate.table(), (*self.problem.levels, self.blocks)
        last = len(self.problem.levels)
        return all(centres_all(margin(table, levels, (*e, last))) for e in self.problem._effects())

    def arrangements(
        self, candidate: Candidate, rng: np.random.Generator, control: Control
    ) -> Iterator[Candidate]:
        if candidate.blocks is not None and self.blocks > 1:
            every = np.arange(len(candidate.runs))
            # A made run is like no other.
            kinds = np.minimum(every, 0 if self.made_blocks is None else len(self.made_blocks))
            blocks, confounding = self._regrouped(
                candidate.runs, every, kinds, candidate.blocks, rng, control
            )
            yield candidate._replace(blocks=blocks, confounding=confounding)
