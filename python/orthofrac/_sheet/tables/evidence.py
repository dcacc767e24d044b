"""What the cells of a column say of it, alone and beside other columns."""

import itertools
from collections.abc import Sequence
from typing import Any

import numpy as np

from ..._base.arguments import IntArray
from .. import headings
from ..columns import EMPTY, Column, amount, together

_OUTCOMES = {"pass", "fail", "passed", "failed", "ok", "nok", "ng", "good", "bad", "success"}
_OUTCOMES |= {"yes", "no", "y", "n", "true", "false", "0", "1"}


def has_outcomes(column: Column) -> bool:
    """Counts, scores, or words such as pass and fail."""
    if column.numeric:
        values: Any = sorted(column.labels)
        whole = all(isinstance(x, int) and 0 <= x < 2**53 for x in values)
        return whole and len(values) > 1 and int(np.diff(values).min()) == 1
    return {str(x).lower() for x in column.labels} <= _OUTCOMES


def is_measured(column: Column) -> bool:
    """Whether a column that is no factor holds results, as against notes."""
    if headings.is_notes(column) or not column.labels:
        return False
    numbers = column.counts[[amount(x) is not None for x in column.labels]].sum()
    return 2 * numbers >= column.counts.sum() or has_outcomes(column) or headings.is_result(column)


def is_scattered(column: Column) -> bool:
    """Whether most of its values occur once, as the levels of a factor do not."""
    distinct, singles = len(column.labels), int((column.counts == 1).sum())
    return distinct > 3 and singles > 2 and 2 * singles >= distinct


def is_sparse(column: Column) -> bool:
    """Mostly empty, and not as a factor is that is only written where it changes."""
    filled, rows = np.flatnonzero(column.codes != EMPTY), len(column.codes)
    dittos = filled[0] == 0 and len(filled) > 1 and not np.ptp(np.diff(filled, append=rows))
    if dittos and not headings.may_be_result(column):
        return False
    return 2 * len(filled) < rows or len(column.labels) == len(filled) < rows


def nearly_even(column: Column) -> bool:
    """As even as the number of runs allows."""
    return column.full and bool(np.ptp(column.counts) <= 1)


def imbalance(columns: Sequence[Column], one: Column | None = None) -> tuple[int, int]:
    """How much more often one label occurs than another, at worst; and one pair of labels. With
    `one`, that column's labels, and its pairs with the others."""
    pairs = itertools.product([one], columns) if one else itertools.combinations(columns, 2)
    singly = max(int(np.ptp(column.counts)) for column in ([one] if one else columns))
    return singly, max(itertools.starmap(_spread, pairs), default=0)


def _spread(first: Column, second: Column) -> int:
    rows = (first.codes != EMPTY) & (second.codes != EMPTY)
    counts = np.unique((first.codes * len(second.labels) + second.codes)[rows], return_counts=True)[
        1
    ]
    every = len(counts) == len(first.labels) * len(second.labels)
    return int(counts.max(initial=0) - (counts.min() if every else 0))


def pattern(column: Column) -> IntArray:
    """The same for full columns that differ only in their labels."""
    return np.unique(column.codes, return_index=True)[1][column.codes]


def follows_sorted(column: Column, others: Sequence[Column]) -> bool:
    """Whether the others sort the runs and fix its value, as in a printed fraction."""
    if not others or not together(others).determines(column):
        return False
    keys = list(map(pattern, others))
    return any((np.diff(np.lexsort(order)) == 1).all() for order in (keys, keys[::-1]))
