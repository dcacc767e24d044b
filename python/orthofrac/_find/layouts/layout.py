"""Runs in no groups, and what the layouts with groups share."""

import itertools
import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ... import _core
from ..._base.arguments import IntArray
from ..._base.control import Control
from ..._errors import TooLargeError
from ..._problem.conditions import Conditions
from ..._problem.problem import FactorSet, Problem

_MOST_SPELT_OUT = 5000
_MOST_REGROUPED = 1024
_WORK = 40_000_000
"""Pairs of runs that each search for better groups may look at."""


class Candidate(NamedTuple):
    """A design on its way to the caller. The runs that were made come first."""

    runs: IntArray
    blocks: IntArray | None = None
    whole_plots: IntArray | None = None
    array: IntArray | None = None
    """The array of the stated problem that it came from, if any."""
    regular: bool = False
    """Whether it was built as a regular fraction."""
    confounding: tuple[float, ...] = (math.inf,)
    """By its groups, from the worst kind down, once they have been arranged."""

    def table(self) -> IntArray:
        """The runs, and then a column for any blocks and for any whole plots."""
        return np.column_stack([part for part in self[:3] if part is not None])


@dataclass(frozen=True, eq=False)
class Layout:
    problem: Problem
    blocks: int = 1
    """Those of the runs that are not made. With 0, any such runs are one block."""
    made_blocks: IntArray | None = None
    """Unless it is None, the other runs are in further blocks."""
    hard: FactorSet = ()
    """The factors that are hard to change."""
    whole_plots: int = 1
    variance_ratio: float = 0
    """Between whole plots, over within them."""

    @property
    def unit(self) -> int:
        """What divides the number of runs. After made runs, blocks may differ by one in size."""
        return math.lcm(self.whole_plots, self.blocks if self.made_blocks is None else 1)

    @property
    def easy(self) -> FactorSet:
        """The factors that change within the whole plots; none unless it is a split plot."""
        return tuple(j for j in range(len(self.problem.levels)) if self.hard and j not in self.hard)

    @property
    def is_stated(self) -> bool:
        """Whether an array of the stated problem says which runs go together."""
        return True

    def stated(self, control: Control) -> Problem:
        """The problem with the groups as one more factor, as far as they can be stated so."""
        return self.problem

    def empty(self, runs: IntArray) -> Candidate:
        """The runs as they come, block after block and whole plot after whole plot."""
        return Candidate(runs)

    def candidate_of(self, array: IntArray) -> Candidate:
        """From an array of the stated problem."""
        return Candidate(array)

    def is_exact(self, candidate: Candidate) -> bool:
        """Whether the groups are orthogonal to what they must be."""
        return True

    def arrangements(
        self, candidate: Candidate, rng: np.random.Generator, control: Control
    ) -> Iterator[Candidate]:
        """The same runs in groups that confound less."""
        return iter(())

    def _regrouped(
        self,
        runs: IntArray,
        units: IntArray,
        kinds: IntArray,
        groups: IntArray,
        rng: np.random.Generator,
        control: Control,
    ) -> tuple[IntArray, tuple[float, ...]]:
        """Runs of one unit stay together, and only those of one kind change places."""
        levels, interactions = self.problem.levels, self.problem._effects()[runs.shape[1] :]
        if len(runs) > _MOST_REGROUPED or len(runs) ** 2 * len(interactions) > 2 * _WORK:
            return groups, (math.inf,)
        first, seed = np.unique(units, return_index=True)[1], int(rng.integers(2**63))
        found, confounding = _core.regroup(
            levels,
            runs,
            interactions,
            units,
            kinds[first],
            groups[first],
            _WORK,
            _WORK,
            seed,
            control,
        )
        return np.array(found)[units], tuple(confounding)

    def _with_factor(self, count: int, balanced: list[FactorSet], control: Control) -> Problem:
        """With a factor of `count` levels, unless that is 1; with more sets that are balanced; and
        with the model's interactions orthogonal to that factor modulo the blocks."""
        problem, factors = self.problem, len(self.problem.levels)
        name = "block"
        while name in problem.names:
            name += "_"
        levels = problem.levels + (count,) * (count > 1)
        # The strength and the interactions are the treatments' alone, so they are spelt out.
        projections = [*problem._projections, *balanced]
        if problem.strength > 2:
            if math.comb(factors, problem.strength) > _MOST_SPELT_OUT:
                raise TooLargeError(
                    "with blocks or whole plots, a strength above 2 is limited to "
                    f"{_MOST_SPELT_OUT:,} sets of factors"
                )
            projections += itertools.combinations(range(factors), problem.strength)
        supports = dict.fromkeys(control.checked(problem._interaction_supports()))
        terms: list[Iterable[int]] = [alpha + (0,) * (count > 1) for alpha in problem._terms]
        terms += control.checked(Conditions(levels, 0, supports=supports).terms())
        interactions = dict.fromkeys(problem._effects()[factors:])
        for alpha in Conditions(problem.levels, 0, supports=interactions).terms():
            steps = range(1, self.blocks)
            terms += control.checked([*alpha, k * count // self.blocks] for k in steps)
        return Problem(
            problem._factors.by_name() | ({name: tuple(range(count))} if count > 1 else {}),
            strength=min(problem.strength, 2),
            projections=projections,
            terms=terms,
            forbid=Problem._arguments(problem).get("forbid", ()),
            max_replicates=problem.max_replicates,
        )
