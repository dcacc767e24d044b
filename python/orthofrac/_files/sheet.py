"""From a grid of cells to designs: the header, the factors among the columns, the centre points."""

import math
import re
from collections import Counter
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from .._arguments import IntArray
from .._design import Design
from .._factors import FactorKey
from .._problem import Problem
from .cells import label
from .header import split_header
from .reading import Reading
from .tables import Table
from .text import require_cells

_BOOKKEEPING = re.compile(
    r"(std|standard|run|random)(order|no|number|id)(instdorder|stdrp)?|cent(er|re)(pt|points?)|pttype|blocks?"
)
_IF_DISTINCT = {
    "",
    "run",
    "order",
    "name",
    "id",
    "no",
    "row",
    "index",
    "trial",
    "pattern",
    "unnamed0",
}
_DESIGN_NUMBER = "designno"
_RESPONSE = re.compile(r"(responses?|results?|outcomes?|notes?|comments?)\d*")
_RESPONSE_IF_UNEVEN = re.compile(r"y\d*|yield|score|measurement")


@dataclass(eq=False)
class _Column:
    position: int
    name: str
    values: list[Hashable]
    """None for an empty cell."""
    counts: Counter[Hashable] = field(init=False)

    def __post_init__(self) -> None:
        self.counts = Counter(self.values)
        self.counts.pop(None, None)

    @property
    def key(self) -> str:
        return re.sub(r"[\W_]", "", self.name).lower()

    @property
    def even(self) -> bool:
        return len(set(self.counts.values())) == 1 and len(self.counts) < self.counts.total()

    @property
    def numeric(self) -> bool:
        return not any(isinstance(value, str) for value in self.counts)

    def place(self, row: int) -> str:
        return f"row {row}, column {self.position + 1}" + (f" ({self.name})" if self.name else "")


def designs_of(table: Table, factors: Sequence[FactorKey] | None) -> list[Design]:
    numbers, columns = _columns(table)
    ignored: dict[str, str] = {}
    chosen = _recognise(columns, ignored) if factors is None else _select(columns, factors, ignored)
    for column in chosen:
        _check_cells(column, numbers)
    others = {c.key: c for c in columns if c not in chosen and None not in c.values}
    centre = _centre_points(chosen, others.get("centerpt") or others.get("pttype"))
    names = [column.name or f"X{column.position + 1}" for column in chosen]
    if repeated := [name for name, count in Counter(names).items() if count > 1]:
        raise ValueError(f"two columns are named {repeated[0]!r}")

    kept = np.flatnonzero(~centre)
    cells = np.empty((len(numbers), len(chosen)), object)
    for j, column in enumerate(chosen):
        cells[:, j] = column.values if column.numeric else list(map(str, column.values))
    whole = Design(cells[kept], None, names=names)
    reading = Reading(tuple(names), ignored, tuple(np.array(numbers)[centre].tolist()))
    blocks = others.get("blocks") or others.get("block")
    parts = others.get(_DESIGN_NUMBER)
    groups = _codes(parts.values)[kept] if parts else np.zeros(len(kept), np.int64)
    designs = []
    for rows in np.split(np.argsort(groups, kind="stable"), np.cumsum(np.bincount(groups))[:-1]):
        design = Design._of(whole.array[rows], whole._factors)
        design.reading = reading
        if blocks and len(blocks.counts) > 1:
            design.blocks = _codes(blocks.values)[kept][rows]
        designs.append(design)
    return designs


def runs_of(table: Table, problem: Problem) -> Design:
    """The columns are found by name, or else must be just the factors."""
    numbers, columns = _columns(table)
    named = {column.name: column for column in columns}
    if set(problem.names) <= set(named):
        columns = [named[name] for name in problem.names]
    elif len(columns) != len(problem.names) or set(problem.names) & set(named):
        raise ValueError(f"it must have the columns {', '.join(problem.names)}")
    for column, labels in zip(columns, problem.labels, strict=True):
        for row, value in zip(numbers, column.values, strict=True):
            if value not in labels:
                found = "nothing" if value is None else repr(value)
                raise ValueError(f"{column.place(row)} has {found}, and the levels are {labels}")
    cells = np.array([column.values for column in columns], object).T
    return Design(cells, problem._factors.by_name())


def _codes(values: list[Hashable]) -> IntArray:
    order = sorted(set(values), key=lambda value: (isinstance(value, str), value))
    codes = {value: code for code, value in enumerate(order)}
    return np.array([codes[value] for value in values])


def _columns(table: Table) -> tuple[list[int], list[_Column]]:
    """The rows' numbers and the columns, below any title and the header."""
    header, body = split_header(table)
    if not body:
        raise ValueError("it has a header and no runs")
    for row, cells in body if header else ():
        if cells == header:
            raise ValueError(f"row {row} repeats the header; keep one table in a file")
    lengths = Counter(len(cells) for _, cells in body)
    if header and min(lengths) == len(header) + 1:
        header = ["", *header]  # R leaves out the heading of the row names
    for row, cells in body:
        if header and len(cells) > len(header):
            raise ValueError(f"row {row}, column {len(cells)} is beyond the last heading")
    width = max(len(header), *lengths)
    require_cells(width * len(body))
    columns = []
    for j in range(width):
        texts = [cells[j] if j < len(cells) else "" for _, cells in body]
        meanings = {text: label(text, table.decimal_comma) if text else None for text in set(texts)}
        columns.append(
            _Column(j, header[j] if j < len(header) else "", [meanings[t] for t in texts])
        )
    return [row for row, _ in body], columns


def _is_response(column: _Column, last: bool) -> bool:
    """The `last` column, after balanced factors, needs less evidence."""
    distinct, total = len(column.counts), column.counts.total()
    if _RESPONSE.fullmatch(column.key) or (
        _RESPONSE_IF_UNEVEN.fullmatch(column.key) and not column.even and distinct > 3
    ):
        return True
    if 2 * total < len(column.values):
        return True
    singles = sum(count == 1 for count in column.counts.values())
    unfinished = total < len(column.values) - 1 and None not in column.values[:total]
    if last and column.numeric and (unfinished or (distinct > 3 and singles > 1)):
        return True
    return (distinct > 3 and singles > 2 and 2 * singles >= distinct) or distinct == total < len(
        column.values
    )


def _recognise(columns: list[_Column], ignored: dict[str, str]) -> list[_Column]:
    chosen: list[_Column] = []
    measured = False
    for column in columns:
        distinct = len(column.counts)
        numbered = column.key == _DESIGN_NUMBER and column.position == 0 and column.numeric
        naming = column.key in _IF_DISTINCT and not chosen and 2 * distinct > len(column.values) > 3
        if not distinct:
            reason = "empty"
        elif _BOOKKEEPING.fullmatch(column.key) or numbered or naming:
            reason = "bookkeeping"
        elif distinct == 1 and None not in column.values:
            reason = "constant"
        elif _is_response(
            column, column is columns[-1] and len(chosen) > 1 and all(c.even for c in chosen)
        ):
            reason = "response"
            measured = bool(chosen)
        elif measured:
            reason = "after a response"
        else:
            chosen.append(column)
            continue
        if column.name or distinct:
            ignored[column.name or f"column {column.position + 1}"] = reason
    if not chosen:
        found = ", ".join(f"{name} ({reason})" for name, reason in ignored.items())
        raise ValueError(f"no column looks like a factor: {found}; name them with factors=")
    return chosen


def _select(
    columns: list[_Column], factors: Sequence[FactorKey], ignored: dict[str, str]
) -> list[_Column]:
    chosen = []
    for key in factors:
        matches = [c for c in columns if key in (c.position, c.name or f"X{c.position + 1}")]
        if len(matches) != 1:
            names = ", ".join(c.name or f"X{c.position + 1}" for c in columns)
            raise ValueError(
                f"factors names {key!r}, which is not one column; the columns are {names}"
            )
        chosen += matches
    if not chosen:
        raise ValueError("factors must name at least one column")
    ignored.update((c.name, "not asked for") for c in columns if c not in chosen and c.name)
    return chosen


def _check_cells(column: _Column, numbers: list[int]) -> None:
    def fail(value: Hashable, problem: str) -> None:
        raise ValueError(f"{column.place(numbers[column.values.index(value)])} {problem}")

    if None in column.values:
        fail(None, "is empty; if that column is no factor, name the factors with factors=")
    if len(column.counts) < 2:
        fail(column.values[0], "has the column's only level")
    if column.even:
        return
    rarest_first = sorted(column.counts, key=column.counts.__getitem__)
    spellings = Counter("".join(str(value).casefold().split()) for value in rarest_first)
    words = [value for value in rarest_first if isinstance(value, str)]
    for value in words:
        if spellings["".join(value.casefold().split())] > 1:
            fail(value, f"has {value!r}, and the column has another spelling of it")
        # One odd word among numbers is far more likely a gap or a slip than a level.
        if (
            len(words) == 1
            and len(rarest_first) > 2
            and 2 * column.counts[value] < column.counts[rarest_first[1]]
        ):
            fail(value, f"has {value!r} among numbers")


def _centre_points(factors: list[_Column], flags: _Column | None) -> NDArray[np.bool_]:
    """The runs with every numeric factor midway between its two levels, where no other run is."""
    none = np.zeros(len(factors[0].values), bool)
    flagged = flags is not None and len(flags.counts) > 1  # then the middle may be rounded
    middles, signs = [], set()
    for column in factors:
        if not column.numeric or len(column.counts) == 2:
            continue
        values = np.array(column.values, float)
        low, *inner, high = np.unique(values)
        if len(inner) != 1 or (
            not flagged and not math.isclose(2 * inner[0], low + high, abs_tol=1e-9 * (high - low))
        ):
            return none
        middles.append(values == inner[0])
        signs.add(((values == low) == (values[~middles[-1]][0] == low))[~middles[-1]].tobytes())
    if not middles or any((middle != middles[0]).any() for middle in middles):
        return none
    # Three-level factors that merely copy one another look the same.
    return middles[0] if flagged or len(signs) > 1 else none
