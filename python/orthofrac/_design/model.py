"""The linear model of a design: the mean, any blocks, and some effects."""

import math
from collections.abc import Sequence
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from .._base.arguments import IntArray
from .._problem.problem import FactorSet
from .._problem.sizes import parameters

Columns: TypeAlias = NDArray[np.float64]

_ZERO = 1e-8


def contrasts(codes: IntArray, levels: int) -> Columns:
    """Helmert's, run by run. They are orthonormal if the levels are equally frequent.

    The code -1, midway between the levels, has 0 in each.
    """
    k, level = np.arange(1, levels), codes[:, None]
    steps = ((level >= 0) & (level < k)) - k * (level == k)
    columns: Columns = steps * np.sqrt(levels / (k * (k + 1)))
    return columns


def effect_columns(
    runs: IntArray, levels: Sequence[int], effects: Sequence[FactorSet]
) -> list[Columns]:
    """For each effect, the products of its factors' contrasts."""
    mains = {j: contrasts(runs[:, j], levels[j]) for j in {j for effect in effects for j in effect}}
    result = []
    for first, *others in effects:
        columns = mains[first]
        for j in others:
            columns = (columns[:, :, None] * mains[j][:, None]).reshape(len(runs), -1)
        result.append(columns)
    return result


def block_count(blocks: IntArray | None) -> int:
    return 1 if blocks is None else len(np.unique(blocks))


def mean_and_blocks(runs: int, blocks: IntArray | None) -> Columns:
    codes = (
        np.zeros(runs, np.int64) if blocks is None else np.unique(blocks, return_inverse=True)[1]
    )
    return np.hstack([np.ones((runs, 1)), contrasts(codes, block_count(blocks))])


def efficiency(
    runs: IntArray, levels: Sequence[int], effects: Sequence[FactorSet], blocks: IntArray | None
) -> float:
    """det(X'X / N)^(1/p), which is 0 if the model cannot be estimated."""
    if parameters(levels, effects) + block_count(blocks) - 1 > len(runs):
        return 0.0
    model = np.hstack([mean_and_blocks(len(runs), blocks), *effect_columns(runs, levels, effects)])
    spectrum = np.linalg.eigvalsh(model.T @ model / len(runs))
    return 0.0 if spectrum[0] < 1e-10 else min(1.0, math.exp(np.log(spectrum).mean()))


def span_of(columns: Columns) -> Columns:
    """An orthonormal basis."""
    vectors, sizes, _ = np.linalg.svd(columns, full_matrices=False)
    basis: Columns = vectors[:, sizes > _ZERO]
    return basis


def lost_effects(
    runs: IntArray, levels: Sequence[int], effects: Sequence[FactorSet], blocks: IntArray | None
) -> dict[FactorSet, int]:
    """The effects that cannot be told apart from the mean, the blocks and the effects before them,
    with the degrees of freedom that each loses."""
    known, lost = span_of(mean_and_blocks(len(runs), blocks)), {}
    for effect, columns in zip(effects, effect_columns(runs, levels, effects), strict=True):
        fresh = span_of(columns - known @ (known.T @ columns))
        known = np.hstack([known, fresh])
        if missing := columns.shape[1] - fresh.shape[1]:
            lost[effect] = missing
    return lost
