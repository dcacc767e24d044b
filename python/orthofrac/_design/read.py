"""Designs from files."""

import os
from collections.abc import Iterable

import numpy as np

from .._base.arguments import IntArray, PathLike, items
from .._formats.factor_cells import FactorCells, factor_cells, runs_of
from .._formats.read import content_of, naming
from .._formats.reading import Reading
from .._formats.tables import Table
from .._problem.factors import FactorKey
from .._problem.problem import Problem
from .coding import code_columns
from .design import Design


def read_designs(
    path: PathLike,
    *,
    factors: Iterable[FactorKey] | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
) -> list[Design]:
    """Every design in a file: CSV, TSV, xlsx, OApackage, Sloane, Kuhfeld or 4ti2, perhaps gzipped.

    Bookkeeping columns, responses and centre points are left out, and each design's `reading` says
    which; its `doubts` say where another reading is plausible. Levels are in increasing
    order, except that +1 comes before -1.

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
        content, guess = content_of(path, sheet, encoding)
        if isinstance(content, Table):
            return _from_cells(factor_cells(content, keys, guess))
        return _from_arrays(content, keys)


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


def read_runs(path: PathLike, problem: Problem) -> Design:
    """Runs of a known problem, which need not show every level. Bare arrays hold codes."""
    with naming(path):
        content, _ = content_of(path, None, None)
        if isinstance(content, Table):
            table = runs_of(content, problem._factors)
            design = Design._of(table.runs, table.factors)
            design.blocks, design.whole_plots = table.blocks, table.whole_plots
            return design
        if len(content) != 1:
            raise ValueError(f"it holds {len(content)} designs in place of one")
        return Design(content[0], problem)


def _from_arrays(found: list[IntArray], keys: list[FactorKey] | None) -> list[Design]:
    designs = []
    for array in found:
        design = Design(array)
        if keys is not None:
            columns = design._factors.indices("factors", keys)
            design = Design(array[:, columns], names=[design.names[j] for j in columns])
        design.reading = Reading(design.names, {}, ())
        designs.append(design)
    return designs


def _from_cells(found: FactorCells) -> list[Design]:
    runs, factors = code_columns(found.columns)
    order = np.argsort(found.designs, kind="stable")
    designs = []
    for rows in np.split(order, np.cumsum(np.bincount(found.designs))[:-1]):
        design = Design._of(runs[rows], factors)
        design.reading = found.reading
        design.blocks = None if found.blocks is None else found.blocks[rows]
        design.whole_plots = None if found.whole_plots is None else found.whole_plots[rows]
        designs.append(design)
    return designs
