"""Which runs are centre points."""

import math
from collections import Counter
from collections.abc import Sequence
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from ..columns import Column, Mask


class _Middle(NamedTuple):
    column: Column
    rows: Mask
    """Those between the column's lowest and highest value."""
    midway: bool
    signs: bytes
    """The other rows' levels, up to exchanging the two."""


def is_midway(value: float, low: float, high: float) -> bool:
    """As far as its digits tell."""
    digit = 10.0 ** min(int(Decimal(repr(float(value))).normalize().as_tuple().exponent), 0)
    span = abs(high - low)
    return abs(value - (low + high) / 2) <= min(digit, span / 8) + 1e-9 * span


def _middle(column: Column) -> _Middle | None:
    """None unless one value lies between the extremes, perhaps rounded in several ways."""
    amounts = column.amounts() if column.full and 3 <= len(column.labels) <= 5 else None
    if amounts is None or not all(map(math.isfinite, amounts)):
        return None
    low, *inner, high = sorted(amounts)
    midway = all(is_midway(value, low, high) for value in inner)
    values = np.array(amounts)[column.codes]
    rows = (low < values) & (values < high)
    if not rows.any() or (len(inner) > 1 and not midway):
        return None
    return _Middle(column, rows, midway, (values[~rows] == values[~rows][0]).tobytes())


def centre_points(
    factors: Sequence[Column], flags: Sequence[Column], *, strict: bool = True
) -> tuple[Mask, list[str]]:
    """The runs with every numeric factor between its two levels, where no other run is; and doubts.

    A CenterPt column among the `flags` may mark them. Unless `strict`, columns that do not agree
    are passed over, as they may be no factors.
    """
    none = np.zeros(len(factors[0].codes), bool)
    found = [_middle(c) for c in factors if len(c.labels) > 2 and c.amounts() is not None]
    middles = [middle for middle in found if middle is not None]
    if not middles:
        return none, []
    patterns = Counter(middle.rows.tobytes() for middle in middles)
    for column in (column for column in flags if len(column.labels) == 2 and column.full):
        if column.key in ("centerpt", "pttype") and (len(patterns) == 1 or column.key != "pttype"):
            for rows in (column.codes == 0, column.codes == 1):
                if rows.tobytes() in patterns:
                    return rows, []
    agreed = [m for m in middles if m.rows.tobytes() == patterns.most_common(1)[0][0]]
    # Three-level factors that merely copy one another look the same.
    if (strict and len(agreed) < len(found)) or len({middle.signs for middle in agreed}) < 2:
        return none, []
    if all(middle.midway for middle in agreed):
        return agreed[0].rows, []
    corners = [middle.column.on(~middle.rows).counts for middle in agreed]
    if any(np.ptp(counts) > 1 or counts.min() < 2 for counts in corners):
        return none, []
    names = ", ".join(middle.column.heading for middle in agreed if not middle.midway)
    return agreed[0].rows, [
        f"the centre points are not midway in {names}; if that is a third level, the design is far "
        "from balanced"
    ]
