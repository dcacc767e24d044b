"""The runs of a table whose factors are known: from its own plan, or from a problem."""

from collections.abc import Hashable, Sequence
from dataclasses import replace

import numpy as np

from .._design.coding import places_of, with_signs
from .._formats.cells import matches, tidy
from .._formats.tables import Rows, Table
from .._problem.factors import Factors
from . import headings
from .columns import EMPTY, Column, Grid, Mask, amount, cell_at, grid_of, key_of
from .plan import HEADING, Plan, is_plan, plan_in
from .tables.centre import is_midway
from .tables.layout import STATISTIC


def own_grid(table: Table) -> tuple[Grid, Plan, int] | None:
    """The runs, the plan and the position of its column; None if the table records no plan."""
    marks = ((row, j) for row, cells in table.rows[:200] for j, c in enumerate(cells) if is_plan(c))
    if (first := next(marks, None)) is None:
        return None
    place = first[1]
    marked = {row: cells[place] for row, cells in table.rows if is_plan(cell_at(cells, place))}
    plan = plan_in(sorted({cell: (row, cell) for row, cell in reversed(marked.items())}.values()))
    others = [(row, cells) for row, cells in table.rows if row not in marked]
    names = {key_of(tidy(name)) for name in plan.factors.names}

    def merit(entry: tuple[int, list[str]]) -> tuple[int, bool]:
        return len(names.intersection(map(key_of, entry[1]))), HEADING in entry[1]

    top, header = max(others, key=merit, default=(0, []))
    if not header:
        raise ValueError("it has a plan, and no row of headings")
    for row, cells in others:
        if any(map(is_plan, cells)):
            raise ValueError(f"row {row} has its cells in other columns than row {first[0]}")
    added = _added_runs([entry for entry in others if entry[0] > top], header, plan)
    body = [
        (row, cells)
        for row, cells in table.rows
        if row in added or (row in marked and sum(map(bool, cells)) > 1)
    ]
    return grid_of(table, header, body), plan, place


def _places(names: Sequence[str], header: Sequence[str]) -> list[int]:
    """A heading may have changed its case, or gained a unit."""
    exact = matches(names, header, numbers=False)
    loose = matches(map(key_of, names), [key_of(cell) or None for cell in header])
    return [j if j >= 0 or k in exact else k for j, k in zip(exact, loose, strict=True)]


def _added_runs(rows: Rows, header: list[str], plan: Plan) -> set[int]:
    """Rows without the plan are runs if they have a level, or a number for each numeric factor."""
    shown, found = plan.shown, set()
    places = _places(shown.names, header) if rows else []
    for row, cells in rows:
        if cells == header or STATISTIC.fullmatch(next(filter(None, cells))):
            continue
        own = [cell_at(cells, j) if j >= 0 else "" for j in places]
        hits = sum(
            matches([x], labels) != [-1] for x, labels in zip(own, shown.labels, strict=True)
        )
        if 2 * hits >= len(own) or all(amount(x) is not None for x in own):
            found.add(row)
    return found


def planned_columns(grid: Grid, plan: Plan) -> list[Column]:
    names = [column.name for column in grid.columns]
    places = _places(plan.factors.names, names)
    if -1 in places:
        name = plan.factors.names[places.index(-1)]
        raise ValueError(
            f"two columns are named {name!r}"
            if names.count(name) > 1
            else f"its plan has the factor {name!r}, and no column has that heading; restore it, "
            "or name the factors with factors="
        )
    return [grid.columns[j] for j in places]


def columns_for(grid: Grid, factors: Factors) -> tuple[list[Column], Plan]:
    """They are found by name, or else must be just the factors. They may be coded -1 to +1."""
    named = {name: column for column in grid.columns for name in column.other_names}
    named |= {c.name: c for c in sorted(grid.columns, key=lambda column: column.full)}
    if places := places_of(factors.names, list(filter(None, named))):
        listed = [column for name, column in named.items() if name]
        columns = [listed[j] for j in places]
    elif len(columns := grid.columns) != len(factors.names):
        raise ValueError(f"it must have the columns {', '.join(factors.names)}")
    plan = Plan(with_signs(factors, [column.labels for column in columns]))
    pairs = zip(columns, plan.factors.labels, strict=True)
    return columns, replace(plan, coded=any(-1 in c.labels and -1 not in own for c, own in pairs))


def factor_cells(
    grid: Grid, columns: list[Column], shown: Factors, centre: Mask | None = None
) -> list[list[Hashable]]:
    """Each cell as the label that it stands for. Only centre points may have other values."""
    codes = [
        np.array([*matches(column.labels, labels), EMPTY])[column.codes]
        for column, labels in zip(columns, shown.labels, strict=True)
    ]
    between = np.array(codes) < 0
    if centre is None and between.any():
        centre = _centre_points(grid, columns, shown, between)
    for j, i in np.argwhere(between & ~np.asarray(centre, bool))[:1].tolist():
        found = f"has {cell!r}" if (cell := str(columns[j].cells[i])) else "is empty"
        raise ValueError(
            f"{columns[j].place(grid.rows[i])} {found}, and the levels are {shown.labels[j]}"
        )
    if between.any(axis=0).all():
        raise ValueError("it has only centre points")
    cells = [
        np.fromiter(labels, object)[own].tolist()
        for labels, own in zip(shown.labels, codes, strict=True)
    ]
    for j, i in np.argwhere(between).tolist():
        cell = columns[j].labels[columns[j].codes[i]]
        cells[j][i] = cell if not isinstance(cell, str) or amount(cell) is None else amount(cell)
    return cells


def _centre_points(grid: Grid, columns: list[Column], shown: Factors, between: Mask) -> Mask:
    """The runs that are marked 0, and unmarked ones with two factors midway, or the only one."""
    spare = [column for column in grid.columns if column not in set(columns)]
    flags = headings.own_columns(spare, columns).get(headings.CENTRE)
    movable = {j for j in range(len(columns)) if shown.midway(j) is not None}
    centre = np.zeros(between.shape[1], bool)
    for i in np.flatnonzero(between.any(axis=0)).tolist():
        values = {j: amount(columns[j].cells[i]) for j in np.flatnonzero(between[:, i]).tolist()}
        flag = amount(flags.cells[i]) if flags else None
        if None not in values.values() and flag is not None:
            centre[i] = flag == 0
        elif values.keys() <= movable and len(values) >= min(2, len(movable)):
            ends = {j: [amount(x) or 0 for x in shown.labels[j]] for j in values}
            centre[i] = all(x is not None and is_midway(x, *ends[j]) for j, x in values.items())
    return centre
