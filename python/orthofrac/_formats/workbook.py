"""From a workbook to a grid of cells: .xlsx, .xls or .ods."""

import datetime
import io
import zipfile
from typing import NamedTuple

from .._errors import TooLargeError
from .cells import Text, spelt, tidy
from .tables import MARK, Rows, Table, add_row
from .text import MOST_BYTES, require_cells
from .xlsx_cells import special_cells


class Page(NamedTuple):
    name: str
    hidden: bool
    rows: Rows

    @property
    def size(self) -> int:
        """The rows that could be part of a table."""
        return sum(sum(map(bool, cells)) > 1 for _, cells in self.rows)

    @property
    def is_ours(self) -> bool:
        return any(cell.startswith(MARK) for _, cells in self.rows[:100] for cell in cells)


def is_workbook(data: bytes) -> bool:
    return data.startswith((b"PK\3\4", b"\xd0\xcf\x11\xe0"))


def table_of(data: bytes, sheet: str | None) -> Table:
    """The worksheet of that name, or else the only one in sight that holds our plan, or a table."""
    pages = pages_of(data, sheet)
    tables = [page for page in pages if page.size > 2]
    shown = [page for page in pages if not page.hidden or sheet is not None]
    found = [page for page in shown if page.is_ours] or [page for page in shown if page.size > 2]
    if len(found) > 1:
        names = ", ".join(page.name for page in found)
        raise ValueError(f"it has tables on the sheets {names}; choose one with sheet=")
    chosen = max(found or shown, key=lambda page: len(page.rows), default=Page("", False, []))
    doubts = []
    for page in tables if sheet is None and not chosen.is_ours else ():
        if page.hidden:
            doubts.append(f"the hidden sheet {page.name} has a table; to read it, give sheet=")
            if page.size >= chosen.size:
                raise ValueError(
                    f"the hidden sheet {page.name} has the largest table; choose it or "
                    f"{chosen.name or 'another'} with sheet="
                )
    return Table(chosen.rows, decimal_comma=True, doubts=tuple(doubts))


def pages_of(data: bytes, only: str | None = None) -> list[Page]:
    import python_calamine as calamine

    try:
        special = _special_cells(data) if data.startswith(b"PK") else {}
        merges = special is not None
        book = calamine.load_workbook(io.BytesIO(data))
        pages = []
        for about in book.sheets_metadata:
            if about.typ == calamine.SheetTypeEnum.WorkSheet and only in (None, about.name):
                page = book.get_sheet_by_name(about.name, load_merged_cells=merges)
                require_cells((page.total_height + 1) * (page.total_width + 1))
                grid = [list(map(_shown, row)) for row in page.to_python(skip_empty_area=False)]
                merged = page.merged_cell_ranges if merges else None
                rows = _rows(grid, (special or {}).get(about.name, {}), merged or [])
                pages.append(
                    Page(about.name, about.visible != calamine.SheetVisibleEnum.Visible, rows)
                )
    except (TooLargeError, MemoryError, KeyboardInterrupt):
        raise
    except BaseException as error:  # damage is reported in many ways, a panic among them
        raise ValueError(f"it is not a workbook that can be read ({error})") from None
    if only is not None and not pages:
        raise ValueError(f"it has no sheet {only!r}; its sheets are {', '.join(book.sheet_names)}")
    return pages


def _special_cells(data: bytes) -> dict[str, dict[tuple[int, int], str]] | None:
    """None for an .ods file, of which calamine gives no merged cells either."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(member.file_size for member in archive.infolist()) > MOST_BYTES:
            raise TooLargeError(f"it unpacks to more than the limit of {MOST_BYTES // 2**20} MiB")
        return None if "content.xml" in archive.namelist() else special_cells(archive)


def _shown(value: object) -> str:
    if isinstance(value, str):
        return value and Text(tidy(value))
    return value.isoformat(" ") if isinstance(value, datetime.datetime) else spelt(value)


def _rows(
    grid: list[list[str]],
    special: dict[tuple[int, int], str],
    merged: list[tuple[tuple[int, int], tuple[int, int]]],
) -> Rows:
    """A cell that is merged down a column counts in each of its rows."""
    for (i, j), text in special.items():
        grid += [[] for _ in range(i + 1 - len(grid))]
        grid[i] += [""] * (j + 1 - len(grid[i]))
        grid[i][j] = text
    for (top, j), (bottom, right) in merged:
        if j == right and top < len(grid) and j < len(grid[top]):
            for cells in grid[top + 1 : bottom + 1]:
                cells[j : j + 1] = [grid[top][j]] * (j < len(cells))
    rows: Rows = []
    for number, cells in enumerate(grid, 1):
        add_row(rows, number, cells)
    return rows
