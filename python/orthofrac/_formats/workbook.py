"""From a workbook to a grid of cells, and from rows to a workbook."""

import io
import itertools
import math
import re
import warnings
import zipfile
from collections.abc import Hashable, Iterable, Sequence
from typing import Any

from .._errors import TooLargeError
from .cells import Numeral, Text, spelt, tidy
from .tables import Rows, Table, add_row
from .text import MOST_BYTES, require_cells

_MOST_SHEET_ROWS = 2**20


def workbook(data: bytes, sheet: str | None) -> Table:
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(member.file_size for member in archive.infolist()) > MOST_BYTES:
                raise TooLargeError(
                    f"it unpacks to more than the limit of {MOST_BYTES // 2**20} MiB"
                )
        with warnings.catch_warnings(action="ignore"):
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            tables = {}
            for page in book.worksheets:
                if page.title == sheet or (sheet is None and page.sheet_state == "visible"):
                    page.reset_dimensions()
                    tables[page.title] = _page(page.iter_rows())
    except TooLargeError:
        raise
    except Exception as error:  # the parser reports damage in many ways
        raise ValueError(f"it is not a workbook that can be read ({error})") from None
    if sheet is not None and not tables:
        raise ValueError(f"it has no sheet {sheet!r}; its sheets are {', '.join(book.sheetnames)}")
    filled = [name for name, table in tables.items() if sum(len(r) > 1 for _, r in table.rows) > 2]
    if len(filled) > 1:
        raise ValueError(f"it has tables on the sheets {', '.join(filled)}; choose one with sheet=")
    return (
        tables[filled[0]]
        if filled
        else max(tables.values(), key=lambda t: len(t.rows), default=Table([]))
    )


def _page(values: Iterable[tuple[Any, ...]]) -> Table:
    rows: Rows = []
    cells = 0
    for number, row in zip(itertools.count(1), values):
        require_cells(cells := cells + len(row))
        if number > _MOST_SHEET_ROWS:
            raise TooLargeError(f"a sheet has more than the limit of {_MOST_SHEET_ROWS:,} rows")
        add_row(rows, number, list(map(_shown, row)))
    return Table(rows, decimal_comma=True)


def _shown(cell: Any) -> str:
    """A number has the decimals of its format, unless that would round it."""
    if (value := cell.value) is None:
        return ""
    if isinstance(value, str):
        return Text(tidy(value))
    if type(value) in (int, float) and re.fullmatch(r"0\.0+", form := _format_of(cell)):
        text = f"{value:.{len(form) - 2}f}"
        if float(text) == value:
            return text
    return spelt(value)


def _format_of(cell: Any) -> str:
    try:
        return str(cell.number_format)
    except LookupError:  # some programs name styles that they do not write
        return ""


def require_room(rows: int, columns: int) -> None:
    if rows > _MOST_SHEET_ROWS or columns > 2**14:
        raise ValueError("the table is too large for a worksheet; write it as .csv")


def workbook_bytes(rows: list[Sequence[Hashable]]) -> bytes:
    import openpyxl
    from openpyxl.utils.exceptions import IllegalCharacterError

    require_room(len(rows), len(rows[0]))
    book = openpyxl.Workbook()
    page = book.worksheets[0]
    page.freeze_panes = "A2"
    for i, row in enumerate(rows, 1):
        for j, value in enumerate(row, 1):
            if value == "":
                continue
            try:
                _fill(page.cell(i, j), value)
            except IllegalCharacterError:
                raise ValueError(
                    f"a workbook cannot hold the control character in {value!r}"
                ) from None
    data = io.BytesIO()
    book.save(data)
    return data.getvalue()


def _fill(cell: Any, value: Hashable) -> None:
    """As a number only if the sheet then shows just the label."""
    text = spelt(value)
    if isinstance(value, int | float) and not isinstance(value, bool) and len(text) < 300:
        fixed = re.fullmatch(r"-?[0-9]+\.([0-9]+)", text)
        ordinary = not isinstance(value, Numeral) or text == "+1"
        if math.isfinite(value) and float(f"{value:.15g}") == value and (ordinary or fixed):
            cell.value = +value
            if fixed and not ordinary:
                cell.number_format = "0." + "0" * len(fixed[1])
            return
    cell.value = text
    cell.data_type = "s"  # never a formula
