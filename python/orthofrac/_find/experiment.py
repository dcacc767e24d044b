"""What is asked of `find` besides the problem: the runs made, the blocks and the whole plots."""

import functools
import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._base.arguments import IntArray, integer
from .._base.numbers import round_up
from .._design.design import Design
from .._design.margins import is_balanced, margin, most_copies
from .._design.model import block_count, effect_columns, efficiency, mean_and_blocks, span_of
from .._design.verify import centres_all
from .._problem.conditions import Conditions
from .._problem.factors import FactorKey
from .._problem.problem import FactorSet, Problem, require_problem
from .._problem.sizes import parameters

_MOST_COUNTED = 2**22


class Draft(NamedTuple):
    """A design on its way to the caller. The runs that were made come first."""

    runs: IntArray
    blocks: IntArray | None = None
    whole_plots: IntArray | None = None


@dataclass(frozen=True, eq=False)
class Experiment:
    problem: Problem
    made: IntArray
    made_blocks: IntArray | None = None
    """Unless it is None, the other runs are in further blocks."""
    blocks: int = 1
    """The blocks of the runs that are not made. With 0, any such runs are one block."""
    hard: FactorSet = ()
    """The factors that are hard to change."""
    whole_plots: int = 1
    regular: bool = False

    @functools.cached_property
    def effects(self) -> list[FactorSet]:
        return self.problem._effects()

    @property
    def unit(self) -> int:
        """What divides the number of runs. After made runs, blocks may differ by one in size."""
        return math.lcm(self.whole_plots, self.blocks if self.made_blocks is None else 1)

    @property
    def easy(self) -> FactorSet:
        """The factors that change within the whole plots; none unless it is a split plot."""
        return tuple(j for j in range(len(self.problem.levels)) if self.hard and j not in self.hard)

    @property
    def least_runs(self) -> int:
        """For each block to have a run, and each whole plot two."""
        return max(
            len(self.made) + (self.made_blocks is not None) * self.blocks,
            self.whole_plots * (1 + bool(self.easy)),
        )

    def blocks_of(self, runs: int) -> IntArray | None:
        """Block after block."""
        new = runs - len(self.made)
        if self.made_blocks is None:
            return np.arange(runs) * self.blocks // runs if self.blocks > 1 else None
        later = block_count(self.made_blocks) + np.arange(new) * self.blocks // max(new, 1)
        return np.concatenate([self.made_blocks, later])

    @functools.cached_property
    def parameters(self) -> int:
        """Of the model: the mean, the blocks and the effects."""
        old = 0 if self.made_blocks is None else block_count(self.made_blocks)
        return parameters(self.problem.levels, self.effects) - 1 + old + max(self.blocks, 1)

    @functools.cached_property
    def runs_for_the_model(self) -> int:
        """No fewer can estimate it: made runs that add nothing to one another are lost to it."""
        wasted = 0
        if count := len(self.made):
            columns = effect_columns(self.made, self.problem.levels, self.effects)
            model = np.hstack([mean_and_blocks(count, self.made_blocks), *columns])
            wasted = count - span_of(model).shape[1]
            if self.blocks == 0 and self.parameters - 1 + wasted == count:
                return count  # they need no further block
        return round_up(max(self.parameters + wasted, self.least_runs), self.unit)

    @property
    def runs_for_the_plots(self) -> int:
        """Factors that are balanced within the whole plots can be estimated only within them."""
        return self.whole_plots + sum(self.problem.levels[j] - 1 for j in self.easy)

    def has_exact_layout(self, draft: Draft) -> bool:
        """Whether the easy factors are balanced in each whole plot, and the blocks are orthogonal
        to the model. Blocks after made runs need not be."""
        last = len(self.problem.levels)
        if draft.whole_plots is not None:
            table = np.column_stack([draft.runs, draft.whole_plots])
            levels = *self.problem.levels, self.whole_plots
            if not all(is_balanced(table, levels, (j, last)) for j in self.easy):
                return False
        if draft.blocks is None or self.made_blocks is not None:
            return True
        table = np.column_stack([draft.runs, draft.blocks])
        levels = *self.problem.levels, self.blocks
        return all(is_balanced(table, levels, (j, last)) for j in range(last)) and all(
            centres_all(margin(table, levels, (*effect, last))) for effect in self.effects[last:]
        )

    @functools.cached_property
    def _allowed(self) -> tuple[list[int], NDArray[np.bool_]]:
        """The factors that `forbid` names, unless they are too many, and what it allows of them."""
        problem = self.problem
        named = sorted({j for combination in problem._forbid for j, _ in combination})
        if not named or math.prod(problem.levels[j] for j in named) > _MOST_COUNTED:
            return [], np.ones((), bool)
        table = np.ones([problem.levels[j] for j in named], bool)
        for levels in map(dict, problem._forbid):
            table[tuple(levels.get(j, slice(None)) for j in named)] = False
        return named, table

    def capacity_at(self, levels: Mapping[int, int]) -> float:
        """A bound on the runs with these levels, from `forbid` and `max_replicates`."""
        problem, (named, table) = self.problem, self._allowed
        points = int(table[tuple(levels.get(j, slice(None)) for j in named)].sum())
        settled = {*named, *levels}
        points *= math.prod(n for j, n in enumerate(problem.levels) if j not in settled)
        return points and (points * problem.max_replicates if problem.max_replicates else math.inf)

    @functools.cached_property
    def capacity(self) -> float:
        return self.capacity_at({})

    def admits(self, runs: IntArray) -> bool:
        """Whether they begin with the made runs, and keep to `forbid` and `max_replicates`."""
        return (
            np.array_equal(runs[: len(self.made)], self.made)
            and not self.problem._forbids_any(runs)
            and most_copies(runs) <= (self.problem.max_replicates or len(runs))
        )

    def efficiency(self, draft: Draft) -> float:
        return efficiency(draft.runs, self.problem.levels, self.effects, draft.blocks)

    def made_first(self, runs: IntArray) -> IntArray:
        """The order that puts the made runs first, as they were given."""
        places: dict[tuple[int, ...], list[int]] = {tuple(run): [] for run in self.made.tolist()}
        for i, run in enumerate(map(tuple, runs.tolist())) if places else ():
            places.get(run, []).append(i)
        first = np.array([places[tuple(run)].pop() for run in self.made.tolist()], np.int64)
        return np.append(first, np.delete(np.arange(len(runs)), first))


def experiment_of(
    problem: Problem,
    include: Design | ArrayLike | None = None,
    blocks: int | None = None,
    hard_to_change: FactorKey | Iterable[FactorKey] = (),
    whole_plots: int | None = None,
    regular: bool = False,
) -> Experiment:
    """Checks the arguments of `find`."""
    count = len(require_problem(problem).levels)
    made = np.empty((0, count), np.int64) if include is None else _included(include, problem)
    if len(made) and problem._forbids_any(made):
        raise ValueError("include has a run that the problem forbids")
    if len(made) and most_copies(made) > (problem.max_replicates or len(made)):
        raise ValueError("include has more copies of a run than max_replicates allows")
    wanted = 1 if blocks is None else integer("blocks", blocks, 1)
    made_blocks = include.blocks if isinstance(include, Design) and blocks != 1 else None
    if made_blocks is not None and (block_count(made_blocks) > 1 or wanted > 1):
        made_blocks = np.unique(made_blocks, return_inverse=True)[1]
        wanted = max(wanted - block_count(made_blocks), 0)
    elif len(made) and wanted > 1:
        made_blocks, wanted = np.zeros(len(made), np.int64), wanted - 1
    else:
        made_blocks = None
    hard = tuple(sorted(problem._factors.indices("hard_to_change", hard_to_change)))
    if not hard and whole_plots is not None:
        raise ValueError("whole_plots= needs hard_to_change=, the factors that they hold steady")
    if hard and len(made):
        raise ValueError("a split plot cannot be built on included runs, which have no whole plots")
    plots = 1 if not hard else _whole_plots(problem, hard, whole_plots, wanted)
    return Experiment(problem, made, made_blocks, wanted, hard, plots, bool(regular))


def _whole_plots(problem: Problem, hard: FactorSet, given: int | None, blocks: int) -> int:
    """By default the fewest that balance pairs of factors, and leave some for the error."""
    if given is not None:
        if integer("whole_plots", given, 2) % blocks:
            raise ValueError(f"{given} whole plots cannot be shared out over {blocks} equal blocks")
        return int(given)
    levels = [problem.levels[j] for j in hard] + [blocks] * (blocks > 1)
    inside = [effect for effect in problem._effects() if set(effect) <= set(hard)]
    strength = min(max(problem.strength, 2), len(levels))
    return Conditions(tuple(levels), strength).first_size(
        parameters(problem.levels, inside) + blocks
    )


def _included(include: Design | ArrayLike, problem: Problem) -> IntArray:
    labels = problem._factors.by_name()
    if isinstance(include, Design):
        return include._coded_for(problem, strict=True).array
    if not np.size(np.asarray(include, object)):
        return np.empty((0, len(labels)), np.int64)
    runs = Design(include, labels).array
    if not np.array_equal(runs, Design(include, problem).array):
        raise ValueError("include can be read as labels or as codes; pass a Design to say which")
    return runs
