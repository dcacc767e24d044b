"""A table's columns, with the meaning of each cell."""

import functools
import itertools
import re
from collections import Counter, defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple, Self, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .._base.arguments import IntArray
from .._formats.cells import Numeral, Text, label, number
from .._formats.tables import Rows, Table
from .._formats.text import require_cells

Mask: TypeAlias = NDArray[np.bool_]

EMPTY = -1
_SIGNS = {"+": 1, "-": -1, "\u2212": -1, "0": 0}


@dataclass(eq=False)
class Column:
    position: int
    name: str
    labels: list[Hashable]
    """The distinct values: all numbers, or all text."""
    codes: IntArray
    """For each row, its label's place, or EMPTY."""
    cells: Sequence[str] = ()
    other_names: tuple[str, ...] = ()
    counts: IntArray = field(init=False)

    def __post_init__(self) -> None:
        self.counts = np.bincount(self.codes[self.codes != EMPTY], minlength=len(self.labels))

    @property
    def heading(self) -> str:
        """Its name as a factor."""
        return self.name or f"X{self.position + 1}"

    @functools.cached_property
    def key(self) -> str:
        return key_of(self.name)

    @functools.cached_property
    def full(self) -> bool:
        return int(self.counts.sum()) == len(self.codes)

    @property
    def even(self) -> bool:
        return bool(self.labels) and 1 < int(self.counts.min()) == int(self.counts.max())

    @property
    def numeric(self) -> bool:
        return not self.labels or not isinstance(self.labels[0], str)

    @property
    def numbered(self) -> bool:
        """Whether the values are the whole numbers from 0 or 1 on."""
        return set(self.labels) in ({*range(k, len(self.labels) + k)} for k in (0, 1))

    def amounts(self) -> list[float] | None:
        """What the labels stand for, if they are numbers or signs, also as text."""
        found = [_SIGNS.get(x, amount(x)) if isinstance(x, str) else x for x in self.labels]
        numbers = [float(x) for x in found if isinstance(x, int | float)]
        return numbers if len(numbers) == len(found) else None

    def on(self, rows: Mask) -> Self:
        """With only some rows, and the labels that these have."""
        if rows.all():
            return self
        used = np.flatnonzero(np.bincount(self.codes[rows] + 1)[1:])
        places = np.full(len(self.labels) + 1, EMPTY)
        places[used] = np.arange(len(used))
        return replace(self, labels=[self.labels[k] for k in used], codes=places[self.codes[rows]])

    def determines(self, other: "Column") -> bool:
        value = np.zeros(len(self.labels) + 1, np.int64)
        value[self.codes] = other.codes
        return np.array_equal(value[self.codes], other.codes)

    def values(self, decimal_comma: bool) -> list[Hashable]:
        """Each cell as a number in its own spelling, or as text. 1,234 is a decimal if another
        cell of the column has a comma that can only be one."""
        if decimal_comma and any("," in c and amount(c) is not None for c in set(self.cells)):
            cells = [
                c.replace(",", ".") if re.fullmatch(r"-?\d+,\d+", c) else c for c in self.cells
            ]
        else:
            cells = list(self.cells)
        read = functools.cache(label)
        return [
            str(cell) if isinstance(cell, Text) else read(cell, decimal_comma) for cell in cells
        ]

    def place(self, row: int) -> str:
        return f"row {row}, column {self.position + 1}" + (f" ({self.name})" if self.name else "")


class Grid(NamedTuple):
    """The runs of a table, cut out of what surrounds them."""

    rows: list[int]
    """Their numbers in the file."""
    columns: list[Column]
    skipped: Rows
    doubts: tuple[str, ...] = ()
    beside: frozenset[int] = frozenset()
    """The positions of the columns that belong to something else."""


def key_of(name: str) -> str:
    """A heading's letters and digits, without a unit in brackets."""
    return re.sub(r"(?<=.)[(\[].*|[\W_]", "", name).lower()


def amount(value: Hashable) -> float | None:
    """The number that a cell holds, also as text."""
    if isinstance(value, str):
        return number(value, decimal_comma=True)
    return value if isinstance(value, int | float) else None


def cell_at(cells: Sequence[str], j: int) -> str:
    return cells[j] if j < len(cells) else ""


def together(columns: Sequence[Column]) -> Column:
    """The combinations of some full columns."""
    codes = np.zeros_like(columns[0].codes)
    for column in columns:
        codes = np.unique(codes * len(column.labels) + column.codes, return_inverse=True)[1]
    return Column(-1, "", list(range(int(codes.max()) + 1)), codes)


def column_of(position: int, name: str, cells: Sequence[str], decimal_comma: bool) -> Column:
    """Spellings of one number are one level, unless the file or the balance tells them apart."""
    places: defaultdict[str, int] = defaultdict(itertools.count().__next__)
    spellings = np.fromiter(map(places.__getitem__, cells), np.int64, len(cells))
    counts = Counter(dict(zip(places, np.bincount(spellings).tolist(), strict=True)))
    counts.pop("", None)
    values = {text: label(text, decimal_comma) for text in counts}
    merged: Counter[Hashable] = Counter()
    for text, value in values.items():
        merged[value] += counts[text]
    marked = all(isinstance(cell, Text) or not cell for cell in cells)
    if len(merged) < len(counts):
        evenly = [len(c) > 1 and len(set(c.values())) == 1 for c in (counts, merged)]
        apart = marked or (evenly == [True, False] and min(counts.values()) > 1)
    else:
        spelling = any(isinstance(x, Numeral) or "," in text for text, x in values.items())
        apart = marked and spelling and not set(counts) <= {"+1", "-1", "0"}
    words = apart or any(isinstance(value, str) for value in merged)
    levels: dict[Hashable, tuple[int, Hashable]] = {}
    codes = {"": EMPTY}
    for text, _ in counts.most_common():
        level = len(levels), str(text) if words else values[text]
        codes[text] = levels.setdefault(text if apart else values[text], level)[0]
    coded = np.array([codes[text] for text in places], np.int64)[spellings]
    return Column(position, name, [level for _, level in levels.values()], coded, cells)


def grid_of(table: Table, header: list[str], body: Rows) -> Grid:
    """`header` is empty if the table has none."""
    if not body:
        raise ValueError("it has a header and no runs")
    names, lengths = list(map(str, header)), [len(cells) for _, cells in body]
    if names and min(lengths) == len(names) + 1 and len({c[0] for _, c in body}) == len(body):
        names = ["", *names]  # R leaves out the heading of the row names
    if names and table.can_shift:
        _require_no_shift(body, len(names))
    width = max(len(names), *lengths)
    require_cells(width * len(body))
    cells = itertools.zip_longest([""] * width, *(cells for _, cells in body), fillvalue="")
    columns = [
        column_of(j, cell_at(names, j), texts[1:], table.decimal_comma)
        for j, texts in enumerate(cells)
    ]
    taken = set(rows := [row for row, _ in body])
    skipped = [(row, cells) for row, cells in table.rows if row not in taken and cells != header]
    return Grid(rows, columns, skipped, table.doubts)


def _require_no_shift(body: Rows, width: int) -> None:
    """A cell just past the last heading is a remark, or else the end of a row that has moved."""
    longer = [(row, cells) for row, cells in body if cell_at(cells, width)]
    last = {cell_at(cells, width - 1) for _, cells in body}
    for row, cells in longer if len(longer) < len(body) else ():
        if amount(cells[width]) is not None or cells[width] in last:
            raise ValueError(f"row {row}, column {len(cells)} is beyond the last heading")
