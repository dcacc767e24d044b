"""A fiber of tables cut along one factor, as the count by slices takes it."""

import math

import numpy as np

from ... import _core
from ..._base.arguments import IntArray
from ..._problem.problem import FactorSet
from ..slicing import MOST_CELLS, MOST_EQUATIONS, MOST_RUNS, MOST_VERTICES, Sliced
from .counts import Counts


def cut(counts: Counts, margins: list[FactorSet], upper: IntArray) -> Sliced | None:
    """None if it is too large, or no whole table. The group exchanges the levels of a factor that
    the margins and the bounds do not tell apart."""
    table, levels, runs = counts.values, counts.levels, int(counts.values.sum())
    factors = [j for j, n in enumerate(levels) if n > 1 and any(j in s for s in margins)]
    if counts.runs is not None or not factors or not 0 < runs <= MOST_RUNS:
        return None

    def size(sets: list[FactorSet]) -> int:
        return sum(math.prod(levels[j] for j in s) for s in sets)

    factor = min(factors, key=lambda j: (size([s for s in margins if j not in s]), -levels[j]))
    shared = [s for s in margins if factor not in s]
    moving = sorted({j for s in shared for j in s})
    points = np.moveaxis(np.arange(table.size).reshape(levels), factor, 0).reshape(
        levels[factor], -1
    )
    vertices = len(moving) + sum(levels[j] for j in moving)
    if points.shape[1] > MOST_CELLS or size(margins) > MOST_EQUATIONS or vertices > MOST_VERTICES:
        return None
    upper, flat = np.minimum(upper, runs), table.ravel()
    sums = [table.sum(tuple(set(range(table.ndim)) - set(s)), keepdims=True) for s in margins]
    first = {}
    edges: list[tuple[int, int, int]] = []
    for j in moving:
        first[j] = len(moving) + len(edges)
        arrays = [a for a in (*sums, upper.reshape(levels)) if a.shape[j] == levels[j]]
        keys = [b"".join(a.take(k, j).tobytes() for a in arrays) for k in range(levels[j])]
        edges += [
            (first[j] + k, first[j] + k, first[j] + keys.index(key)) for k, key in enumerate(keys)
        ]
    tuples = [
        [first[j] + k for j, k in zip(s, point, strict=True)]
        for s in shared
        for point in np.ndindex(*(levels[j] for j in s))
    ]
    common = np.vstack([*map(counts.margin, shared), np.ones(table.size, np.int64)])
    own = np.vstack([counts.margin([j for j in s if j != factor]) for s in margins if factor in s])
    common, own, totals = common[:, points[0]], own[:, points[0]], common @ flat
    rules = [(upper[row], own @ flat[row]) for row in points]
    keys = [bounds.tobytes() + targets.tobytes() for bounds, targets in rules]
    kinds = list(dict.fromkeys(keys))
    slicing = _core.Slicing(
        _core.Structure([levels[j] for j in moving], [], np.array(edges, np.int64).reshape(-1, 3)),
        [*tuples, []],
        totals,
        np.ascontiguousarray(own),
        [(np.ascontiguousarray(common), *rules[keys.index(key)]) for key in kinds],
        list(map(kinds.index, keys)),
        runs,
    )
    return Sliced(slicing, np.ascontiguousarray(points))
