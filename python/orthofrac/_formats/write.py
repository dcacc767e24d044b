"""Columns of cells as the bytes of a file."""

import csv
import functools
import io
import math
import os
import re
from collections.abc import Hashable, Mapping, Sequence
from pathlib import Path
from typing import Any

from .._base.platform import PathLike
from .atomic_write import is_stream
from .cells import Numeral, guarded, number, spelt
from .tables import MARK

FORMATS = (".csv", ".tsv", ".xlsx", ".oa")

_LONGEST_CELL = 32_767
"""Of a worksheet, in UTF-16 units."""
_NOT_TEXT = re.compile("[\0\ud800-\udfff]")
_NOT_XML = re.compile("[\0-\10\13\14\16-\37\ud800-\udfff\ufffe\uffff]")


def format_of(path: PathLike | None, default: str = ".csv") -> str:
    """The default is for standard output, and for a pipe or device whose name does not tell."""
    suffix = "" if path is None else Path(path).suffix.lower()
    if suffix in FORMATS:
        return suffix
    if path is None or is_stream(path):
        return default
    raise ValueError(f"{os.fspath(path)}: the name must end in one of {', '.join(FORMATS)}")


def require_room(rows: int, columns: int, suffix: str) -> None:
    if suffix == ".xlsx" and (rows > 2**20 or columns > 2**14):
        raise ValueError("the table is too large for a worksheet; write it as .csv")


def table_bytes(columns: Mapping[str, Sequence[Hashable]], suffix: str) -> bytes:
    """`columns` has the cells under each heading. An empty text is an empty cell."""
    if suffix == ".xlsx":
        return _workbook([[name, *cells] for name, cells in columns.items()])
    fields = (
        map(functools.lru_cache(None, typed=True)(_field), [name, *cells])
        for name, cells in columns.items()
    )
    separator = "," if suffix == ".csv" else "\t"
    text = "".join(separator.join(row) + "\n" for row in zip(*fields, strict=True))
    # Without the mark, Excel takes UTF-8 for a legacy code page, and control codes look binary.
    return text.encode("utf-8-sig" if re.search("[^\t\n -~]", text) else "ascii")


def _field(value: Hashable) -> str:
    """Quoted if it holds any separator, so that the file's own is not in doubt; or if it is a text
    that would come back as a number with another spelling."""
    text = _checked(guarded(spelt(value)), _NOT_TEXT, csv.field_size_limit())
    misread = isinstance(value, str) and (read := number(text)) is not None and spelt(read) != text
    return '"' + text.replace('"', '""') + '"' if misread or re.search(r'[,;|"\s]', text) else text


def _checked(text: str, illegal: re.Pattern[str], longest: int) -> str:
    if found := illegal.search(text):
        raise ValueError(f"such a file cannot hold the character {found[0]!r} in {text[:40]!r}")
    if len(text.encode("utf-16-le")) > 2 * longest:
        raise ValueError(f"a cell holds {longest:,} characters, and {text[:40]!r}… has more")
    return text


def _workbook(columns: list[list[Hashable]]) -> bytes:
    import openpyxl
    from openpyxl.styles import Alignment

    require_room(len(columns[0]), len(columns), ".xlsx")
    book = openpyxl.Workbook()
    page = book.worksheets[0]
    page.freeze_panes = "A2"
    clipped = Alignment(horizontal="fill")
    for j, cells in enumerate(columns, 1):
        for i, value in enumerate(cells, 1):
            if value != "":
                _fill(cell := page.cell(i, j), value)
                if isinstance(value, str) and value.startswith(MARK):
                    cell.alignment = clipped  # or it would run over the empty cells for results
    data = io.BytesIO()
    book.save(data)
    return data.getvalue()


def _fill(cell: Any, value: Hashable) -> None:
    """As a number only if the sheet then shows just the label."""
    text = spelt(value)
    if isinstance(value, int | float) and not isinstance(value, bool) and len(text) < 300:
        fixed = re.fullmatch(r"-?[0-9]+\.([0-9]+)", text)
        ordinary = not isinstance(value, Numeral) or text == "+1"
        exact = isinstance(value, float) or float(f"{value:.15g}") == value
        if math.isfinite(value) and exact and (ordinary or fixed):
            cell.value, cell.data_type = spelt(+value), "n"  # openpyxl would round to 16 digits
            if fixed and not ordinary:
                cell.number_format = "0." + "0" * len(fixed[1])
            return
    # In a workbook, _x0041_ stands for A.
    cell.value = _checked(re.sub("_(?=x[0-9A-Fa-f]{4}_)", "_x005F_", text), _NOT_XML, _LONGEST_CELL)
    cell.data_type = "s"  # never a formula
