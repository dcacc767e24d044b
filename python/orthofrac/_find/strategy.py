"""Chooses between an exact design and a near one, and says what to do if there is neither."""

import contextlib
import functools
from collections.abc import Container
from typing import NamedTuple

import numpy as np

from .._errors import (
    IncompleteError,
    InfeasibleError,
    MemoryLimitError,
    OrthofracError,
    TooLargeError,
)
from .._problem.conditions import normal_form
from .aberration import Best
from .budget import Budget
from .exact import Exact, ExactSearch
from .experiment import Draft, Experiment
from .nearly import NearSearch, require_estimable_somehow, require_room
from .plot_room import with_room
from .smallest import most_runs
from .statement import goal_of, hard_part

_ROUNDS_BEFORE = {"balance": 4, "D": 1}
"""Of the search for an exact design, where a near one will do."""


class Outcome(NamedTuple):
    draft: Draft
    best: Best | None
    exact: bool


class Strategy:
    def __init__(self, experiment: Experiment, budget: Budget, rng: np.random.Generator) -> None:
        self._experiment, self._budget = experiment, budget
        self._goal = goal_of(experiment, budget.control, rng)
        self._exact = ExactSearch(
            experiment, self._goal, budget, functools.cache(self._exact_plots)
        )
        self.no_size_is_exact = False

    def check_size(self, name: str, runs: int) -> None:
        if runs > (most := most_runs(self._exact.sizes)):
            raise TooLargeError(f"{name} is {runs:,}, and the limit is {most:,}")

    def size_lower_bound(self, draft: Draft) -> int:
        """On the size of an exact design that estimates the model, or of any exact one if this
        design does not; its own size if all are ruled out."""

        def first(least: int, without: Container[int]) -> int:
            sizes = self._exact.sizes.between(least, 2**62)
            return next((size.runs for size in sizes if size.runs not in without), len(draft.runs))

        bound, higher = first(1, ()), first(self._exact.least_runs, self._exact.singular)
        return higher if bound < higher and self._experiment.efficiency(draft) > 0 else bound

    def exact(self, runs: int | None) -> Outcome:
        seconds = self._budget.for_a_design
        if runs is None:
            self._require_estimable()
        try:
            self._require_some_size(brief=False)
            found = (
                self._exact.smallest(seconds)
                if runs is None
                else self._exact.of_size(runs, seconds, estimable=False)
            )
        except MemoryLimitError:
            raise
        except (InfeasibleError, IncompleteError) as error:
            raise type(error)(f"{error}{self._offer(runs)}") from None
        return Outcome(*found, exact=True)

    def nearly(self, runs: int | None, criterion: str) -> Outcome:
        found, seconds = None, self._budget.before_a_near_one
        with contextlib.suppress(InfeasibleError, IncompleteError):
            self._require_some_size(brief=runs is not None)
            if runs is None:
                found = self._exact.smallest(seconds)
            else:
                found = self._exact.of_size(runs, seconds, _ROUNDS_BEFORE[criterion])
        return self._exact_or_near(found, runs, criterion)

    def within(self, most: int, criterion: str) -> Outcome:
        experiment, found = self._experiment, None
        with contextlib.suppress(InfeasibleError, IncompleteError):
            self._require_some_size(brief=True)
            found = self._exact.within(most, self._budget.before_a_near_one)
        if found:
            return Outcome(*found, exact=True)
        if experiment.regular:
            self._require_some_size(brief=True)
            if not self._exact.has_sizes(most):
                raise InfeasibleError(f"there is no regular design of up to {most} runs")
            raise IncompleteError(
                f"no regular design of up to {most} runs was found; allow more, or any design"
            )
        runs = int(min(most, experiment.capacity))
        return self._exact_or_near(None, runs - runs % experiment.unit or most, criterion)

    def _require_estimable(self) -> None:
        """Conditions of strength 2 and more have reasons of their own where it is not."""
        experiment = self._experiment
        if self._goal.conditions.strength > 1:
            return
        require_estimable_somehow(experiment)
        if experiment.hard:
            needed = self._hard_part._experiment.runs_for_the_model
            if experiment.whole_plots < needed:
                raise InfeasibleError(
                    f"no number of runs can estimate the hard factors in {experiment.whole_plots} "
                    f"whole plots; they need at least {needed}"
                )

    def _require_some_size(self, *, brief: bool) -> None:
        try:
            self._exact.require_some_size(brief)
            if self._experiment.hard:
                self._hard_part._require_some_size(brief=brief)
                if reason := self._hard_part._exact.sizes[self._experiment.whole_plots].reason:
                    raise InfeasibleError(
                        f"the hard factors cannot be balanced over {self._experiment.whole_plots} "
                        f"whole plots: {reason.replace('runs', 'whole plots')}"
                    )
        except InfeasibleError:
            self.no_size_is_exact = True
            raise

    def _exact_or_near(self, found: Exact | None, runs: int | None, criterion: str) -> Outcome:
        experiment = self._experiment
        if found and experiment.efficiency(found.draft) > 1 - 1e-9:
            return Outcome(*found, exact=True)
        if runs is None:
            runs = self._near_size(len(found.draft.runs) if found else 1)
        search = self._near_search(runs)
        if not self.no_size_is_exact:
            self._exact.rule_out_below(runs)
        if found and len(found.draft.runs) == runs and not experiment.hard:
            search.add([found.draft])
        draft = search.best(criterion, self._budget)
        if found and draft is found.draft:
            return Outcome(*found, exact=True)
        best, exact, control = None, False, self._goal.control
        if not experiment.admits(draft.runs):
            raise AssertionError("a design failed its check; this is a fault in orthofrac")
        with self._budget.stage(), control.overtime():
            possible = not (self.no_size_is_exact or self._exact.sizes[runs].reason)
            exact = possible and self._exact.is_met_by(draft)
            best = Best(self._goal, draft.runs)
        return Outcome(draft, best, exact)

    def _near_size(self, least: int) -> int:
        """The first that balance could have, unless the points that are allowed run out before."""
        experiment = self._experiment
        first = self._goal.conditions.first_size(max(least, experiment.runs_for_the_model))
        runs = int(min(-(-first // experiment.unit) * experiment.unit, experiment.capacity))
        return max(runs - runs % experiment.unit, experiment.unit)

    def _near_search(self, runs: int) -> NearSearch:
        require_room(self._experiment, runs)
        require_estimable_somehow(self._experiment)
        plots = self._near_plots(runs) if self._experiment.hard else None
        return NearSearch(self._experiment, self._goal, runs, plots)

    def _offer(self, runs: int | None) -> str:
        """What the size that was asked for can give, by a brief search."""
        experiment, control = self._experiment, self._goal.control
        plain = ". With nearly=True, find gives the best balance instead"
        if runs is None or experiment.regular:
            return plain * (not experiment.regular)
        try:
            with control.limited(1):
                search = self._near_search(runs)
                if runs < experiment.runs_for_the_model:
                    search.best("D", self._budget)
                search.raise_efficiency(0.2)
        except InfeasibleError as error:
            return f". Nor does nearly=True help: {error}"
        except OrthofracError:
            return plain
        if not search.efficiency():
            return plain
        return (
            f". With nearly=True, {runs} runs can still estimate every effect of the model, with a "
            f"D-efficiency of up to {int(100 * search.efficiency()) / 100:.2f} (criterion D), "
            "where 1 is the best"
        )

    @functools.cached_property
    def _hard_part(self) -> "Strategy":
        budget = Budget(self._goal.control, None, False)
        return Strategy(
            hard_part(self._experiment, normal_form(self._experiment.problem, budget.control)),
            budget,
            self._goal.rng,
        )

    def _exact_plots(self) -> Draft:
        return self._hard_part._exact.of_size(
            self._experiment.whole_plots, self._budget.for_a_design
        ).draft

    def _near_plots(self, runs: int) -> Draft:
        try:
            plots = self._hard_part.nearly(self._experiment.whole_plots, "D").draft
        except InfeasibleError as error:
            raise InfeasibleError(
                f"for the hard factors, {error}".replace("runs", "whole plots")
            ) from None
        part = self._hard_part._experiment
        return with_room(plots, part, self._experiment, runs, self._goal.control)
