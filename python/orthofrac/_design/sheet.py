"""The sheet for the bench: replicates, centre points, the order of the runs, and their coding."""

import itertools
import math
import secrets
from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.arguments import IntArray, integer, items
from .._errors import TooLargeError
from .._formats.run_table import RunTable
from .._formats.text import MOST_CELLS
from .._formats.write import Column, columns_of, file_bytes, sheet_bytes
from .arrange import grouped_order, random_order, reordered, repeated, steady_factors


def file_of(table: RunTable, made: int, suffix: str, **options: Any) -> bytes:
    """With the options that :meth:`Design.write` describes."""
    if suffix == ".oa":
        return file_bytes([_bare_table(table, made, **options)], suffix)
    return sheet_bytes(
        _sheet_columns(table, made, **options),
        table.factors.coded() if options["coded"] else table.factors,
        suffix,
    )


def _bare_table(
    table: RunTable, made: int, *, randomize: bool, seed: int | None, replicates: int, **extras: Any
) -> RunTable:
    """For a file that holds only codes."""
    if wanted := [name.replace("_", " ") for name, value in extras.items() if value]:
        raise ValueError(
            f"an .oa file holds bare codes, and has no room for {wanted[0]}; write .csv"
        )
    table = repeated(table, [table.runs] * integer("replicates", replicates, 1))
    return reordered(table, random_order(table, made, seed)) if randomize else table


def _sheet_columns(
    table: RunTable,
    made: int,
    *,
    randomize: bool,
    seed: int | None,
    replicates: int,
    centre_points: int,
    responses: str | Iterable[str],
    standard_order: bool,
    coded: bool,
) -> list[Column]:
    replicates = integer("replicates", replicates, 1)
    centres = integer("centre_points", centre_points, 0)
    if (len(table.runs) * replicates + centres) * table.runs.shape[1] > MOST_CELLS and (
        replicates > 1 or centres
    ):
        raise TooLargeError(f"the sheet would have more than the limit of {MOST_CELLS:,} entries")
    if seed is not None and not randomize:
        raise ValueError("seed is for the random order, and needs randomize=True")
    table = repeated(table, [table.runs] * replicates)
    corners = len(table.runs)
    middles = centre_of(table, coded) if centres else {}
    table = reordered(
        table, np.append(np.arange(corners), _centre_hosts(table, made, centres, middles))
    )
    is_centre = np.arange(len(table.runs)) >= corners
    columns: list[Column] = []
    if randomize:
        seed = secrets.randbelow(10**9) if seed is None else integer("seed", seed, 0)
        order = random_order(table, made, seed)
        columns += [("RunOrder", range(1, len(order) + 1)), ("Seed", [str(seed)] * len(order))]
    else:
        order = np.arange(len(table.runs))
        if centres:
            order = grouped_order(table, made, [order])
    if standard_order:
        columns.insert(0, ("StdOrder", (_standard_places(table, is_centre)[order] + 1).tolist()))
    if centres:
        columns.append(("CenterPt", (1 - is_centre[order]).tolist()))
    shown = table._replace(factors=table.factors.coded()) if coded else table
    columns += columns_of(reordered(shown, order))
    for j, middle in middles.items():
        name, values = columns[place := j - len(table.factors.names)]
        pairs = zip(values, is_centre[order], strict=True)
        columns[place] = name, [middle if centre else value for value, centre in pairs]
    return columns + [(name, [""] * len(order)) for name in _response_names(responses, columns)]


def _response_names(responses: str | Iterable[str], columns: list[Column]) -> list[str]:
    names = [responses] if isinstance(responses, str) else items("responses", responses, "names")
    taken = {name for name, _ in columns}
    for name in names:
        if not isinstance(name, str) or not name.strip() or name in taken:
            raise ValueError(f"each response needs a name of its own, and {name!r} is not one")
        taken.add(name)
    return names


def centre_of(table: RunTable, coded: bool = False) -> dict[int, Hashable]:
    """The centre of each numeric factor that is free to move there."""
    factors, middles = table.factors, {}
    labels: Any = (factors.coded() if coded else factors).labels
    for j in sorted(set(range(len(labels))) - set(steady_factors(table))):
        ordered = sorted(labels[j]) if factors.is_numeric(j) else []
        if len(ordered) == 2 and math.isfinite(ordered[1] - ordered[0]):
            middles[j] = float(f"{(ordered[0] + ordered[1]) / 2:.12g}")
        elif len(ordered) % 2 and factors.given_labels[j]:
            middles[j] = ordered[len(ordered) // 2]
    if all(factors.levels[j] > 2 for j in middles):
        raise ValueError(
            "centre points need a factor with two numeric levels, such as temp=150,180, that is "
            "not hard to change"
        )
    return dict(middles)


def _centre_hosts(table: RunTable, made: int, count: int, middles: dict[int, Hashable]) -> IntArray:
    """For each centre point, a run that lends it its block, its whole plot and its other levels.

    It is one that takes the groups and levels used least so far, among the runs still to be made.
    """
    if not count:
        return np.empty(0, np.int64)
    if made == len(table.runs):
        raise ValueError(
            "centre points need a block that is still to be run, and every run is made"
        )
    groups = [g for g in (table.blocks, table.whole_plots) if g is not None]
    others = [column for j, column in enumerate(table.runs.T) if j not in middles]
    groups, others = ([column[made:] for column in part] for part in (groups, others))
    crowding = np.zeros((len(groups) + 2, len(table.runs) - made), np.int64)
    hosts = []
    for _ in range(count):
        hosts.append(host := int(np.lexsort(crowding[::-1])[0]))
        together = [group == group[host] for group in groups]
        alike = sum((column == column[host] for column in others), np.zeros_like(crowding[0]))
        crowding += [*together, alike * (together[0] if groups else 1), alike]
    return np.array([made + host for host in hosts], np.int64)


def _standard_places(table: RunTable, is_centre: NDArray[np.bool_]) -> IntArray:
    """Yates's order, one copy of the design after another, and then the centre points."""
    ranks = [np.array(table.factors.ranks(j))[column] for j, column in enumerate(table.runs.T)]
    point, base = np.zeros(len(is_centre), np.int64), []
    for column in ranks:  # a factor that the earlier ones determine has no say
        finer = np.unique(point * (column.max() + 1) + column, return_inverse=True)[1]
        base += [column] * bool(finer.max() > point.max())
        point = finer
    counters = [itertools.count() for _ in range(point.max() + 1)]
    copy = [next(counters[p]) for p in point.tolist()]
    return np.argsort(np.lexsort(np.array([*base, copy, is_centre])))
