"""Reading designs. The format is told from the content."""

import contextlib
import os
from collections.abc import Iterable, Iterator
from pathlib import Path

from .._arguments import IntArray, PathLike, items
from .._design import Design
from .._errors import TooLargeError
from .._factors import FactorKey
from .._problem import Problem
from . import arrays, oapackage, tables
from .lines import numbered_lines
from .reading import Reading
from .sheet import designs_of, runs_of
from .text import decode, read_bytes


@contextlib.contextmanager
def naming(path: PathLike) -> Iterator[None]:
    """Puts the file's name before a complaint about its content."""
    try:
        yield
    except (ValueError, TooLargeError) as error:
        kind = TooLargeError if isinstance(error, TooLargeError) else ValueError
        raise kind(f"{os.fspath(path)}: {error}") from None


def read_designs(
    path: PathLike,
    *,
    factors: Iterable[FactorKey] | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
) -> list[Design]:
    """Every design in a file: CSV, TSV, xlsx, OApackage, Sloane, Kuhfeld or 4ti2, perhaps gzipped.

    Bookkeeping columns, responses and centre points are left out, and each design's `reading` says
    which. Levels are in increasing order, except that +1 comes before -1.

    Parameters
    ----------
    factors
        The columns to take, by heading or by index from 0, in place of those recognised.
    sheet
        A workbook's sheet, needed if several hold tables.
    encoding
        For text that is neither Unicode nor recognised.

    Raises
    ------
    ValueError
        For a missing cell or anything ambiguous, with the row and the column.
    """
    keys = None if factors is None else items("factors", factors, "a list of columns")
    with naming(path):
        content, guess = _content(path, sheet, encoding)
        designs = (
            designs_of(content, keys)
            if isinstance(content, tables.Table)
            else _designs(content, keys)
        )
    for design in designs:
        design.reading = design.reading and design.reading._replace(guessed_encoding=guess)
    return designs


def _content(
    path: PathLike, sheet: str | None, encoding: str | None
) -> tuple[tables.Table | list[IntArray], str | None]:
    """A table or bare arrays; and the encoding, if it was guessed."""
    data = read_bytes(path)
    if data.startswith(b"PK\3\4"):
        return tables.workbook(data, sheet), None
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise ValueError("it is an old or encrypted Excel file; save it as .xlsx or .csv")
    if sheet is not None:
        raise ValueError("sheet= is for workbooks, and this is none")
    if oapackage.is_binary(data):
        return oapackage.read_binary(data), None
    text, guess = decode(data, encoding)
    suffixes = {suffix.lower() for suffix in Path(path).suffixes}
    tabular = suffixes & {".csv", ".tsv"}
    if not tabular and (found := arrays.text_arrays(numbered_lines(text), suffixes)) is not None:
        return found, None
    return tables.delimited(text), guess


def read_runs(path: PathLike, problem: Problem) -> Design:
    """Runs of a known problem, which need not show every level. Bare arrays hold codes."""
    with naming(path):
        content, _ = _content(path, None, None)
        if isinstance(content, tables.Table):
            return runs_of(content, problem)
        if len(content) != 1:
            raise ValueError(f"it holds {len(content)} designs in place of one")
        return Design(content[0], problem)


def read_design(
    path: PathLike,
    *,
    factors: Iterable[FactorKey] | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
) -> Design:
    """The one design in a file; see :func:`read_designs`."""
    designs = read_designs(path, factors=factors, sheet=sheet, encoding=encoding)
    if len(designs) != 1:
        raise ValueError(f"{os.fspath(path)}: it holds {len(designs)} designs; use read_designs")
    return designs[0]


def _designs(found: list[IntArray], keys: list[FactorKey] | None) -> list[Design]:
    designs = []
    for array in found:
        design = Design(array)
        if keys is not None:
            columns = design._factors.indices("factors", keys)
            design = Design(array[:, columns], names=[design.names[j] for j in columns])
        design.reading = Reading(design.names, {}, ())
        designs.append(design)
    return designs
