"""Sheets and designs from files."""

import os
from collections.abc import Iterable

import numpy as np

from .._base.arguments import IntArray, items
from .._base.platform import PathLike
from .._design.design import Design
from .._formats.read import content_of, naming
from .._formats.reading import Reading
from .._formats.tables import Table
from .._problem.factors import FactorKey
from .._problem.problem import Problem
from .headings import DESIGN_NUMBER
from .lay_out import Options, lay_out
from .record import Record
from .recover import recover
from .sheet import Sheet


def read_sheet(
    path: PathLike,
    *,
    factors: Iterable[FactorKey] | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
) -> Sheet:
    """The experiment in a file, with its results and all its other columns.

    The file is CSV, TSV, xlsx, xls, ods, OApackage, Sloane, Kuhfeld or 4ti2, perhaps gzipped. A
    sheet that orthofrac wrote says which columns are its factors, and in what order their levels
    are. In any other table they are recognised, and levels are in increasing order, except that +1
    comes before -1. The sheet's `reading` says what was made of the file.

    Parameters
    ----------
    factors
        The columns to take as factors, by heading or by index from 0.
    sheet
        A workbook's sheet, needed if several hold tables.
    encoding
        For text that is neither Unicode nor recognised.

    Raises
    ------
    ValueError
        For a cell that is no level, with its row and column; and for a column that may or may not
        be a factor, with the `factors` to give in either case.
    """
    return _one_sheet(path, _read(path, factors, sheet, encoding))


def read_design(
    path: PathLike,
    *,
    factors: Iterable[FactorKey] | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
) -> Design:
    """The design of :func:`read_sheet`: the runs alone, without results or centre points."""
    designs = read_designs(path, factors=factors, sheet=sheet, encoding=encoding)
    _require_one(path, len(designs))
    return designs[0]


def read_designs(
    path: PathLike,
    *,
    factors: Iterable[FactorKey] | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
) -> list[Design]:
    """Every design in a file that may hold several; see :func:`read_sheet`."""
    found = _read(path, factors, sheet, encoding)
    if not isinstance(found, Record):
        return found
    if (numbers := found.groups(DESIGN_NUMBER)) is None:
        return [found.design()]
    order = np.argsort(numbers, kind="stable")
    return list(map(found.design, np.split(order, np.cumsum(np.bincount(numbers))[:-1])))


def sheet_for(path: PathLike, problem: Problem) -> Sheet:
    """Runs of a known problem, in its codes. They need not show every level."""
    with naming(path):
        content, _ = content_of(path, None, None)
        if isinstance(content, Table):
            found: Record | list[Design] = recover(content, known=problem._factors).restated(
                problem._factors
            )
        else:
            found = [Design(array, problem) for array in content]
    return _one_sheet(path, found)


def _read(
    path: PathLike, factors: Iterable[FactorKey] | None, sheet: str | None, encoding: str | None
) -> Record | list[Design]:
    keys = None if factors is None else items("factors", factors, "a list of columns")
    with naming(path):
        content, guess = content_of(path, sheet, encoding)
        if isinstance(content, Table):
            return recover(content, keys, encoding=guess)
        return [_from_array(array, keys) for array in content]


def _from_array(array: IntArray, keys: list[FactorKey] | None) -> Design:
    design = Design(array)
    if keys is not None:
        columns = design._factors.indices("factors", keys)
        design = Design(array[:, columns], names=[design.names[j] for j in columns])
    design.reading = Reading(design.names, {}, ())
    return design


def _one_sheet(path: PathLike, found: Record | list[Design]) -> Sheet:
    if isinstance(found, Record):
        numbers = found.groups(DESIGN_NUMBER)
        _require_one(path, 1 if numbers is None else int(numbers.max()) + 1)
        found.source = os.fspath(path)
        return Sheet._of(found)
    _require_one(path, len(found))
    record = lay_out(found[0], Options())
    record.reading = found[0].reading
    return Sheet._of(record)


def _require_one(path: PathLike, count: int) -> None:
    if count != 1:
        raise ValueError(f"{os.fspath(path)}: it holds {count} designs; use read_designs")
