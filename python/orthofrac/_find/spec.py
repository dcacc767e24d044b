"""All that is asked of `find`, in the forms that its methods need."""

import functools
import itertools
import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from .._base.arguments import IntArray
from .._base.control import Control
from .._base.numbers import round_up
from .._design.margins import most_copies
from .._design.model import Model, block_count
from .._problem.conditions import Conditions, normal_form
from .._problem.problem import FactorSet, Problem
from .._problem.sizes import model_size, obstacle
from .layouts.arguments import in_blocks
from .layouts.layout import Candidate, Layout

_MOST_COUNTED = 2**22
_MOST_SETS = 50_000


@dataclass(frozen=True, eq=False)
class Spec:
    layout: Layout
    stated: Problem
    """The problem, with any blocks or whole plots as one more factor, the last."""
    conditions: Conditions = field(repr=False)
    """Of the stated problem."""
    made: IntArray
    runs: int | None = None
    max_runs: int | None = None
    regular: bool = False
    estimable: bool = True
    """Whether it matters that the model can be estimated."""

    @classmethod
    def of(
        cls, layout: Layout | Problem, control: Control, made: IntArray | None = None, **rest: Any
    ) -> Self:
        layout = layout if isinstance(layout, Layout) else Layout(layout)
        made = np.empty((0, len(layout.problem.levels)), np.int64) if made is None else made
        if (problem := layout.problem)._is_numeric:  # its conditions on balance play no part
            return cls(
                layout,
                problem,
                Conditions(problem.levels, 0, forbidden=problem._forbid),
                made,
                **rest,
            )
        stated = layout.stated(control)
        return cls(layout, stated, normal_form(stated, control), made, **rest)

    @property
    def problem(self) -> Problem:
        return self.layout.problem

    @property
    def levels(self) -> tuple[int, ...]:
        """Of the stated problem."""
        return self.stated.levels

    @property
    def count(self) -> int:
        """Of the treatment factors, which come first."""
        return len(self.problem.levels)

    @functools.cached_property
    def model(self) -> Model:
        return Model.of(self.problem)

    def efficiency(self, candidate: Candidate) -> float:
        return self.model.efficiency(*candidate[:3], self.layout.hard, self.layout.variance_ratio)

    def at(self, strength: int) -> "Spec":
        """The stated problem alone, with another strength."""
        conditions = replace(self.conditions, strength=strength)
        made = np.empty((0, len(self.levels)), np.int64)
        return Spec(Layout(self.stated), self.stated, conditions, made, estimable=False)

    def hard_part(self, control: Control) -> "Spec":
        """The experiment on the whole plots, each as one run."""
        problem, place = self.problem, {j: k for k, j in enumerate(self.layout.hard)}
        conditions = normal_form(problem, control)
        inside = [[place[j] for j in e] for e in problem._effects() if place.keys() >= set(e)]
        sets = ([place[j] for j in s if j in place] for s in conditions.projections)
        forbidden = [c for c in conditions.forbidden if c and all(j in place for j, _ in c)]
        part = Problem(
            {problem.names[j]: problem.labels[j] for j in place},
            strength=min(conditions.strength, len(place)),
            projections=list(filter(None, sets)),
            interactions=[effect for effect in inside if len(effect) > 1],
            forbid=[{place[j]: problem.labels[j][k] for j, k in c} for c in forbidden],
        )
        return Spec.of(in_blocks(part, self.layout.blocks), control)

    # What the conditions ask

    @property
    def restricted(self) -> bool:
        """Whether particular points matter, so that a design cannot be relabelled at will."""
        return bool(self.conditions.forbidden) or len(self.made) > 0

    @functools.cached_property
    def extra_sets(self) -> list[FactorSet]:
        """Sets whose balance, with the strength, ensures every condition; it may be more."""
        return sorted({*self.conditions.projections, *self.conditions.supports})

    def balanced_sets(self, strength: int | None = None) -> list[FactorSet] | None:
        """The same with the strength spelt out, unless they are too many."""
        size = self.conditions.strength if strength is None else strength
        if math.comb(len(self.levels), size) > _MOST_SETS:
            return None
        return [*itertools.combinations(range(len(self.levels)), size), *self.extra_sets]

    def admits(self, runs: IntArray) -> bool:
        """Whether they begin with the made runs, and keep to `forbid` and `max_replicates`."""
        most = self.problem.max_replicates
        return (
            (not len(self.made) or np.array_equal(runs[: len(self.made)], self.made))
            and not self.problem._forbids_any(runs)
            and (most is None or most_copies(runs) <= most)
        )

    # What counting says of the sizes

    @functools.cached_property
    def parameters(self) -> int:
        """Of the model: the mean, the blocks and the effects."""
        made = self.layout.made_blocks
        old = 0 if made is None else block_count(made)
        return self.model.size - 1 + old + max(self.layout.blocks, 1)

    @property
    def runs_for_the_groups(self) -> int:
        """For each block to have a run, and each whole plot two."""
        layout = self.layout
        later = (layout.made_blocks is not None) * layout.blocks
        return max(len(self.made) + later, layout.whole_plots * (1 + bool(layout.easy)))

    @functools.cached_property
    def runs_for_the_model(self) -> int:
        """No fewer can estimate it: made runs that add nothing to one another are lost to it."""
        wasted = 0
        if count := len(self.made):
            wasted = count - np.linalg.matrix_rank(
                self.model.matrix(self.made, self.layout.made_blocks)
            )
            if self.layout.blocks == 0 and self.parameters - 1 + wasted == count:
                return count  # they need no further block
        least = max(self.parameters + int(wasted), self.runs_for_the_groups)
        return round_up(least, self.layout.unit)

    @property
    def _runs_for_the_plots(self) -> int:
        """Factors that are balanced within the whole plots can be estimated only within them."""
        return self.layout.whole_plots + sum(self.levels[j] - 1 for j in self.layout.easy)

    @property
    def least_useful(self) -> int:
        """No exact design with fewer runs can estimate the model."""
        return max(self.runs_for_the_model, self._runs_for_the_plots)

    @property
    def _least_exact(self) -> int:
        return max(self.runs_for_the_groups, self._runs_for_the_plots * (self.problem.strength > 1))

    @property
    def _exact_unit(self) -> int:
        return self.layout.unit * math.lcm(*(self.levels[j] for j in self.layout.easy))

    def sizes(self, least: int, most: int) -> range:
        """Those from `least` to `most` at which counting allows an exact design."""
        if () in self.conditions.forbidden:
            return range(0)
        step = math.lcm(self.conditions.size_step, self._exact_unit)
        least = max(least, self._least_exact, model_size(self.stated), self.conditions.rao_bound())
        most = min(most, (self.problem.max_replicates or most) * math.prod(self.problem.levels))
        return range(round_up(least, step), most + 1, step)

    def obstacle(self, runs: int) -> str | None:
        """Why counting allows none of this size."""
        if runs < len(self.made):
            return f"{len(self.made)} runs are to be included"
        if runs < self._least_exact:
            return f"the blocks or whole plots need at least {self._least_exact} runs"
        if reason := obstacle(self.conditions, self.stated, runs):
            return reason
        if runs % self._exact_unit:
            return f"equal blocks or whole plots need a multiple of {self._exact_unit} runs"
        most = (self.problem.max_replicates or runs) * math.prod(self.problem.levels)
        return f"max_replicates allows at most {most} runs" if runs > most else None

    def may_be_regular(self, runs: int) -> bool:
        """A fraction's size divides that of the full factorial; past that there are only copies."""
        whole = math.prod(self.problem.levels)
        return whole % runs == 0 or runs % whole == 0

    @functools.cached_property
    def _allowed(self) -> tuple[list[int], NDArray[np.bool_]]:
        """The factors that `forbid` names, unless they are too many, and what it allows of them."""
        named = sorted({j for combination in self.problem._forbid for j, _ in combination})
        shape = [self.levels[j] for j in named]
        if not named or math.prod(shape) > _MOST_COUNTED:
            return [], np.ones((), bool)
        return named, self.problem._allowed_on(named).reshape(shape)

    def capacity(self, levels: Mapping[int, int] = {}) -> float:
        """A bound on the runs with these levels, from `forbid` and `max_replicates`."""
        problem, (named, table) = self.problem, self._allowed
        points = int(table[tuple(levels.get(j, slice(None)) for j in named)].sum())
        settled = {*named, *levels}
        points *= math.prod(n for j, n in enumerate(problem.levels) if j not in settled)
        return points and (points * problem.max_replicates if problem.max_replicates else math.inf)
