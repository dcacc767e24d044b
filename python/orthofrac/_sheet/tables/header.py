"""Which row above the runs has the columns' names, and which have units or numbers."""

import itertools
import re
from collections import Counter
from collections.abc import Collection

from ..._formats.tables import Rows, Table
from ..columns import Grid, amount, cell_at, grid_of
from .layout import find_table

_UNIT = re.compile(
    r"[\[(].*[\])]|.*[°%/].*|[-–:]+|[kmcnµμuMG]?([gmlLsVWNAJM]|Pa|Hz|mol|bar)(\^?[23²³])?"
    r"|(?i:deg(rees?)?\.? ?[cfk]?|[ckf]|celsius|(sec(ond)?|min(ute)?|h(ou)?r|day|gram|unit|lb)s?"
    r"|h|rpm|psi|atm|ppm|pct|percent|in(ch(es)?)?|ft|oz|coded|numeric|categoric(al)?|continuous)"
)
_GENERIC = re.compile(r"(factor|response|column|variable)s? ?[0-9]*", re.IGNORECASE)


def found_grid(table: Table, wanted: Collection[str]) -> Grid:
    """`wanted` are headings that the table is known to have."""
    headers, body, levels, beside, doubts = find_table(table, wanted)
    names, doubt = _names(headers, levels)
    if body and not names and _is_header(body, levels):
        names, body = body[0][1], body[1:]
    elif body and names and _numbers_the_columns(body, levels):
        headers, body = [*headers, body[0]], body[1:]
    for row, cells in body if names else ():
        if cells == names or (
            len(levels) > 1
            and all(cell_at(cells, j) == cell_at(names, j) for j in levels)
            and len(set(cells)) == len(cells) > len(levels)
        ):
            raise ValueError(f"row {row} repeats the header; keep one table in a file")
    grid = grid_of(table, names, body)
    for column in grid.columns:
        column.other_names = tuple(str(cell_at(cells, column.position)) for _, cells in headers)
    doubts += doubt * (not wanted)
    return grid._replace(doubts=(*grid.doubts, *doubts), beside=beside)


def _is_units(cells: list[str]) -> bool:
    filled = list(filter(None, cells))
    units = [cell for cell in filled if _UNIT.fullmatch(cell)]
    letters = all(len(cell) == 1 and cell.isupper() for cell in units)
    return (2 * len(units) >= len(filled) and not letters) or len(set(filled)) < len(filled)


def _names(headers: Rows, levels: list[int]) -> tuple[list[str], list[str]]:
    """The lowest of the widest rows that are not units, and any doubt. A title stands above it."""

    def width(cells: list[str]) -> int:
        return sum(bool(cell_at(cells, j)) for j in levels)

    def merit(k: int) -> tuple[bool, bool, bool, int]:
        cells = headers[k][1]
        under = k > 0 and width(headers[k - 1][1]) >= width(cells)
        generic = 2 * sum(bool(_GENERIC.fullmatch(cell)) for cell in cells) >= width(cells)
        wide = width(cells) >= max(len(levels) - 1, 1)
        return wide, not (under and _is_units(cells)), not generic, width(cells)

    if not headers:
        return [], []
    best = max(reversed(range(len(headers))), key=merit)
    row, names = headers[best][0], list(headers[best][1])
    doubts = [
        f"the names are taken from row {row}; for those of row {other}, give them with factors="
        for other, cells in headers[best - 1 : best]
        if other == row - 1 and merit(best - 1) == merit(best) and len(cells) == len(names)
    ]
    for other, cells in headers:  # a heading that is merged over two rows
        if abs(other - row) == 1 and not _is_units(cells) and not all(cells):
            names = [a or b for a, b in itertools.zip_longest(names, cells, fillvalue="")]
    is_title = width(names) < len(levels) and 2 * width(names) <= len(levels) + (len(names) == 1)
    return ([], []) if is_title and (len(names) == 1 or len(levels) > 2) else (names, doubts)


def _under(body: Rows, j: int) -> Counter[str]:
    return Counter(cell_at(cells, j) for _, cells in body[1:] if cells != body[0][1])


def _is_balanced_without_the_first(body: Rows, levels: list[int]) -> bool:
    columns = (Counter(cell_at(cells, j) for _, cells in body[1:]) for j in levels)
    return len(body) > 4 and all(len(set(counts.values())) == 1 for counts in columns)


def _numbers_the_columns(body: Rows, levels: list[int]) -> bool:
    """Whether the first row holds the columns' numbers in a table of arrays, such as 1, 2, 4, 7.
    That takes two of these: no run number, balance without it, and values past the levels."""
    first = body[0][1]
    cells = [cell_at(first, j) for j in levels]
    if len(cells) < 2 or not all(re.fullmatch("[0-9]{1,2}", cell) for cell in cells):
        return False
    if len(body) < 5 or any(int(a) >= int(b) for a, b in itertools.pairwise(cells)):
        return False
    beyond = sum(first[j] not in _under(body, j) for j in levels)
    stub = any(
        amount(first[j]) is None and amount(cell_at(body[1][1], j)) is not None
        for j in range(levels[0])
    )
    balanced = _is_balanced_without_the_first(body, levels)
    return stub + balanced + (beyond > 0 and (stub or balanced or beyond > 2)) >= 2 or (
        balanced and len(cells) > 2
    )


def _is_header(body: Rows, levels: list[int]) -> bool:
    """For headings that are numbers, or that are also levels."""
    first = body[0][1]
    cells = list(filter(None, first))
    numbers = [cell for cell in cells if amount(cell) is not None]
    counting = len(numbers) > 1 and numbers in (
        [str(j + k) for j in range(len(numbers))] for k in (0, 1)
    )
    if len(set(cells)) < len(cells) or not (counting or 2 * len(numbers) < len(cells)):
        return False
    unseen = [cell not in _under(body, j) for j, cell in enumerate(first) if cell]
    if unseen[-1] if counting else 2 * sum(unseen) > len(unseen):
        return True
    return _is_balanced_without_the_first(body, levels)
