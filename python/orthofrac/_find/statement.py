"""An experiment as a problem of its own, with its blocks or whole plots as one more factor."""

import itertools
import math
from collections.abc import Iterable

import numpy as np

from .._base.control import Control
from .._errors import TooLargeError
from .._problem.conditions import Conditions
from .._problem.problem import FactorSet, Problem
from .experiment import Experiment
from .goal import Goal

_MOST_SPELT_OUT = 5000


def plots_per_setting(experiment: Experiment) -> int:
    """How many whole plots each combination of the hard factors gets; 0 unless all can get the
    same number in each block."""
    problem, hard = experiment.problem, experiment.hard
    settings = math.prod(problem.levels[j] for j in hard)
    named = any(j in hard for combination in problem._forbid for j, _ in combination)
    barred = named and len(hard) > problem.strength  # then a design may do without some settings
    even = experiment.whole_plots % (settings * experiment.blocks) == 0 and not barred
    return experiment.whole_plots // settings * even


def goal_of(experiment: Experiment, control: Control, rng: np.random.Generator) -> Goal:
    """It leaves out what cannot be stated so: blocks after made runs, and uneven whole plots.

    Whole plots are numbered within each setting, and that number modulo the blocks is the block.
    """
    problem, last = experiment.problem, len(experiment.problem.levels)
    mains, stated = experiment.effects[:last], experiment.effects[last:]
    if experiment.hard and (copies := plots_per_setting(experiment)):
        plot = (*experiment.hard, *[last] * (copies > 1))
        balanced = [plot, *((*plot, j) for j in experiment.easy)]
        problem = _extended(problem, copies, balanced, stated, experiment.blocks, control)
    elif experiment.blocks > 1 and experiment.made_blocks is None and not experiment.hard:
        balanced, count = [(*effect, last) for effect in mains], experiment.blocks
        problem = _extended(problem, count, balanced, stated, count, control)
    least = max(experiment.least_runs, experiment.runs_for_the_plots * (problem.strength > 1))
    plot_size = math.lcm(*(problem.levels[j] for j in experiment.easy))
    return Goal(problem, last, experiment.made, control, rng, least, experiment.unit * plot_size)


def _extended(
    problem: Problem,
    count: int,
    balanced: list[FactorSet],
    stated: list[FactorSet],
    blocks: int,
    control: Control,
) -> Problem:
    """With a factor of `count` levels, unless that is 1; with more sets that are balanced; and
    with the `stated` interactions orthogonal to that factor modulo `blocks`."""
    factors = len(problem.levels)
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
    for alpha in Conditions(problem.levels, 0, supports=dict.fromkeys(stated)).terms():
        terms += control.checked([*alpha, k * count // blocks] for k in range(1, blocks))
    return Problem(
        problem._factors.by_name() | ({name: tuple(range(count))} if count > 1 else {}),
        strength=min(problem.strength, 2),
        projections=projections,
        terms=terms,
        forbid=Problem._arguments(problem).get("forbid", ()),
        max_replicates=problem.max_replicates,
    )


def hard_part(experiment: Experiment, conditions: Conditions) -> Experiment:
    """The experiment on the whole plots, each as one run."""
    problem, place = experiment.problem, {j: k for k, j in enumerate(experiment.hard)}
    inside = [
        [place[j] for j in effect] for effect in experiment.effects if place.keys() >= set(effect)
    ]
    forbidden = [c for c in conditions.forbidden if c and all(j in place for j, _ in c)]
    part = Problem(
        {problem.names[j]: problem.labels[j] for j in place},
        strength=min(conditions.strength, len(place)),
        projections=list(
            filter(None, ([place[j] for j in s if j in place] for s in conditions.projections))
        ),
        interactions=[effect for effect in inside if len(effect) > 1],
        forbid=[{place[j]: problem.labels[j][k] for j, k in c} for c in forbidden],
    )
    return Experiment(part, np.empty((0, len(place)), np.int64), blocks=experiment.blocks)
