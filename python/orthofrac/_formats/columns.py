"""A table's columns, with the meaning of each cell."""

import itertools
import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Collection, Hashable, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from .._base.arguments import IntArray
from .cells import Numeral, Text, label, number
from .header import split_header
from .layout import Shape, cell_at, find_table
from .tables import Rows, Table
from .text import require_cells

EMPTY = -1
_GAP = re.compile(r"n/?a|nan|null|#.*[!?A]|[?*]", re.IGNORECASE)
_SIGNS = {"+": 1, "-": -1, "\u2212": -1, "0": 0}


@dataclass(eq=False)
class Column:
    position: int
    name: str
    labels: list[Hashable]
    """The distinct values: all numbers, or all text."""
    codes: IntArray
    """For each row, its label's place, or EMPTY."""
    other_names: tuple[str, ...] = ()
    counts: IntArray = field(init=False)

    def __post_init__(self) -> None:
        self.counts = np.bincount(self.codes[self.codes != EMPTY], minlength=len(self.labels))

    @property
    def heading(self) -> str:
        """Its name as a factor."""
        return self.name or f"X{self.position + 1}"

    @property
    def key(self) -> str:
        """The name's letters and digits, without a unit in brackets."""
        return re.sub(r"(?<=.)[(\[].*|[\W_]", "", self.name).lower()

    @property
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
        found = [
            _SIGNS.get(x, number(x, decimal_comma=True)) if isinstance(x, str) else x
            for x in self.labels
        ]
        numbers = [float(x) for x in found if isinstance(x, int | float)]
        return numbers if len(numbers) == len(found) else None

    def on(self, rows: NDArray[np.bool_]) -> Self:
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

    def crossed_with(self, other: "Column") -> IntArray:
        """How many rows have each pair of labels. Both must be full."""
        shape = len(self.labels), len(other.labels)
        pairs = np.bincount(self.codes * shape[1] + other.codes, minlength=shape[0] * shape[1])
        return pairs.reshape(shape)

    def place(self, row: int) -> str:
        return f"row {row}, column {self.position + 1}" + (f" ({self.name})" if self.name else "")


class Sheet(NamedTuple):
    rows: list[int]
    """The runs' numbers in the file."""
    columns: list[Column]
    skipped_rows: tuple[int, ...]
    doubts: list[str]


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
    labels = [level for _, level in levels.values()]
    return Column(
        position, name, labels, np.array([codes[text] for text in places], np.int64)[spellings]
    )


def sheet_of(table: Table, wanted: Collection[str]) -> Sheet:
    """`wanted` are headings that the table is known to have."""
    layout = find_table(table, wanted)
    header = split_header(layout)
    names, body = [str(name) for name in header.names], header.body
    if not body:
        raise ValueError("it has a header and no runs")
    for row, cells in body if names else ():
        if cells == names:
            raise ValueError(f"row {row} repeats the header; keep one table in a file")
    lengths = [len(cells) for _, cells in body]
    if names and min(lengths) == len(names) + 1 and len({c[0] for _, c in body}) == len(body):
        names = ["", *names]  # R leaves out the heading of the row names
    if names and table.can_shift:
        _require_no_shift(body, len(names), layout.shape)
    width = max(len(names), *lengths)
    require_cells(width * len(body))
    grid = itertools.zip_longest([""] * width, *(cells for _, cells in body), fillvalue="")
    columns = []
    for j, texts in enumerate(grid):
        columns.append(column_of(j, cell_at(names, j), texts[1:], table.decimal_comma))
        columns[j].other_names = tuple(str(cell_at(cells, j)) for cells in header.others)
    rows = [row for row, _ in body]
    taken = set(rows)
    skipped = (row for row, cells in table.rows if row not in taken and cells != header.names)
    return Sheet(rows, columns, tuple(skipped), layout.doubts + header.doubts)


def _require_no_shift(body: Rows, width: int, shape: Shape) -> None:
    """A cell just past the last heading is a remark, or else the end of a row that has moved."""
    longer = [(row, cells) for row, cells in body if cell_at(cells, width)]
    for row, cells in longer if len(longer) < len(body) else ():
        levels = all(shape.recurs(cells, j) for j in shape.levels if j < width)
        if not (levels and shape.is_word(cells[width])):
            raise ValueError(f"row {row}, column {len(cells)} is beyond the last heading")


def _spelling(text: str) -> str:
    return "".join(unicodedata.normalize("NFKC", text).casefold().split()).rstrip(".,;")


def check_cells(column: Column, rows: list[int]) -> None:
    def fail(code: int, problem: str) -> None:
        raise ValueError(f"{column.place(rows[int(np.argmax(column.codes == code))])} {problem}")

    if not column.full:
        fail(EMPTY, "is empty; if that column is no factor, name the factors with factors=")
    if len(column.labels) < 2:
        fail(0, "has the column's only level")
    if column.even or column.numeric:
        return
    texts = list(map(str, column.labels))
    rarest_first: list[int] = np.argsort(column.counts, kind="stable").tolist()
    spellings = Counter(map(_spelling, texts))
    words = [k for k in rarest_first if number(texts[k], decimal_comma=True) is None]
    for k in words:
        if spellings[_spelling(texts[k])] > 1:
            fail(k, f"has {texts[k]!r}, and the column has another spelling of it")
        # One odd word among numbers is far more likely a gap or a slip than a level.
        rare = 2 * column.counts[k] < column.counts[rarest_first[1]]
        gap = column.counts[k] == 1 and _GAP.fullmatch(texts[k])
        if len(words) == 1 < len(texts) - 1 and (rare or gap):
            fail(k, f"has {texts[k]!r} among numbers")
