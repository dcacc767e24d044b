"""From a grid of cells to those that hold the runs."""

from collections import Counter
from collections.abc import Hashable, Sequence
from typing import Any, NamedTuple

import numpy as np

from .._base.arguments import IntArray
from .._problem.factors import FactorKey, Factors
from . import headings
from .cells import matches
from .centre import Mask, centre_points
from .columns import EMPTY, Column, check_cells, sheet_of
from .reading import Reading
from .roles import recognise, select
from .run_table import RunTable
from .tables import Table


class FactorCells(NamedTuple):
    columns: list[Column]
    """Without centre points."""
    reading: Reading
    designs: IntArray
    """For each run the number of its design, from 0."""
    blocks: IntArray | None
    whole_plots: IntArray | None


def factor_cells(
    table: Table, factors: Sequence[FactorKey] | None, guess: str | None
) -> FactorCells:
    """`guess` is the encoding, if it was guessed."""
    sheet = sheet_of(table, [key for key in factors or () if isinstance(key, str)])
    roles = recognise(sheet.columns) if factors is None else select(sheet.columns, factors)
    for column in roles.factors:
        check_cells(column, sheet.rows)
    centre, doubts = centre_points(roles.factors, roles.flags())
    names = [column.heading for column in roles.factors]
    if repeated := [name for name, count in Counter(names).items() if count > 1]:
        raise ValueError(f"two columns are named {repeated[0]!r}")
    rows = tuple(np.array(sheet.rows)[centre].tolist())
    reading = Reading(tuple(names), roles.ignored(), rows, guess)
    reading.skipped_rows = sheet.skipped_rows
    reading.doubts = (*(sheet.doubts if factors is None else ()), *roles.doubts.values(), *doubts)
    kept, spare = ~centre, roles.spare()
    designs = _groups([c for c in spare if c.key == headings.DESIGN_NUMBER], kept)
    return FactorCells(
        [column.on(kept) for column in roles.factors],
        reading,
        np.zeros(kept.sum(), np.int64) if designs is None else designs,
        *_layout(spare, sheet.columns, kept),
    )


def runs_of(table: Table, factors: Factors) -> RunTable:
    """The columns are found by name, or else must be just the factors. They may be coded -1 to +1.

    Runs that a CenterPt column marks are left out, if they are not at the factors' levels.
    """
    rows, every, *_ = sheet_of(table, factors.names)
    named = {name: column for column in every for name in column.other_names}
    named |= {column.name: column for column in sorted(every, key=lambda column: column.full)}
    columns = every
    if set(factors.names) <= set(named):
        columns = [named[name] for name in factors.names]
    elif len(columns) != len(factors.names) or set(factors.names) & set(named):
        raise ValueError(f"it must have the columns {', '.join(factors.names)}")
    spare = [column for column in every if column not in columns and column.full]
    centre = np.zeros(len(rows), bool)
    for flags in spare:
        if flags.key == "centerpt" and 0 in flags.labels:
            centre = flags.codes == flags.labels.index(0)

    def coded_by(levels: tuple[tuple[Hashable, ...], ...]) -> IntArray:
        pairs = zip(columns, levels, strict=True)
        return np.column_stack(
            [np.append(matches(c.labels, own), EMPTY)[c.codes] for c, own in pairs]
        )

    runs = coded_by(factors.labels)
    if any(
        -1 in c.labels and -1 not in own for c, own in zip(columns, factors.labels, strict=True)
    ):
        coded = coded_by(factors.coded().labels)
        runs = coded if (coded[~centre] >= 0).all() else runs
    for j, i in np.argwhere((runs < 0).T & ~centre)[:1].tolist():
        code = columns[j].codes[i]
        found = "nothing" if code == EMPTY else repr(columns[j].labels[code])
        raise ValueError(
            f"{columns[j].place(rows[i])} has {found}, and the levels are {factors.labels[j]}"
        )
    if not (kept := runs.min(axis=1) >= 0).any():
        raise ValueError("it has only centre points")
    return RunTable(runs[kept].astype(np.int64), factors, *_layout(spare, every, kept))


def _layout(
    spare: list[Column], every: list[Column], kept: Mask
) -> tuple[IntArray | None, IntArray | None]:
    """The blocks and the whole plots."""
    blocks = sorted(filter(headings.is_blocks, spare), key=lambda column: column.name != "Blocks")
    plots = [column for column in spare if headings.is_whole_plots(column, every)]
    return _groups(blocks, kept), _groups(plots, kept)


def _groups(columns: list[Column], kept: Mask) -> IntArray | None:
    if not columns or len(columns[0].labels) < 2:
        return None
    labels: Any = columns[0].amounts() or columns[0].labels
    ranks: IntArray = np.argsort(np.argsort(labels))[columns[0].codes[kept]]
    return ranks
