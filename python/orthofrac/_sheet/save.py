"""Sheets and designs as files, which take the place of no results."""

import errno
import os
from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np

from .._base.arguments import IntArray, integer
from .._base.platform import PathLike
from .._design.arrange import partition, random_order, repeated
from .._design.design import Design
from .._errors import TooLargeError
from .._formats import oapackage, workbook
from .._formats.atomic_write import is_stream, require_output, write_atomically
from .._formats.cells import label, spelt, tidy
from .._formats.read import content_of
from .._formats.tables import Table
from .._formats.text import read_bytes
from .._formats.write import format_of, require_room, table_bytes
from .._problem.factors import Factors
from .columns import amount
from .headings import DESIGN_NUMBER
from .lay_out import Options, lay_out
from .plan import Plan
from .record import Record, free_name
from .recover import recover
from .tables.roles import BOOKKEEPING, EMPTY_COLUMN


def write_design(design: Design, path: PathLike, overwrite: bool | None, *options: Any) -> None:
    chosen, suffix = Options(*options), format_of(path)
    data = (
        bare_bytes(design, chosen)
        if suffix == ".oa"
        else sheet_bytes(lay_out(design, chosen), suffix)
    )
    save(path, data, overwrite)


def save(path: PathLike, data: bytes, overwrite: bool | None) -> None:
    if overwrite is None and os.path.isfile(path) and not is_stream(path) and holds_results(path):
        reason = "It holds results or notes; choose another name, or pass overwrite=True"
        raise FileExistsError(errno.EEXIST, reason, os.fspath(path))
    require_output(path, replaces := overwrite is None or overwrite)
    write_atomically(path, data, overwrite=replaces)


def holds_results(path: PathLike) -> bool:
    """Whether the file has anything besides a plan. A table that cannot be read may have."""
    try:
        if workbook.is_workbook(data := read_bytes(path)):
            pages = workbook.pages_of(data)
            tables = [Table(page.rows, decimal_comma=True) for page in pages if page.rows]
        else:
            tables = [c for c in content_of(path, None, None)[:1] if isinstance(c, Table)]
    except TooLargeError:
        return True
    except ValueError:
        return workbook.is_workbook(data)
    return any(map(_has_results, tables))


def _has_results(table: Table) -> bool:
    try:
        record = recover(table)
    except (ValueError, TypeError, TooLargeError):
        rows = (cells for _, cells in table.rows if len(cells) > 1)
        return any(amount(cell) is not None for cells in rows for cell in cells)
    reasons = record.reading.ignored.values() if record.reading else ()
    filled = any(any(x != "" for x in record.cells[name]) for name in record.plan.responses)
    return filled or bool(set(reasons) - {BOOKKEEPING, EMPTY_COLUMN, "response"})


def sheet_bytes(record: Record, suffix: str) -> bytes:
    if suffix == ".oa":
        raise ValueError("an .oa file holds bare codes, and has no room for a sheet; write .csv")
    _require_distinct(record.plan.shown, suffix)
    return table_bytes(record.columns(), suffix)


def bare_bytes(design: Design, options: Options) -> bytes:
    """For a file that holds only codes."""
    extras = options._asdict() | {
        "blocks": partition(design.blocks),
        "whole_plots": partition(design.whole_plots),
        "the results of the included sheet": design._origin and design._origin.responses,
    }
    for name, value in extras.items():
        if value and name not in ("randomize", "seed", "replicates"):
            raise ValueError(
                f"an .oa file holds bare codes, and has no room for {name.replace('_', ' ')}; "
                "write .csv"
            )
    table = repeated(design._table, [design.array] * integer("replicates", options.replicates, 1))
    order = random_order(table, design._made, options.seed) if options.randomize else slice(None)
    return oapackage.as_text([table.runs[order]], *table.runs.shape)


def designs_bytes(arrays: IntArray, factors: Factors, suffix: str) -> bytes:
    """Designs of one size in one table, numbered if they are several."""
    count, runs, width = arrays.shape
    columns = zip(factors.names, factors.labels, arrays.reshape(-1, width).T, strict=True)
    cells: dict[str, Sequence[Hashable]] = {
        name: np.fromiter(labels, object)[codes].tolist() for name, labels, codes in columns
    }
    if count > 1:
        cells = {
            free_name(DESIGN_NUMBER, cells): np.arange(1, count + 1).repeat(runs).tolist(),
            **cells,
        }
    return sheet_bytes(Record(Plan(factors), cells, {}), suffix)


def require_writable(factors: Factors, suffix: str, runs: int = 1) -> None:
    """Fails before the work if such a file has no room for the runs, or for the labels."""
    if suffix != ".oa":
        require_room(runs + 1, len(factors.names) + 2, suffix)
        _require_distinct(factors, suffix)
        texts = [*factors.names, *(x for own in factors.given_labels for x in own or ())]
        table_bytes({"": texts}, suffix)


def _require_distinct(factors: Factors, suffix: str) -> None:
    if len({tidy(name) for name in factors.names} - {""}) < len(factors.names):
        raise ValueError(f"the names {factors.names!r} would not read back apart")
    for name, labels in zip(factors.names, factors.given_labels, strict=True):
        texts = {tidy(spelt(x)) for x in labels or ()}
        if len(texts) < len(labels or ()) or "" in texts:
            raise ValueError(f"the labels of {name}, {labels!r}, would not read back apart")
        if suffix != ".xlsx" and len(set(map(label, texts))) < len(texts):
            raise ValueError(
                f"the labels of {name}, {labels!r}, would not read back apart in a spreadsheet, "
                "which takes them for one number; write .xlsx"
            )
