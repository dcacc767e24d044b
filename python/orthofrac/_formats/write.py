"""Runs as the bytes of a file."""

import functools
import os
import re
from collections import Counter
from collections.abc import Hashable, Sequence
from pathlib import Path
from typing import TypeAlias

from .._base.arguments import PathLike
from .._problem.factors import Factors
from . import headings, oapackage
from .cells import Text, guarded, label, number, spelt, tidy
from .columns import column_of
from .roles import recognise
from .run_table import RunTable
from .whole import is_stream
from .workbook import require_room, workbook_bytes

Column: TypeAlias = tuple[str, Sequence[Hashable]]
"""A heading and its cells."""

FORMATS = (".csv", ".tsv", ".xlsx", ".oa")


def format_of(path: PathLike | None, default: str = ".csv") -> str:
    """The default is for standard output, and for a pipe or device whose name does not tell."""
    suffix = "" if path is None else Path(path).suffix.lower()
    if suffix in FORMATS:
        return suffix
    if path is None or is_stream(path):
        return default
    raise ValueError(f"{os.fspath(path)}: the name must end in one of {', '.join(FORMATS)}")


def require_writable(factors: Factors, suffix: str, runs: int = 1) -> None:
    """Fails if such a file has no room for the runs, or would not give the labels back."""
    if suffix == ".oa":
        return
    if suffix == ".xlsx":
        require_room(runs + 1, len(factors.names))
    for name, labels in zip(factors.names, factors.given_labels, strict=True):
        texts = {tidy(spelt(x)) for x in labels or ()}
        if len(texts) < len(labels or ()) or "" in texts:
            raise ValueError(f"the labels of {name}, {labels!r}, would not read back apart")
        if suffix != ".xlsx" and len(set(map(label, texts))) < len(texts):
            raise ValueError(
                f"the labels of {name}, {labels!r}, would not read back apart in a spreadsheet, "
                "which takes them for one number; write .xlsx"
            )
        if suffix == ".xlsx" and re.search(r"[\0-\10\13\14\16-\37]", name + "".join(texts)):
            raise ValueError(f"a workbook cannot hold the control characters of factor {name!r}")


def file_bytes(tables: Sequence[RunTable], suffix: str) -> bytes:
    if suffix == ".oa":
        return oapackage.as_text([table.runs for table in tables], *tables[0].runs.shape)
    parts = list(map(columns_of, tables))
    columns: list[Column] = [
        (name, [value for part in parts for value in part[j][1]])
        for j, (name, _) in enumerate(parts[0])
    ]
    if len(tables) > 1:
        columns.insert(
            0, ("DesignNo", [k for k, table in enumerate(tables, 1) for _ in table.runs])
        )
    return sheet_bytes(columns, tables[0].factors, suffix)


def sheet_bytes(columns: list[Column], factors: Factors, suffix: str) -> bytes:
    require_writable(factors, suffix)
    # The sheet's own columns come first, and yield their names to factors.
    copies = Counter(name for name, _ in columns)
    columns = list(columns)
    for j, (name, values) in enumerate(columns):
        if copies[name] > 1:
            columns[j], copies[name] = (name + "_", values), 1
    columns += _declaration(columns, factors.names)
    if suffix == ".xlsx":
        cells = zip(*(values for _, values in columns), strict=True)
        return workbook_bytes([[name for name, _ in columns], *cells])
    fields = ([_field(name), *map(functools.cache(_field), values)] for name, values in columns)
    separator = "," if suffix == ".csv" else "\t"
    text = "".join(separator.join(row) + "\n" for row in zip(*fields, strict=True))
    # Without the mark, Excel takes UTF-8 for a legacy code page.
    return text.encode("ascii" if text.isascii() else "utf-8-sig")


def _field(value: Hashable) -> str:
    """Quoted if it holds any separator, so that the file's own is not in doubt; or if it is a text
    that would come back as a number with another spelling."""
    text = guarded(spelt(value))
    misread = isinstance(value, str) and (read := number(text)) is not None and spelt(read) != text
    return '"' + text.replace('"', '""') + '"' if misread or re.search(r'[,;|"\s]', text) else text


def _declaration(columns: list[Column], factors: tuple[str, ...]) -> list[Column]:
    """A column that names the factors which a reader would take for something else, if any."""
    names = [name for name, _ in columns]

    def as_read(value: Hashable) -> str:
        return Text(tidy(value)) if isinstance(value, str) else spelt(value)

    read = [
        column_of(j, tidy(name), list(map(functools.cache(as_read), values)), False)
        for j, (name, values) in enumerate(columns)
    ]
    varied = [c.name for c in read if names[c.position] in factors and len(c.labels) > 1]
    heading = headings.DECLARATION + "_" * (headings.DECLARATION in names)
    lost: list[str] = []
    while True:
        texts = [headings.JOINT.join(lost)] * len(read[0].codes)
        extra = [column_of(len(read), heading, texts, False)] if lost else []
        try:
            found = {column.name for column in recognise(read + extra).factors}
        except ValueError:
            found = set()
        if not (more := [name for name in varied if name and name not in {*found, *lost}]):
            return [(heading, texts)] if lost else []
        lost += more


def columns_of(table: RunTable) -> list[Column]:
    """Any blocks and whole plots, from 1, and then the factors' labels."""
    groups = ("Blocks", table.blocks), ("WholePlot", table.whole_plots)
    columns: list[Column] = [(name, (g + 1).tolist()) for name, g in groups if g is not None]
    for name, labels, codes in zip(
        table.factors.names, table.factors.labels, table.runs.T, strict=True
    ):
        columns.append((name, [labels[code] for code in codes.tolist()]))
    return columns
