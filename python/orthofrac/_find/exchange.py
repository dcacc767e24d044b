"""The core's coordinate exchange, set up for an experiment of one size."""

import functools
import itertools
import math

import numpy as np

from .. import _core
from .._base.arguments import UNBOUNDED, IntArray
from .._errors import TooLargeError
from .._problem.problem import FactorSet
from .experiment import Draft, Experiment
from .goal import Goal
from .imbalance import Imbalance

MOST_PARAMETERS = 1000
_MOST_SETS = 6000
_MOST_DESIRED = 300
_WORK = 3e8
"""Of one call, in units of about a nanosecond."""
_HEATS = 0.5, 0.3, 0.4, 0.6, 0.35, 0.25
_NO_START = np.empty((0, 0), np.int64)


class Exchanges:
    """Its arrays have the treatments, and then any blocks and any whole plots."""

    def __init__(self, experiment: Experiment, goal: Goal, runs: int, plots: Draft | None) -> None:
        """`plots` has the hard factors and the block of each whole plot."""
        if experiment.parameters > MOST_PARAMETERS:
            raise TooLargeError(
                f"the model has {experiment.parameters:,} parameters, and the search for a design "
                f"that is not exact is limited to {MOST_PARAMETERS:,}"
            )
        self._experiment, self._goal, self._runs = experiment, goal, runs
        self._count = len(experiment.problem.levels)
        fixed = np.full((runs, self._count), -1)
        fixed[: len(experiment.made)] = experiment.made
        blocks, numbers = experiment.blocks_of(runs), None
        if plots is not None:
            numbers = np.arange(runs) * experiment.whole_plots // runs
            fixed[:, experiment.hard] = plots.runs[numbers]
            blocks = None if plots.blocks is None else plots.blocks[numbers]
        self._blocked, self._split = blocks is not None, numbers is not None
        self._fixed = self.array_of(Draft(fixed, blocks, numbers))
        groups = self._fixed[:, self._count :].max(axis=0) + 1
        self._levels = [*experiment.problem.levels, *groups.tolist()]
        self._effects = [*experiment.effects, *[(self._count,)] * self._blocked]

    @staticmethod
    def array_of(draft: Draft) -> IntArray:
        return np.column_stack([part for part in draft if part is not None])

    def draft_of(self, array: IntArray) -> Draft:
        blocks = array[:, self._count] if self._blocked else None
        return Draft(array[:, : self._count], blocks, array[:, -1] if self._split else None)

    @functools.cached_property
    def imbalance(self) -> Imbalance:
        experiment, count = self._experiment, self._count
        problem, every = experiment.problem, range(count)
        required: set[FactorSet] = set()
        for support in self._goal.control.checked(problem._supports()):
            if len(required) >= _MOST_SETS:
                break
            required.add(support)
        required.update(tuple(np.flatnonzero(alpha).tolist()) for alpha in problem._terms)
        if self._blocked:
            required.update((*effect, count) for effect in experiment.effects)
        if self._split:
            required.update((j, len(self._levels) - 1) for j in experiment.easy)
        length = max(problem.strength, 2) + 1
        desired = [
            s
            for size in range(1, length + 1)
            if math.comb(count, size) <= _MOST_DESIRED
            for s in itertools.combinations(every, size)
        ]
        if self._blocked and math.comb(count, 2) <= _MOST_DESIRED:
            desired += [(*pair, count) for pair in itertools.combinations(every, 2)]
        return Imbalance(self._levels, sorted(required), desired, self._goal.control)

    def most_efficient(self, effort: float = 1) -> list[Draft]:
        return self._search([None] * len(_HEATS), 0, effort, None)

    def most_balanced(
        self, start: Draft | None, least_efficiency: float, effort: float = 1
    ) -> list[Draft]:
        return self._search(
            [start, None] * (len(_HEATS) // 2), least_efficiency, effort, self.imbalance
        )

    def _search(
        self, starts: list[Draft | None], least: float, effort: float, imbalance: Imbalance | None
    ) -> list[Draft]:
        goal, problem = self._goal, self._experiment.problem
        margins = imbalance.margins if imbalance else []
        blank = _core.Blank(
            self._levels,
            self._fixed,
            goal.conditions.forbidden,
            self._count,
            min(problem.max_replicates or UNBOUNDED, UNBOUNDED),
            self._effects,
            margins,
            imbalance.weights(self._runs) if imbalance else [],
            imbalance.priorities() if imbalance else [],
        )
        sweeps = effort * min(
            max(_WORK / len(starts) / self._cost_of_a_sweep(margins), 4), 60 * self._runs
        )
        exchanges = [
            _core.Exchange(
                _NO_START if start is None else self.array_of(start),
                least,
                heat,
                math.ceil(sweeps),
                goal.seed(),
            )
            for start, heat in zip(starts, _HEATS, strict=True)
        ]
        return list(map(self.draft_of, _core.exchange(blank, exchanges, goal.control)))

    def _cost_of_a_sweep(self, margins: list[FactorSet]) -> float:
        levels = np.array(self._levels[: self._count])
        columns, tables = np.zeros(len(self._levels)), np.zeros(len(self._levels))
        for effect in self._experiment.effects:
            columns[list(effect)] += math.prod(levels[j] - 1 for j in effect)
        np.add.at(tables, [j for margin in margins for j in margin], 1)
        changes = (
            60 + 15 * columns + columns**2 + 12 * tables + 3 * len(self._goal.conditions.forbidden)
        )
        visit = (levels - 1 + 5 / self._count) @ changes[
            : self._count
        ] + 1.2 * self._experiment.parameters**2
        return float(visit) * max(self._runs - len(self._experiment.made), 1)
