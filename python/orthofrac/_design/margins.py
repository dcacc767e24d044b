"""How often a design runs each combination of some factors."""

import math
from collections.abc import Sequence

import numpy as np

from .._base.arguments import IntArray, point_count


def margin(runs: IntArray, levels: Sequence[int], factors: Sequence[int]) -> IntArray:
    """A table with an axis for each of the factors."""
    shape = [levels[j] for j in factors]
    size = point_count(shape, "strength, gwlp and satisfies work on the runs alone")
    cells = np.zeros(len(runs), np.int64)
    for j in factors:
        cells = cells * levels[j] + runs[:, j]
    return np.bincount(cells, minlength=size).reshape(shape)


def is_balanced(runs: IntArray, levels: Sequence[int], factors: Sequence[int]) -> bool:
    if len(runs) % math.prod(levels[j] for j in factors):
        return False
    return bool(np.ptp(margin(runs, levels, factors)) == 0)


def copies_of(runs: IntArray) -> IntArray:
    """How often each distinct run is made, in no order."""
    if not runs.size:
        return np.array([len(runs)])
    narrow = np.ascontiguousarray(runs, np.min_scalar_type(runs.max()))
    return np.unique(narrow.view(f"V{narrow[0].nbytes}"), return_counts=True)[1]


def most_copies(runs: IntArray) -> int:
    return int(copies_of(runs).max())
