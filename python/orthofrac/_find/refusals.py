"""Why there is no design, and what would work."""

import contextlib
import itertools
import math

import numpy as np

from .._base.control import Control
from .._design.describe import named
from .._errors import IncompleteError, InfeasibleError, OrthofracError, TooLargeError
from .._problem.matrices import cyclotomic_matrix
from .dead_points import dead_points
from .layouts.layout import Candidate
from .methods.exchange import MOST_PARAMETERS
from .search import Search
from .spec import Spec
from .task import Task

_MOST_POINTS = 2048
"""For a linear program."""
_MOST_LISTED = 2**23
"""Entries of the model of all the allowed points."""
_MOST_SETTINGS = 4096


def hopeless(search: Search, *, brief: bool = False) -> str | None:
    """Why no size has an exact design, if that is seen. If `brief`, without a linear program."""
    spec, control = search.spec, search.control
    with control.computing("the search", None):
        if reason := _forbidden_cell(spec) or (not brief and _no_weights(spec, control)):
            return f"there is no design of any size: {reason}"
        if not spec.layout.hard:
            return None
        part, plots = (
            Search(spec.hard_part(control), search.budget, np.random.default_rng(0)),
            spec.layout.whole_plots,
        )
        if reason := part[plots].reason:
            reason = reason.replace("runs", "whole plots")
            reason = f"the hard factors cannot be balanced over {plots} whole plots: {reason}"
        return hopeless(part, brief=brief) or reason


def _forbidden_cell(spec: Spec) -> str | None:
    conditions, problem = spec.conditions, spec.stated
    for combination in conditions.forbidden:
        if not (factors := {j for j, _ in combination}):
            return "every point is forbidden"
        if len(factors) <= conditions.strength or any(
            map(factors.issubset, conditions.projections)
        ):
            names = " and ".join(problem.names[j] for j, _ in combination)
            levels = (f"{problem.names[j]} = {problem.labels[j][k]!r}" for j, k in combination)
            return f"balance of {names} needs runs with {', '.join(levels)}, which is forbidden"
    return None


def _no_weights(spec: Spec, control: Control) -> str | None:
    if not spec.conditions.forbidden or math.prod(spec.levels) > _MOST_POINTS:
        return None
    usable = spec.stated.allowed()
    usable[usable] = ~dead_points(cyclotomic_matrix(spec.stated)[:, usable], control)
    if not usable.any():
        return "no weights on the points that are not forbidden meet the conditions"
    if not usable.reshape(*spec.problem.levels, -1)[tuple(spec.made.T)].any(axis=-1).all():
        return "no design that avoids the forbidden points holds all the included runs"
    if spec.runs is None and (lost := spec.model.lost(spec.stated.points()[usable])):
        names = named(lost, spec.problem.names)
        return (
            f"none that meets the conditions and avoids the forbidden points can estimate {names}"
        )
    return None


def require_estimable(spec: Spec) -> None:
    """Raises if an effect is lost at every size: to the forbidden points, where they are few to
    list, or for want of whole plots."""
    problem, layout = spec.problem, spec.layout
    is_few = math.prod(problem.levels) * spec.parameters <= _MOST_LISTED
    is_listed = problem._forbid and spec.capacity() and is_few
    if is_listed and (lost := spec.model.lost(problem.points()[problem.allowed()])):
        raise InfeasibleError(
            f"no number of runs can estimate {named(lost, problem.names)}: the combinations that "
            "would show it are forbidden. Leave it out, or change the levels"
        )
    if layout.hard and layout.whole_plots < (
        needed := spec.model.steady(layout.hard).sum() + layout.blocks - 1
    ):
        raise InfeasibleError(
            f"no number of runs can estimate the hard factors in {layout.whole_plots} whole plots; "
            f"they need at least {needed} whole plots"
        )


def require_room(spec: Spec, runs: int) -> None:
    """Raises if counting shows that there is no such design, however unbalanced."""
    layout, reason = spec.layout, None
    if not (capacity := spec.capacity()):
        reason = "every point is forbidden"
    elif runs > capacity:
        reason = f"forbid and max_replicates allow at most {capacity} runs"
    elif runs < len(spec.made):
        reason = f"{len(spec.made)} runs are to be included"
    elif runs < spec.runs_for_the_groups:
        reason = f"the blocks or whole plots need at least {spec.runs_for_the_groups} runs"
    elif runs % layout.unit:
        reason = f"equal blocks or whole plots need a multiple of {layout.unit} runs"
    elif (
        layout.hard and math.prod(shape := [spec.levels[j] for j in layout.hard]) <= _MOST_SETTINGS
    ):
        size = runs // layout.whole_plots
        rooms = (spec.capacity(dict(zip(layout.hard, s, strict=True))) for s in np.ndindex(*shape))
        if (total := sum(int(min(room, runs)) // size for room in rooms)) < layout.whole_plots:
            reason = f"forbid and max_replicates allow at most {total} whole plots of {size} runs"
    if reason:
        raise InfeasibleError(f"there is no design of {runs} runs, however unbalanced: {reason}")
    require_estimable(spec)
    if spec.parameters > MOST_PARAMETERS:
        raise TooLargeError(
            f"the model has {spec.parameters:,} parameters, and the search for a design that is "
            f"not exact is limited to {MOST_PARAMETERS:,}"
        )


def not_at_this_size(search: Search, task: Task) -> OrthofracError:
    spec, runs = search.spec, task.runs
    if task.reason:
        special = spec.regular or not spec.layout.is_stated
        later = "" if special else " and ".join(map(str, _next_that_work(search, runs)))
        advice = f". The next sizes that were found to work: {later}" * bool(later)
        return InfeasibleError(f"there is no design of {runs} runs: {task.reason}{advice}")
    if search.budget.stopped_by and not task.best:
        return search.budget.nothing_found(f"a design of {runs} runs")
    return IncompleteError(
        f"no {'regular' if spec.regular else 'exact'} design of {runs} runs was found from which "
        "the model can be estimated, and it is not proved that there is none"
    )


def _next_that_work(search: Search, runs: int) -> list[int]:
    found: list[int] = []
    with contextlib.suppress(IncompleteError), search.control.limited(2):
        for task in itertools.islice(search.sizes(runs + 1, search.most_runs), 12):
            found += [task.runs] * bool(search.settle(task.runs, 1).best)
            if len(found) == 2:
                break
    return found


def not_at_any_size(search: Search) -> OrthofracError:
    least = search.spec.least_useful
    left = (task for task in search.sizes(least) if not task.singular)
    if not (first := next(left, None)):
        also = " or loses an effect" * any(search.sizes(least))
        return InfeasibleError(
            f"there is no design: every size that max_replicates allows is ruled out{also}"
        )
    if first.runs > search.most_runs:
        return TooLargeError(f"every design has more than the limit of {search.most_runs:,} runs")
    if search.budget.stopped_by:
        return search.budget.nothing_found("a design")
    tried = itertools.takewhile(
        lambda n: search[n].asked, search.candidates(least, search.most_runs)
    )
    if not (largest := max(tried, default=0)):
        return InfeasibleError("there is no such design: counting rules out every size")
    return IncompleteError(
        f"no such design of up to {largest} runs was found from which the model can be estimated, "
        "and it is not proved that there is none"
    )


def no_near_design(search: Search, runs: int, best: Candidate | None) -> OrthofracError:
    spec, needed = search.spec, search.spec.runs_for_the_model
    lost = spec.model.lost(best.runs, best.blocks) if best else {}
    cannot = f"; at best, {named(lost, spec.problem.names)} would be lost" * bool(lost)
    if runs < needed:
        parts = "the mean" + ", the blocks" * (spec.parameters > spec.model.size)
        fits = needed <= spec.capacity()
        advice = f"{needed} runs would do" if fits else "max_replicates allows too few"
        advice += ", or a smaller model, such as 'screening'" * (spec.problem.model == "quadratic")
        return InfeasibleError(
            f"it cannot be done in {runs} runs: {parts} and the effects are {spec.parameters} "
            f"unknowns{cannot}. {advice}"
        )
    if search.budget.stopped_by:
        return search.budget.nothing_found(f"a design of {runs} runs that estimates the model")
    return IncompleteError(
        f"no design of {runs} runs was found that estimates the model, and it is not proved that "
        f"there is none{cannot}. Try more runs"
    )


def near_offer(search: Search) -> str:
    """What the size that was asked for can give, by a brief search."""
    spec, plain = search.spec, ". With nearly=True, find gives the best balance instead"
    if spec.runs is None or spec.regular:
        return plain * (not spec.regular)
    try:
        with search.control.limited(1):
            require_room(spec, spec.runs)
            task = search.near(spec.runs, "D", None)
            if not task.best or task.loss == 1:
                raise no_near_design(search, spec.runs, task.best)
    except InfeasibleError as error:
        return f". Nor does nearly=True help: {error}"
    except OrthofracError:
        return plain
    return (
        f". With nearly=True, {spec.runs} runs can still estimate every effect of the model, with "
        f"a D-efficiency of up to {int(100 * spec.efficiency(task.best)) / 100:.2f} (criterion D), "
        "where 1 is the best"
    )
