"""The search's exact check of each design, and its comparison with the best so far."""

import math

import numpy as np

from .. import _core
from .._base.control import Control
from .._base.numbers import prime_factors
from .._design.margins import most_copies
from .._design.regularity import regularity
from .._design.verify import meets_conditions
from .layouts.layout import Candidate
from .spec import Spec
from .task import Finding, Impossible, Inestimable, Least, Task

_QUICKLY_ARRANGED = 64
"""Up to so many runs, a design that could win only by its groups gets the chance."""


def offer(task: Task, finding: Finding, *, is_new: bool = True) -> None:
    """A design that is not new was checked and arranged before."""
    match finding:
        case Impossible(reason):
            task.reason = reason
        case Inestimable():
            task.singular = True
        case Least(pattern, proved=True):
            task.least = pattern
        case Least(pattern):
            task.catalogued = pattern
        case Candidate():
            with task.control.overtime():  # a method gives its best as the time ends
                _compare(task, finding, is_new)


def is_exact(spec: Spec, candidate: Candidate, control: Control) -> bool:
    return spec.layout.is_exact(candidate) and meets_conditions(
        candidate.runs, spec.problem, control
    )


def _compare(task: Task, candidate: Candidate, is_new: bool) -> None:
    """By what is lost of the model, by the criterion, by being regular, and by the groups."""
    spec, criterion = task.spec, task.criterion
    exact = criterion is None or task.lowers_aberration
    value = criterion.value(candidate) if criterion else ()
    if task.best and not _may_win(task, task.best, candidate, value):
        return
    if is_new and not (
        spec.admits(candidate.runs) and _has_the_form(spec, candidate, task.control)
    ):
        return
    if is_new and exact and not meets_conditions(candidate.runs, spec.problem, task.control):
        return
    is_loose = is_new and (criterion is None or criterion.regroups)
    arranged = spec.layout.arrangements(candidate, task.rng, task.control) if is_loose else ()
    for own in (*arranged, candidate):
        if exact and not spec.layout.is_exact(own):
            continue
        loss, value = _loss(spec, own, exact), criterion.value(own) if criterion else ()
        best = task.best
        if not best or (loss, value, not own.regular, own.confounding) < (
            task.loss,
            task.value,
            not best.regular,
            best.confounding,
        ):
            task.best, task.loss, task.value = own, loss, value


def _may_win(task: Task, best: Candidate, candidate: Candidate, value: tuple[object, ...]) -> bool:
    if (value, not candidate.regular) < (task.value, not best.regular):
        return True
    if task.loss == 1:
        return task.runs >= task.spec.runs_for_the_model
    by_groups = task.loss > 0 or (
        value == task.value and candidate.table().shape[1] > task.spec.count
    )
    return by_groups and task.runs <= _QUICKLY_ARRANGED


def _loss(spec: Spec, candidate: Candidate, exact: bool) -> float:
    """Exact designs that estimate the model differ in efficiency where whole plots take a part of
    an interaction; of weak conditions, only the aberration is asked."""
    layout, interactions = spec.layout, len(spec.model.effects) > spec.count
    orthogonal = exact and (spec.conditions.strength > 1 or interactions)
    is_whole = orthogonal and layout.made_blocks is None and not (layout.hard and interactions)
    if is_whole or not spec.estimable:
        return 0
    efficiency = spec.efficiency(candidate)
    return round(1 - efficiency, 9) if orthogonal and layout.hard else float(efficiency == 0)


def _has_the_form(spec: Spec, candidate: Candidate, control: Control) -> bool:
    """A regular fraction repeats no run that it need not. In the factors of prime levels it is a
    coset as it stands, so that it has generators."""
    runs, levels = candidate.runs, spec.problem.levels
    if not spec.regular:
        return True
    if most_copies(runs) != math.ceil(len(runs) / math.prod(levels)):
        return False
    large = [j for j, n in enumerate(levels) if n > 3 and prime_factors(n) == [n]]
    if large and not _core.is_coset(np.unique(runs[:, large], axis=0), [levels[j] for j in large]):
        return False
    return candidate.regular or bool(regularity(runs, control))
