"""The search for an exact design: of one size, of the least, or the best within a budget."""

import contextlib
import itertools
import math
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

import numpy as np

from .._base.arguments import IntArray
from .._base.numbers import round_up
from .._design.regularity import regularity
from .._design.verify import meets_conditions
from .._errors import IncompleteError, InfeasibleError
from .._problem.conditions import Conditions
from .._problem.problem import FactorSet, Problem
from .aberration import Best
from .blocking import Blocking
from .bounds import hopeless
from .budget import Budget
from .estimable import estimable_design, nearly_orthogonal, require_estimable_exactly
from .exchange import MOST_PARAMETERS, Exchanges
from .experiment import Draft, Experiment
from .goal import Goal
from .portfolio import Sizes
from .regular import may_be_regular, regular_design
from .smallest import most_runs, next_that_work, rule_out_smaller, smallest
from .statement import plots_per_setting

_BRIEF_ROUNDS = 4
_MOST_SIZES = 12
"""How many are tried one after another, where a size cannot be refuted."""
_MOST_UNEVEN = 6
_MOST_RIVALS = 3


class Exact(NamedTuple):
    draft: Draft
    best: Best | None
    """What is proved of its aberration; None if there was no time for the word lengths."""


class ExactSearch:
    def __init__(
        self, experiment: Experiment, goal: Goal, budget: Budget, plots: Callable[[], Draft]
    ) -> None:
        """`plots` gives an exact design on the whole plots."""
        self._experiment, self._goal, self._budget, self._plots = experiment, goal, budget, plots
        self.sizes = Sizes(goal)
        self._uneven = bool(experiment.hard) and not plots_per_setting(experiment)
        """Whether the whole plots are beyond what the goal can state."""
        self.singular: set[int] = set()
        """Sizes at which every exact design is proved to lose an effect."""

    @property
    def least_runs(self) -> int:
        """No exact design with fewer can estimate the model."""
        return max(self._experiment.runs_for_the_model, self._experiment.runs_for_the_plots)

    def rule_out_below(self, runs: int) -> None:
        least = self.least_runs if runs >= self.least_runs else 1
        rule_out_smaller(self.sizes, least, runs, self._budget)

    def is_met_by(self, draft: Draft) -> bool:
        """In exact arithmetic."""
        experiment = self._experiment
        return experiment.has_exact_layout(draft) and meets_conditions(
            draft.runs, experiment.problem, self._goal.control
        )

    def require_some_size(self, brief: bool) -> None:
        with self._goal.control.computing("the search", None):
            reason = hopeless(self._goal, brief=brief)
        if reason:
            raise InfeasibleError(f"there is no design of any size: {reason}")

    def of_size(
        self, runs: int, seconds: float, rounds: int | None = None, *, estimable: bool = True
    ) -> Exact:
        """The `seconds` and the `rounds` bound the search for a first design. Unless `estimable`,
        one that loses an effect will do where no other is found."""
        size, budget = self.sizes[runs], self._budget
        if self._experiment.regular and not may_be_regular(self._goal, runs):
            raise InfeasibleError(
                f"there is no regular design of {runs} runs: its size must divide that of the "
                "full factorial"
            )
        special, refusing = self._experiment.regular or self._uneven, rounds is None
        if special:  # any other design is of no use, so a round only serves to refute the size
            rounds = int(refusing)
        with budget.stage(seconds):
            if special and not size.reason and (found := self._special(runs, estimable)):
                return found
            size.construct()
            turns = itertools.count() if rounds is None else range(rounds)
            for _ in itertools.takewhile(lambda _: size.open, turns):
                size.work()
        if size.reason:
            later = (
                " and ".join(map(str, next_that_work(self.sizes, runs)))
                if refusing and not special
                else ""
            )
            advice = f". The next sizes that were found to work: {later}" * bool(later)
            raise InfeasibleError(f"there is no design of {runs} runs: {size.reason}{advice}")
        if size.design is not None and not special:
            if found := self._finished(size.design, estimable):
                return found
        elif budget.stopped_by:
            raise budget.nothing_found(f"a design of {runs} runs")
        raise IncompleteError(
            f"no {'regular' if self._experiment.regular else 'exact'} design of {runs} runs was "
            "found from which the model can be estimated, and it is not proved that there is none"
        )

    def smallest(self, seconds: float) -> Exact:
        """Of those that estimate the model."""
        least, most = self.least_runs, most_runs(self.sizes)
        special = self._experiment.regular or self._uneven
        if not special:
            array = smallest(self.sizes, least, self._budget, seconds).design
            assert array is not None
            if found := self._finished(array, estimable=True):
                return found
            require_estimable_exactly(self._experiment, self._goal)
            least = len(array) + 1
        candidates = self._candidates(least, most)
        tried = list(itertools.islice(candidates, _MOST_UNEVEN if self._uneven else _MOST_SIZES))
        if special and not tried:
            raise InfeasibleError("there is no such design: counting rules out every size")
        if tried and not special:  # the full factorial estimates every model
            whole = math.prod(self._goal.levels)
            tried += itertools.islice(self._candidates(tried[-1] + 1, most, whole), 1)
        for runs in tried:
            with contextlib.suppress(InfeasibleError, IncompleteError):
                return self.of_size(runs, seconds, _BRIEF_ROUNDS)
            if self._budget.control.seconds_left() <= 0 or self._budget.stopped_by == "memory":
                raise self._budget.nothing_found("a design")
        left = self.sizes.between(self.least_runs, 2**62)
        if not special and all(size.runs in self.singular for size in left):
            raise InfeasibleError(
                "there is no design that can estimate the model, at any size that max_replicates "
                "allows"
            )
        raise IncompleteError(
            f"no such design of up to {max(tried, default=least - 1)} runs was found from which "
            "the model can be estimated, and it is not proved that there is none"
        )

    def has_sizes(self, most: int) -> bool:
        return any(self._candidates(self.least_runs, most))

    def within(self, most: int, seconds: float) -> Exact | None:
        """The least aberration among the sizes up to `most`, and of those the fewest runs."""
        conditions, factors = self._goal.conditions, self._goal.counted
        levels, control = self._goal.levels[:factors], self._goal.control

        def reach(runs: int) -> int:
            """The greatest strength that counting allows."""
            stronger = range(conditions.strength + 1, factors + 1)
            allowed = itertools.takewhile(lambda t: Conditions(levels, t).allows(runs), stronger)
            return max(allowed, default=conditions.strength)

        least_whole = next(self._candidates(self.least_runs, most, math.prod(levels)), None)
        candidates = [least_whole] if least_whole else []
        if most < 2**16:
            every = self._candidates(self.least_runs, most)
            candidates += sorted(every, key=lambda n: (-reach(n), -n))
        found: list[Exact] = []
        tried = candidates[:_MOST_SIZES] + sorted(candidates[_MOST_SIZES:])[:3]
        for runs in dict.fromkeys(tried):
            lengths = [exact.best.length if exact.best else math.inf for exact in found]
            if len(found) == _MOST_RIVALS or max(lengths, default=0) > min(
                reach(runs) + 1, factors
            ):
                break
            share = control.limited(control.seconds_left() / 2)
            with contextlib.suppress(InfeasibleError, IncompleteError), share:
                found.append(self.of_size(runs, seconds, _BRIEF_ROUNDS))
        return min(
            found,
            key=lambda e: (e.best is None, e.best and e.best.pattern, len(e.draft.runs)),
            default=None,
        )

    def _candidates(self, least: int, most: int, step: int = 1) -> Iterator[int]:
        allowed = self.sizes.allowed(least, most)
        step = math.lcm(step, allowed.step, self._goal.unit)
        sizes: Iterable[int] = range(round_up(allowed.start, step), allowed.stop, step)
        if self._experiment.regular:
            sizes = (n for n in itertools.islice(sizes, 2**16) if may_be_regular(self._goal, n))
        return iter(sizes)

    def _special(self, runs: int, estimable: bool) -> Exact | None:
        if self._uneven:
            plots = self._plots()
            return self._by_exchange(runs, plots) or self._by_plot_factor(runs, plots)
        array = regular_design(self._goal, runs)
        return None if array is None else self._finished(array, estimable)

    def _by_exchange(self, runs: int, plots: Draft | None) -> Exact | None:
        goal = self._goal
        exchanges = Exchanges(self._experiment, goal, runs, plots)
        if not (drafts := list(filter(self._serves, exchanges.most_balanced(None, 0.01)))):
            return None
        draft = min(drafts, key=lambda d: exchanges.imbalance.of(exchanges.array_of(d)))
        return Exact(draft, Best(goal, draft.runs))

    def _by_plot_factor(self, runs: int, plots: Draft) -> Exact | None:
        """An array of the easy factors and of one that numbers the whole plots."""
        experiment, goal = self._experiment, self._goal
        if len(plots.runs) < 2 or not experiment.easy:
            return None
        problem = Problem([len(plots.runs), *(goal.levels[j] for j in experiment.easy)])
        size = Sizes(Goal.plain(problem, goal.control, int(goal.rng.integers(2**62))))[runs]
        size.construct()
        if size.open:
            size.work()
        if size.design is None:
            return None
        numbers, array = size.design[:, 0], np.empty((runs, goal.counted), np.int64)
        array[:, experiment.hard] = plots.runs[numbers]
        array[:, experiment.easy] = size.design[:, 1:]
        draft = Draft(array, None if plots.blocks is None else plots.blocks[numbers], numbers)
        return Exact(draft, Best(goal, array)) if self._serves(draft) else None

    def _serves(self, draft: Draft) -> bool:
        experiment = self._experiment
        return (
            experiment.efficiency(draft) > 0
            and self.is_met_by(draft)
            and (not experiment.regular or bool(regularity(draft.runs, self._goal.control)))
        )

    def _finished(self, array: IntArray, estimable: bool) -> Exact | None:
        """Lowers the aberration, and arranges the blocks. None if that loses an effect which it
        must not."""
        experiment, goal, budget = self._experiment, self._goal, self._budget
        with goal.control.overtime():
            goal.verified(array)
        self.rule_out_below(len(array))
        orthogonal = goal.conditions.strength > 1 or len(experiment.effects) > goal.counted
        enough = len(array) >= self.least_runs

        def usable(array: IntArray) -> bool:
            runs = array[:, : goal.counted]
            return orthogonal or not enough or experiment.efficiency(Draft(runs)) > 0

        best = None
        with budget.stage(goal.control.seconds_left() * (0.9 if experiment.blocks > 1 else 1)):
            with goal.control.overtime():
                best = Best(goal, array, usable)
            if experiment.regular:
                best.compare_with_catalogue()
            else:
                if enough and not orthogonal:
                    best.consider(nearly_orthogonal(experiment, goal, len(array)))
                best.improve(budget)
        draft = self._arranged(array if best is None else best.array)
        if (orthogonal and experiment.made_blocks is None) or experiment.efficiency(draft) > 0:
            return Exact(draft, best)
        with budget.stage():
            if enough and (other := self._estimable(len(array))):
                return other
        # At a given size, conditions that ask for less than the model needs are met as stated.
        return None if estimable or experiment.made_blocks is not None else Exact(draft, best)

    def _estimable(self, runs: int) -> Exact | None:
        """Where the design of least aberration is not."""
        experiment, goal = self._experiment, self._goal
        if experiment.parameters > MOST_PARAMETERS:
            return None
        with contextlib.suppress(InfeasibleError):
            if found := self._by_exchange(runs, self._plots() if experiment.hard else None):
                return found
        array, impossible = estimable_design(experiment, goal, runs)
        if impossible:
            self.singular.add(runs)
        if array is None or (
            experiment.regular and not regularity(array[:, : goal.counted], goal.control)
        ):
            return None
        draft = self._arranged(goal.verified(array))
        return Exact(draft, Best(goal, array)) if experiment.efficiency(draft) > 0 else None

    def _arranged(self, array: IntArray) -> Draft:
        experiment, goal = self._experiment, self._goal
        array = array[experiment.made_first(array[:, : goal.counted])]
        runs, extra = array[:, : goal.counted], array[:, goal.counted :]
        if experiment.hard:
            return self._in_plots(runs, extra)
        blocks = extra[:, 0] if extra.size else experiment.blocks_of(len(runs))
        if blocks is None or experiment.blocks < 2:
            return Draft(runs, blocks)
        kinds = np.minimum(
            np.arange(len(runs)), len(experiment.made)
        )  # a made run is like no other
        return Draft(runs, self._regrouped(runs, experiment.effects, blocks, kinds))

    def _in_plots(self, runs: IntArray, copies: IntArray) -> Draft:
        """`copies` numbers the whole plots of each setting, and has no column if there is one."""
        experiment, goal = self._experiment, self._goal
        settings = _numbered(runs[:, experiment.hard])
        first = _numbered(np.column_stack([settings, copies]))
        if not copies.size:
            return Draft(runs, None, first)
        mains = experiment.effects[: goal.counted]
        plots = self._regrouped(runs, mains, first, settings)
        if experiment.blocks == 1:
            return Draft(runs, None, plots)

        def in_blocks(plots: IntArray) -> Draft:
            blocks = self._improved(
                runs,
                experiment.effects,
                plots % experiment.blocks,
                lambda blocking: blocking.try_plots(plots, settings, goal.rng),
            )
            return Draft(runs, blocks, plots)

        if experiment.has_exact_layout(draft := in_blocks(plots)):
            return draft
        kinds = settings * experiment.blocks + first % experiment.blocks  # no run leaves its block
        return in_blocks(self._regrouped(runs, mains, first, kinds))

    def _regrouped(
        self, runs: IntArray, effects: list[FactorSet], groups: IntArray, kinds: IntArray
    ) -> IntArray:
        """Groups that confound less. Only runs of one kind may change places."""

        def search(blocking: Blocking) -> None:
            if not kinds.any():
                blocking.try_words(self._goal.rng)
            blocking.try_swaps(kinds, self._goal.rng)

        return self._improved(runs, effects, groups, search)

    def _improved(
        self,
        runs: IntArray,
        effects: list[FactorSet],
        groups: IntArray,
        search: Callable[[Blocking], None],
    ) -> IntArray:
        goal, blocking = self._goal, None
        if Blocking.is_affordable(len(runs), len(effects)):
            with self._budget.stage():
                blocking = Blocking(
                    runs, goal.levels[: goal.counted], effects, groups, goal.control
                )
                search(blocking)
        return blocking.blocks if blocking else groups


def _numbered(rows: IntArray) -> IntArray:
    return np.unique(rows, axis=0, return_inverse=True)[1].ravel()
