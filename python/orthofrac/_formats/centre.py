"""Which runs are centre points."""

import math
from decimal import Decimal
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .columns import Column

Mask = NDArray[np.bool_]


class _Middle(NamedTuple):
    column: Column
    rows: Mask
    """Those between the column's lowest and highest value."""
    midway: bool
    signs: bytes
    """The other rows' levels, up to exchanging the two."""


def _middle(column: Column) -> _Middle | None:
    """None unless one value lies between the extremes, perhaps rounded in several ways."""
    amounts = column.amounts() if column.full and 3 <= len(column.labels) <= 5 else None
    if amounts is None or not all(map(math.isfinite, amounts)):
        return None
    low, *inner, high = sorted(amounts)
    midway = all(_rounds_to((low + high) / 2, value, high - low) for value in inner)
    if len(inner) > 1 and not midway:
        return None
    values = np.array(amounts)[column.codes]
    rows = (low < values) & (values < high)
    return _Middle(column, rows, midway, (values[~rows] == values[~rows][0]).tobytes())


def _rounds_to(exact: float, value: float, span: float) -> bool:
    digit = 10.0 ** min(int(Decimal(repr(value)).normalize().as_tuple().exponent), 0)
    return abs(value - exact) <= min(digit, span / 8) + 1e-9 * span


def centre_points(
    factors: list[Column], flags: Column | None, *, strict: bool = True
) -> tuple[Mask, list[str]]:
    """The runs with every numeric factor between its two levels, where no other run is; and doubts.

    Unless `strict`, columns that do not agree are passed over, as they may be no factors.
    """
    none = np.zeros(len(factors[0].codes), bool)
    found = [_middle(c) for c in factors if len(c.labels) > 2 and c.amounts() is not None]
    middles = [middle for middle in found if middle is not None]
    if flags is not None and flags.key == "centerpt" and set(flags.labels) == {0, 1}:
        marked = flags.codes == flags.labels.index(0)
        if any(np.array_equal(middle.rows, marked) for middle in middles):
            return marked, []
    if not middles:
        return none, []
    patterns = [middle.rows.tobytes() for middle in middles]
    common = max(patterns, key=patterns.count)
    agreed = [middle for middle, own in zip(middles, patterns, strict=True) if own == common]
    flagged = flags is not None and len(flags.labels) > 1
    # Three-level factors that merely copy one another look the same.
    if (strict and len(agreed) < len(found)) or not (flagged or len({m.signs for m in agreed}) > 1):
        return none, []
    if flagged or all(middle.midway for middle in agreed):
        return agreed[0].rows, []
    corners = [middle.column.on(~middle.rows).counts for middle in agreed]
    if any(np.ptp(counts) > 1 or counts.min() < 2 for counts in corners):
        return none, []
    names = ", ".join(middle.column.heading for middle in agreed if not middle.midway)
    return agreed[0].rows, [
        f"the centre points are not midway in {names}; if that is a third level, the design is far "
        "from balanced"
    ]
