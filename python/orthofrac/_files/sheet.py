"""From a grid of cells to designs."""

from collections import Counter
from collections.abc import Hashable, Sequence

import numpy as np

from .._arguments import IntArray
from .._design import Design
from .._factors import FactorKey
from .._problem import Problem
from .columns import check_cells, columns_of
from .reading import Reading
from .roles import DESIGN_NUMBER, centre_points, recognise, select
from .tables import Table


def designs_of(table: Table, factors: Sequence[FactorKey] | None) -> list[Design]:
    numbers, columns = columns_of(table)
    ignored: dict[str, str] = {}
    chosen = recognise(columns, ignored) if factors is None else select(columns, factors, ignored)
    for column in chosen:
        check_cells(column, numbers)
    others = {c.key: c for c in columns if c not in chosen and None not in c.values}
    centre = centre_points(chosen, others.get("centerpt") or others.get("pttype"))
    names = [column.heading for column in chosen]
    if repeated := [name for name, count in Counter(names).items() if count > 1]:
        raise ValueError(f"two columns are named {repeated[0]!r}")

    kept = np.flatnonzero(~centre)
    cells = np.empty((len(numbers), len(chosen)), object)
    for j, column in enumerate(chosen):
        cells[:, j] = column.values if column.numeric else list(map(str, column.values))
    whole = Design(cells[kept], None, names=names)
    reading = Reading(tuple(names), ignored, tuple(np.array(numbers)[centre].tolist()))
    blocks = others.get("blocks") or others.get("block")
    parts = others.get(DESIGN_NUMBER)
    groups = _codes(parts.values)[kept] if parts else np.zeros(len(kept), np.int64)
    designs = []
    for rows in np.split(np.argsort(groups, kind="stable"), np.cumsum(np.bincount(groups))[:-1]):
        design = Design._of(whole.array[rows], whole._factors)
        design.reading = reading
        if blocks and len(blocks.counts) > 1:
            design.blocks = _codes(blocks.values)[kept][rows]
        designs.append(design)
    return designs


def runs_of(table: Table, problem: Problem) -> Design:
    """The columns are found by name, or else must be just the factors."""
    numbers, columns = columns_of(table)
    named = {column.name: column for column in columns}
    if set(problem.names) <= set(named):
        columns = [named[name] for name in problem.names]
    elif len(columns) != len(problem.names) or set(problem.names) & set(named):
        raise ValueError(f"it must have the columns {', '.join(problem.names)}")
    for column, labels in zip(columns, problem.labels, strict=True):
        for row, value in zip(numbers, column.values, strict=True):
            if value not in labels:
                found = "nothing" if value is None else repr(value)
                raise ValueError(f"{column.place(row)} has {found}, and the levels are {labels}")
    cells = np.array([column.values for column in columns], object).T
    return Design(cells, problem._factors.by_name())


def _codes(values: list[Hashable]) -> IntArray:
    order = sorted(set(values), key=lambda value: (isinstance(value, str), value))
    codes = {value: code for code, value in enumerate(order)}
    return np.array([codes[value] for value in values])
