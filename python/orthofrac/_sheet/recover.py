"""From a table of cells to the experiment that it holds."""

from collections import Counter
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from .._design.coding import inferred
from .._formats.cells import UncomputedFormula, matches
from .._formats.reading import Reading
from .._formats.tables import Table
from .._problem.factors import FactorKey, Factors
from . import headings
from .columns import EMPTY, Column, Grid, Mask
from .plan import Plan
from .planned import columns_for, factor_cells, own_grid, planned_columns
from .record import Record, free_name
from .tables.centre import centre_points
from .tables.evidence import is_measured
from .tables.header import found_grid
from .tables.roles import AFTER, BESIDE, BOOKKEEPING, EMPTY_COLUMN, RESPONSE, Roles
from .tables.typos import slip_in

_NOT_ASKED = "not asked for"


def recover(
    table: Table,
    keys: Sequence[FactorKey] | None = None,
    known: Factors | None = None,
    encoding: str | None = None,
) -> Record:
    """The factors are the columns that `keys` names; or else those of the table's plan; or else the
    `known` ones; or else they are recognised. `encoding` is the one that was guessed."""
    wanted = known.names if known else [key for key in keys or () if isinstance(key, str)]
    grid, recorded, place = own_grid(table) or (found_grid(table, wanted), None, -1)
    chosen = None if keys is None else _selected(grid.columns, keys)
    _require_values(grid, chosen)
    reasons: dict[int, str] = {}
    doubts, centre = list(grid.doubts), None
    if chosen is None and recorded:
        columns, plan = planned_columns(grid, recorded), recorded
    elif chosen is None and known:
        columns, plan = columns_for(grid, known)
    else:
        if chosen is None:
            roles = Roles(grid)
            chosen, reasons, doubts = roles.factors, roles.reasons, doubts + roles.doubts
        columns, (centre, more) = chosen, centre_points(chosen, _without(grid.columns, chosen))
        plan, doubts = _inferred_plan(grid, columns, ~centre, recorded), doubts + more
        if keys is not None:
            _require_levels(grid, columns, plan, recorded)
    spare = _without(grid.columns, columns)
    stated = {name.casefold() for name in recorded.responses} if recorded else set()
    declared = [column.name for column in grid.columns if column.name.casefold() in stated]
    reasons = {
        c.position: BOOKKEEPING
        if c.position == place
        else reasons.get(c.position) or _role(c, grid, declared)
        for c in spare
    }
    names = _headings(grid.columns, dict(zip(columns, plan.factors.names, strict=True)), place)
    values = dict(zip(columns, factor_cells(grid, columns, plan.shown, centre), strict=True))
    cells = {
        name: values[column] if column in values else column.values(table.decimal_comma)
        for column, name in names.items()
    }
    results = [c for c in spare if c in names and _is_result(c, reasons[c.position], recorded)]
    own = headings.own_columns([c for c in spare if c in names and c.name not in declared], columns)
    record = Record(
        replace(plan, responses=tuple(names[column] for column in results)),
        cells,
        {role: names[c] for role, c in own.items() if _is_usable(role, c, grid, reasons)},
        tuple(" ".join(filter(None, cells)) for _, cells in grid.skipped),
        rows=tuple(grid.rows),
    )
    ignored = {
        c.name or f"column {c.position + 1}": reasons[c.position] if keys is None else _NOT_ASKED
        for c in spare
        if c.name or c.labels
    }
    between = tuple(np.array(grid.rows)[record.centre].tolist())
    skipped = tuple(row for row, _ in grid.skipped)
    record.reading = Reading(plan.factors.names, ignored, between, encoding, skipped, tuple(doubts))
    return record


def _without(columns: list[Column], chosen: list[Column]) -> list[Column]:
    taken = set(chosen)
    return [column for column in columns if column not in taken]


def _selected(columns: list[Column], keys: Sequence[FactorKey]) -> list[Column]:
    named: dict[FactorKey, list[Column]] = {}
    for column in columns:
        for key in (column.position, column.heading):
            named.setdefault(key, []).append(column)
    chosen: list[Column] = []
    for key in keys:
        found = named.get(key, []) if isinstance(key, Hashable) else []
        if len(found) > 1:  # a key or a calculation beside the table may repeat a heading
            found = [c for c in found if c.full and 2 * len(c.labels) <= len(c.codes)]
        if not found and (found := [c for c in columns if key and key in c.other_names]):
            found[0].name = str(key)
        if len(found) != 1:
            names = ", ".join(column.heading for column in columns)
            raise ValueError(
                f"factors names {key!r}, which is not one column; the columns are {names}"
            )
        chosen += found
    if not chosen:
        raise ValueError("factors must name at least one column")
    return chosen


def _require_values(grid: Grid, chosen: list[Column] | None) -> None:
    for column in chosen or (c for c in grid.columns if c.position not in grid.beside):
        if not column.numeric and any(str(x).startswith("=") for x in column.labels):
            for row, cell in zip(grid.rows, column.cells, strict=True):
                if isinstance(cell, UncomputedFormula):
                    raise ValueError(
                        f"{column.place(row)} has a formula and no value; open the workbook in a "
                        "spreadsheet program, and save it again"
                    )


def _labels_of(plan: Plan | None) -> dict[str, Sequence[Hashable]]:
    """A factor without labels has a range of codes."""
    specs = plan.factors.by_name() if plan else {}
    return {name: own if isinstance(own, range) else tuple(own) for name, own in specs.items()}


def _require_levels(grid: Grid, columns: list[Column], plan: Plan, recorded: Plan | None) -> None:
    stated = _labels_of(recorded)
    for column, (name, levels) in zip(columns, _labels_of(plan).items(), strict=True):
        if (stated.get(name) != levels or not column.full) and (slip := slip_in(column, grid.rows)):
            raise ValueError(slip)


def _inferred_plan(grid: Grid, columns: list[Column], corners: Mask, recorded: Plan | None) -> Plan:
    """Levels are in increasing order, also where text spells numbers, unless a plan has them."""
    names = [column.heading for column in columns]
    if repeated := [name for name, count in Counter(names).items() if count > 1]:
        raise ValueError(f"two columns are named {repeated[0]!r}")
    columns = [column.on(corners) for column in columns]
    stated = _labels_of(recorded if recorded and not recorded.coded else None)
    known: dict[int, Sequence[Hashable]] = {}
    # Our sheets without a plan have codes beside labels.
    ours = {headings.RUN_ORDER, headings.SEED} <= {column.name for column in grid.columns}
    for j, column in enumerate(columns):
        if column.name in stated and -1 not in matches(column.labels, stated[column.name]):
            known[j] = stated[column.name]
        elif len(column.labels) < 2 or (ours and column.numbered and 0 in column.labels):
            known[j] = range(max(len(column.labels), 2))  # a single level is refused later
        elif not column.numeric and (amounts := column.amounts()) and "+" not in column.labels:
            known[j] = [x for _, x in sorted(zip(amounts, column.labels, strict=True))]
    return Plan(inferred(names, [column.labels for column in columns], known))


def _role(column: Column, grid: Grid, declared: Sequence[str]) -> str:
    """Of a column that is known to be no factor."""
    if column.name in declared:
        return RESPONSE
    if not column.labels:
        return EMPTY_COLUMN
    if column.position in grid.beside:
        return BESIDE
    if headings.is_bookkeeping(column, grid.columns) or column.key in map(str.lower, headings.OWN):
        return BOOKKEEPING
    return RESPONSE if column.name and is_measured(column) else "not in the plan"


def _is_result(column: Column, reason: str, recorded: Plan | None) -> bool:
    if reason == EMPTY_COLUMN:
        return not recorded and not headings.is_notes(column)
    return reason == RESPONSE or (reason == AFTER and is_measured(column))


def _headings(columns: list[Column], factors: Mapping[Column, str], plan: int) -> dict[Column, str]:
    """A name of its own for each column that holds anything, except the plan's."""
    names, taken = {}, set(factors.values())
    for column in columns:
        if column in factors:
            names[column] = factors[column]
        elif column.position != plan and (column.name or column.labels):
            name = column.name or f"column {column.position + 1}"
            names[column] = free_name(
                f"{name} ({column.position + 1})" if name in taken else name, taken
            )
            taken.add(names[column])
    return names


def _is_usable(role: str, column: Column, grid: Grid, reasons: dict[int, str]) -> bool:
    """Every run must have its block, its whole plot and its design."""
    if reasons[column.position] != BOOKKEEPING:
        return False
    if not column.full and role in (headings.BLOCKS, headings.WHOLE_PLOTS, headings.DESIGN_NUMBER):
        raise ValueError(
            f"{column.place(grid.rows[int(np.argmax(column.codes == EMPTY))])} is empty"
        )
    return True
