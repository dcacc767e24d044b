"""Which row above the runs has the columns' names, and which have units or numbers."""

import itertools
import re
from collections import Counter
from dataclasses import dataclass

from .layout import Layout, Shape, cell_at
from .tables import Rows

_SAMPLE = 2000
_UNIT = re.compile(
    r"[\[(].*[\])]|.*[°%/].*|[-–:]+|[kmcnµμuMG]?([gmlLsVWNAJM]|Pa|Hz|mol|bar)(\^?[23²³])?"
    r"|(?i:deg(rees?)?\.? ?[cfk]?|[ckf]|celsius|(sec(ond)?|min(ute)?|h(ou)?r|day|gram|unit|lb)s?"
    r"|h|rpm|psi|atm|ppm|pct|percent|in(ch(es)?)?|ft|oz|coded|numeric|categoric(al)?|continuous)"
)
_GENERIC = re.compile(r"(factor|response|column|variable)s? ?[0-9]*", re.IGNORECASE)


@dataclass
class Header:
    names: list[str]
    """Empty if the table has no header."""
    others: list[list[str]]
    """The other rows in which a user may find a column's name."""
    body: Rows
    doubts: list[str]


def split_header(layout: Layout) -> Header:
    headers, body, shape = layout.headers, layout.body, layout.shape
    names, doubts = _names(headers, shape)
    others = [cells for _, cells in headers]
    if not names and _is_header(body, shape):
        return Header(body[0][1], [], body[1:], [])
    if names and _numbers_the_columns(body, shape):
        others, body = [*others, body[0][1]], body[1:]
    return Header(names, others, body, doubts)


def _is_units(cells: list[str]) -> bool:
    filled = list(filter(None, cells))
    units = [cell for cell in filled if _UNIT.fullmatch(cell)]
    letters = all(len(cell) == 1 and cell.isupper() for cell in units)
    return (2 * len(units) >= len(filled) and not letters) or len(set(filled)) < len(filled)


def _names(headers: Rows, shape: Shape) -> tuple[list[str], list[str]]:
    """The lowest of the widest rows that are not units. A title stands above it."""

    def width(cells: list[str]) -> int:
        return sum(bool(cell_at(cells, j)) for j in shape.levels)

    def is_generic(cells: list[str]) -> bool:
        return 2 * sum(bool(_GENERIC.fullmatch(cell)) for cell in cells) >= width(cells)

    def merit(k: int) -> tuple[bool, bool, bool, int, int]:
        row, cells = headers[k]
        wide = width(cells) >= len(shape.levels) - 1
        under = k > 0 and width(headers[k - 1][1]) >= width(cells)
        return wide, not (under and _is_units(cells)), not is_generic(cells), width(cells), row

    if not headers:
        return [], []
    best = max(range(len(headers)), key=merit)
    row, names = headers[best][0], list(headers[best][1])
    doubts = [
        f"the names are taken from row {row}; for those of row {other}, give them with factors="
        for k, (other, cells) in enumerate(headers)
        if k == best - 1 and other == row - 1 and merit(k)[:-1] == merit(best)[:-1]
        if len(cells) == len(names)
    ]
    for other, cells in headers:  # a heading that is merged over two rows
        if abs(other - row) == 1 and not _is_units(cells) and not all(cells):
            names = [a or b for a, b in itertools.zip_longest(names, cells, fillvalue="")]
    unnamed = [j for j in shape.filled if not cell_at(names, j)]
    if len(unnamed) > 1 and 2 * len(set(unnamed) & set(shape.levels)) >= len(shape.levels):
        return [], []
    return names, doubts


def _under(body: Rows) -> list[Counter[str]]:
    """The values under each cell of the first row. A header that is repeated does not count."""
    first = body[0][1]
    later = [cells for _, cells in body[1:_SAMPLE] if cells != first]
    return [Counter(cell_at(cells, j) for cells in later) for j in range(len(first))]


def _is_balanced_without_the_first(body: Rows, shape: Shape) -> bool:
    columns = [Counter(cell_at(cells, j) for _, cells in body[1:_SAMPLE]) for j in shape.levels]
    return 4 < len(body) <= _SAMPLE and all(len(set(c.values())) == 1 for c in columns)


def _numbers_the_columns(body: Rows, shape: Shape) -> bool:
    """Whether the first row holds the columns' numbers in a table of arrays, such as 1, 2, 4, 7."""
    first = body[0][1]
    cells = [cell_at(first, j) for j in shape.levels]
    if len(cells) < 2 or not all(re.fullmatch("[0-9]{1,2}", cell) for cell in cells):
        return False
    if len(body) < 5 or any(int(a) >= int(b) for a, b in itertools.pairwise(cells)):
        return False
    under = _under(body)
    beyond = sum(
        all(re.fullmatch("[+-]?[0-9]{0,2}", cell) for cell in under[j])
        and all(int(cell) < int(first[j]) for cell in under[j] if cell.strip("+-"))
        for j in shape.levels
    )
    stub = any(
        j < shape.levels[0] and (not first[j] or shape.clashes(first, j)) for j in shape.filled
    )
    balanced = _is_balanced_without_the_first(body, shape)
    return stub + (balanced and (stub or len(cells) > 2)) + min(beyond, 2) >= 2


def _is_header(body: Rows, shape: Shape) -> bool:
    """For headings that are numbers, or that are also levels."""
    first, under = body[0][1], _under(body)
    cells = list(filter(None, first))
    numbered = [cell for cell in cells if not shape.is_word(cell)]
    counting = len(numbered) > 1 and numbered in (
        [str(j + k) for j in range(len(numbered))] for k in (0, 1)
    )
    if len(set(cells)) < len(cells) or not (counting or 2 * len(numbered) < len(cells)):
        return False
    unseen = [cell not in seen for cell, seen in zip(first, under, strict=True) if cell]
    if unseen[-1] if counting else 2 * sum(unseen) > len(unseen):
        return True
    return _is_balanced_without_the_first(body, shape)
