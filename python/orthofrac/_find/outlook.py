"""What more runs would buy. It names only sizes for which it has made a design."""

import contextlib
import itertools

import numpy as np

from .._base.arguments import IntArray
from .._base.control import Control
from .._design.design import Design
from .._design.model import block_count
from .._errors import OrthofracError
from .._problem.problem import Problem
from .bounds import hopeless
from .experiment import Draft, Experiment
from .goal import Goal
from .portfolio import Sizes
from .regular import may_be_regular, regular_design
from .statement import goal_of

_SECONDS = 2
_MOST_SIZES = 16
_MOST_SEARCHED, _MOST_RUNS_SEARCHED = 2, 64
"""Where nothing can be constructed, so many sizes get a brief search, if they are that small."""
_GAINS = {
    2: "make the main effects independent of one another",
    3: "free the main effects of all two-factor interactions",
    4: "also free the two-factor interactions of one another",
}


def outlook(design: Design, problem: Problem, exact: bool, regular: bool) -> str | None:
    """For the same factors, conditions and included runs, with as many blocks; not for split
    plots."""
    if design.whole_plots is not None:
        return None
    strength = max(design.strength() + 1, 2)
    if exact and (strength not in _GAINS or strength > len(design.levels)):
        return "more runs would make the estimates more precise"
    if exact:
        arguments = Problem._arguments(problem)
        arguments["strength"] = strength
        problem = Problem(**arguments)
    experiment = _experiment_of(design, problem, regular)
    with contextlib.suppress(OrthofracError), Control(_SECONDS, progress=False) as control:
        goal = goal_of(experiment, control, np.random.default_rng(0))
        if not hopeless(goal, brief=True) and (found := _next(experiment, goal, len(design) + 1)):
            runs, is_next = found
            title = "next size up" + " that was found" * (not is_next)
            kept = f", with the {design._made} already made," * bool(design._made)
            gain = _GAINS[strength] if exact else "meet every condition exactly"
            return f"{title}: {runs} runs{kept} would {gain}"
    return None


def _experiment_of(design: Design, problem: Problem, regular: bool) -> Experiment:
    made, blocks = design._made, block_count(design.blocks)
    made_blocks = None
    if made and design.blocks is not None and blocks > 1:
        made_blocks = design.blocks[:made]
        blocks = max(blocks - block_count(made_blocks), 1)
    return Experiment(problem, design.array[:made], made_blocks, blocks, regular=regular)


def _next(experiment: Experiment, goal: Goal, least: int) -> tuple[int, bool] | None:
    """The first size at which it has a design, and whether those before it are ruled out."""
    least = max(least, experiment.runs_for_the_model)
    sizes = Sizes(goal).between(least, 64 * least)
    if experiment.regular:
        sizes = (size for size in sizes if may_be_regular(goal, size.runs))
    undecided = 0
    for size in itertools.islice(sizes, _MOST_SIZES):
        if experiment.regular:
            array = regular_design(goal, size.runs)
        else:
            size.construct(4)
            if size.open and undecided < _MOST_SEARCHED and size.runs <= _MOST_RUNS_SEARCHED:
                size.work()
            array = size.design
        if array is not None and _estimates(experiment, goal, array):
            return size.runs, not undecided
        undecided += not size.reason
    return None


def _estimates(experiment: Experiment, goal: Goal, array: IntArray) -> bool:
    """Weak conditions, and blocks after made runs, may lose an effect."""
    if goal.conditions.strength > 1 and experiment.made_blocks is None:
        return True
    runs = array[:, : goal.counted]
    if goal.counted < len(goal.levels):
        return experiment.efficiency(Draft(runs, array[:, -1])) > 0
    # New runs in a random order seldom go with their blocks.
    runs = goal.rng.permutation(runs)
    draft = Draft(runs[experiment.made_first(runs)], experiment.blocks_of(len(runs)))
    return experiment.efficiency(draft) > 0
