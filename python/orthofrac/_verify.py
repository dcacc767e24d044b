"""Whether a design meets a problem's conditions, exactly and without the full factorial."""

from typing import TYPE_CHECKING

import numpy as np

from ._arguments import IntArray
from ._problem import Problem

if TYPE_CHECKING:
    from ._design import Design


def meets_conditions(design: "Design", problem: Problem) -> bool:
    """The design must be in the problem's coding."""
    if problem._forbids_any(design.array):
        return False
    if problem.max_replicates is not None and most_copies(design.array) > problem.max_replicates:
        return False
    return (
        (problem.strength == 0 or design.strength() >= problem.strength)
        and all(map(design.projects_onto, problem._projections))
        and all(map(design.is_centred, problem._terms))
        and all(_centres_all(design.margin(s)) for s in set(problem._interaction_supports()))
    )


def most_copies(runs: IntArray) -> int:
    return int(np.unique(runs, axis=0, return_counts=True)[1].max())


def _centres_all(margin: IntArray) -> bool:
    """Whether every term in exactly the margin's factors is centred."""
    for axis in range(margin.ndim):
        margin = np.diff(margin, axis=axis)
    return not margin.any()
