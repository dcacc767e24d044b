"""Each setting of the control factors, over the noise factors."""

from collections.abc import Hashable
from typing import NamedTuple

import numpy as np

from .._problem.problem import FactorSet
from .._sheet.record import Record
from .responses import Response


class MeanAndSpread(NamedTuple):
    levels: dict[str, Hashable]
    runs: int
    mean: float
    deviation: float
    """The standard deviation of those runs; NaN if there is only one."""


def spreads(record: Record, response: Response, noise: FactorSet) -> list[MeanAndSpread]:
    """The steadiest first. Differences between blocks are no part of the spread."""
    factors = record.plan.factors
    control = [j for j in range(len(factors.names)) if j not in noise]
    rows = ~np.isnan(response.values) & ~record.centre
    points, groups = np.unique(record.table.runs[rows][:, control], axis=0, return_inverse=True)
    blocks = np.zeros(len(rows), np.int64) if record.table.blocks is None else record.table.blocks
    found = []
    for k, point in enumerate(points.tolist()):
        own, within = (x[rows][groups.ravel() == k] for x in (response.values, blocks))
        parts = [own[within == block] for block in np.unique(within)]
        squares, freedom = sum(len(part) * part.var() for part in parts), len(own) - len(parts)
        levels = {
            factors.names[j]: factors.labels[j][code]
            for j, code in zip(control, point, strict=True)
        }
        found.append(
            MeanAndSpread(
                levels,
                len(own),
                float(own.mean()),
                float(np.sqrt(squares / freedom)) if freedom else np.nan,
            )
        )
    return sorted(found, key=lambda spread: (np.isnan(spread.deviation), spread.deviation))
