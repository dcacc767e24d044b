"""The evidence on a column that alone spoils the balance: is it a factor, or a response?"""

import enum
import itertools
from typing import Any

import numpy as np

from . import headings
from .columns import Column


class Verdict(enum.Enum):
    FACTOR = enum.auto()
    LIKELY_FACTOR = enum.auto()
    UNCLEAR = enum.auto()
    RESPONSE = enum.auto()


def nearly_even(column: Column) -> bool:
    """As even as the number of runs allows, and each value comes back."""
    return column.full and bool(np.ptp(column.counts) <= 1 < column.counts.min())


def is_orthogonal(first: Column, second: Column) -> bool:
    cells = len(first.labels) * len(second.labels)
    fits = first.full and second.full and cells <= len(first.codes)
    return fits and bool(np.ptp(first.crossed_with(second)) == 0)


def together(columns: list[Column]) -> Column:
    """The combinations of some full columns."""
    codes = np.zeros_like(columns[0].codes)
    for column in columns:
        codes = np.unique(codes * len(column.labels) + column.codes, return_inverse=True)[1]
    return Column(-1, "", list(range(int(codes.max()) + 1)), codes)


def verdict_on(column: Column, others: list[Column], *, last: bool) -> Verdict:
    """`column` is full and uneven, and the `others` are nearly even."""
    distinct, singles = len(column.labels), int((column.counts == 1).sum())
    alone = all(is_orthogonal(a, b) for a, b in itertools.combinations(others[-20:], 2))
    series = headings.continues_series(column, others)
    ends = (alone and not series) or (last and all(other.even for other in others))
    if ends and column.numeric and distinct > 3 and singles > 1:
        return Verdict.RESPONSE
    common = {x for x, count in zip(column.labels, column.counts, strict=True) if count > 1}
    if series or any(set(other.labels) in (common, set(column.labels)) for other in others):
        return Verdict.FACTOR
    if not alone or not column.numeric or nearly_even(column) or _is_a_slip(column, others):
        return Verdict.LIKELY_FACTOR
    values: Any = sorted(column.labels)
    steps = np.diff(np.array(values, float))
    tally = all(isinstance(x, int) and x >= 0 for x in values) and steps.min() == 1
    if tally and values[0] == 0 and all(-1 in other.labels for other in others):
        return Verdict.UNCLEAR
    chosen = np.allclose(steps, steps[0]) or all(map(_is_round, values))
    wider = distinct > max(len(other.labels) for other in others)
    return Verdict.UNCLEAR if wider and (tally or not chosen) else Verdict.LIKELY_FACTOR


def _is_a_slip(column: Column, others: list[Column]) -> bool:
    """Whether mending a cell, or a few in a long table, could make it orthogonal to each other."""
    runs, levels = len(column.codes), column.counts > 1
    if not levels.any() or runs > 2**24 // len(levels):
        return False
    for other in others:
        table = column.crossed_with(other)[levels]
        if np.maximum(runs / table.size - table, 0).sum() > max(1, runs / 16):
            return False
    return True


def _is_round(value: float) -> bool:
    digits = f"{abs(value):e}".split("e")[0].replace(".", "").rstrip("0")
    return len(digits) < 2 or digits[1:] in ("5", "25")
