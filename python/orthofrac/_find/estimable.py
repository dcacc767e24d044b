"""Exact designs that estimate the model, where the conditions alone do not ensure it."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from .. import _core
from .._base.arguments import IntArray
from .._design.describe import named
from .._design.model import Columns, effect_columns, lost_effects, span_of
from .._errors import InfeasibleError
from .._problem.matrices import cyclotomic_matrix
from .._problem.problem import Problem
from . import integer_program
from .constructed import relabelled
from .exchange import Exchanges
from .experiment import Experiment
from .goal import Goal

_MOST_WEIGHED = 400
"""Points, for the linear program."""
_MOST_PROGRAMS, _EFFORT = 60, 0.2
_MOST_PARAMETERS, _RELABELLINGS = 100, 20


def nearly_orthogonal(experiment: Experiment, goal: Goal, runs: int) -> Iterator[IntArray]:
    """Designs close to strength 2 that meet the conditions, perhaps relabelled. Annealing cannot
    serve a single term, as it would balance all of the term's factors."""
    problem = experiment.problem
    plain = goal.counted == len(goal.levels) and not experiment.hard
    if not (plain and problem._terms and experiment.parameters <= _MOST_PARAMETERS):
        return
    pairs = Problem._arguments(problem)
    pairs.update(terms=(), strength=min(2, goal.counted))
    exchanges = Exchanges(replace(experiment, problem=Problem(**pairs)), goal, runs, None)
    for draft in exchanges.most_balanced(None, 0.01, 0.05):
        arrays = (relabelled(goal, draft.runs) if k else draft.runs for k in range(_RELABELLINGS))
        if (array := next(filter(goal.is_solved_by, arrays), None)) is not None:
            yield array


def require_estimable_exactly(experiment: Experiment, goal: Goal) -> None:
    """Raises if the points that an exact design can use lose an effect, where they are few."""
    problem = goal.problem
    if not problem._forbid or math.prod(goal.levels) > _MOST_WEIGHED:
        return
    allowed = problem.allowed()
    weights = _core.widest_solution(cyclotomic_matrix(problem)[:, allowed], goal.control)
    usable = problem.points()[allowed][[weight > 0 for weight in weights]]
    if lost := lost_effects(usable, goal.levels, experiment.effects, None):
        raise InfeasibleError(
            "no design that meets the conditions and avoids the forbidden points can estimate "
            + named(lost, problem.names)
        )


def estimable_design(experiment: Experiment, goal: Goal, runs: int) -> tuple[IntArray | None, bool]:
    """A design or None, and whether it is proved that there is none.

    Where a solution's rows of the model span too little, every estimable design has enough runs
    outside that span to make up the rank. The integer program is solved again with that condition.
    """
    if math.prod(goal.levels) > integer_program.MOST_POINTS:
        return None, False

    def rows(array: IntArray) -> Columns:
        columns = effect_columns(array, goal.levels, experiment.effects)
        return np.hstack([np.ones((len(array), 1)), *columns])

    every = rows(goal.problem.points())
    spreads: list[integer_program.Spread] = []
    for _ in range(_MOST_PROGRAMS):
        array, impossible = integer_program.solve(goal, runs, _EFFORT, spreads)
        if array is None:
            return None, impossible
        span = span_of(rows(array).T)
        if not (missing := every.shape[1] - span.shape[1]):
            return array, False
        outside = np.linalg.norm(every - every @ span @ span.T, axis=1) > 1e-7
        spreads.append((np.flatnonzero(outside), missing))
    return None, False
