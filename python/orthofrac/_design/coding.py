"""From a table of runs, as a user writes it, to coded levels."""

import sys
from collections.abc import Hashable, Iterable, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._base.arguments import IntArray, count_array, items, per_point, rectangular
from .._base.memory import table_limit
from .._errors import TooLargeError
from .._formats.cells import matches
from .._formats.columns import Column
from .._formats.frames import from_frame
from .._problem.factors import Factors, FactorsLike, default_names, parse_factors
from .._problem.problem import Problem

_SIGNS = (1, -1)
"""Level k is the root of unity ω_k, so +1 is level 0."""


def code_runs(
    array: ArrayLike, levels: Problem | FactorsLike | None, names: Iterable[str] | None
) -> tuple[IntArray, Factors]:
    """The coded runs and their factors, by the rules that :class:`Design` states."""
    categories: dict[int, list[Hashable]] = {}
    if names is not None and levels is not None:
        raise ValueError("names is for a design without levels; give levels as a dict to name them")
    if isinstance(array, getattr(sys.modules.get("pandas"), "DataFrame", ())):
        array, headings, categories = from_frame(
            array, levels._factors.names if isinstance(levels, Problem) else levels
        )
        names = headings if names is None else names
        levels = levels._factors.by_name() if isinstance(levels, Problem) else levels
    table = rectangular("array", array, None if isinstance(array, np.ndarray) else object)
    if table.ndim != 2 or not table.size:
        raise ValueError(
            f"array must be a table of at least one run and one factor, not of shape {table.shape}"
        )
    columns = table.T.tolist()
    values = [_distinct(column, j) for j, column in enumerate(columns)]
    signed = set().union(*values) == set(_SIGNS)
    if levels is None:
        names = (
            default_names(len(values))
            if names is None
            else items("names", names, "a list of names")
        )
        if len(set(names)) != len(names) or len(names) != len(values):
            raise ValueError(f"names must be {len(values)} distinct names, not {names!r}")
        specs = [
            categories.get(j) or _infer(values[j], name, signed) for j, name in enumerate(names)
        ]
        factors = parse_factors(dict(zip(names, specs, strict=True)), "array")
    else:
        factors = (
            levels._factors if isinstance(levels, Problem) else parse_factors(levels, "levels")
        )
        if len(factors.levels) != len(columns):
            raise ValueError(
                f"levels has {len(factors.levels)} factors, and array has {len(columns)} columns"
            )

    runs = np.empty(table.shape, np.int64)
    labels = list(factors.given_labels)
    for j, (column, seen) in enumerate(zip(columns, values, strict=True)):
        readings: list[Any] = [labels[j] or (), range(factors.levels[j])]
        if not (levels is None or isinstance(levels, Mapping)):
            readings.reverse()
        if factors.levels[j] == 2 and labels[j] is None and (signed or -1 in seen):
            readings = [_SIGNS]
            labels[j] = _SIGNS
        reading = next((r for r in readings if all(x in r for x in seen)), None)
        if reading is None:
            expected = f"the codes 0 to {factors.levels[j] - 1}"
            raise ValueError(
                f"array has the values {seen[:12]!r} for {factors.names[j]}; expected "
                + (f"the levels {labels[j]!r}" if labels[j] else expected)
            )
        codes = {x: reading.index(x) for x in seen}
        runs[:, j] = [codes[x] for x in column]
    return runs, Factors(factors.names, factors.levels, tuple(labels))


def code_columns(columns: list[Column]) -> tuple[IntArray, Factors]:
    """The same for the columns of a file. Text that spells numbers is in their order."""
    signed = {label for column in columns for label in column.labels} == set(_SIGNS)
    specs = {column.heading: _infer(column.labels, column.heading, signed) for column in columns}
    for column in columns:
        if not column.numeric and (amounts := column.amounts()) and "+" not in column.labels:
            specs[column.heading] = tuple(
                x for _, x in sorted(zip(amounts, column.labels, strict=True))
            )
    factors = parse_factors(specs, "array")
    pairs = zip(columns, factors.labels, strict=True)
    return np.column_stack([np.array(matches(c.labels, own))[c.codes] for c, own in pairs]), factors


def runs_counted(counts: ArrayLike, levels: tuple[int, ...]) -> IntArray:
    """Each point as often as `counts` says, in the order of the points."""
    vector = per_point("counts", count_array("counts", counts), levels)
    size = vector.sum(dtype=float)
    if size == 0:
        raise ValueError("counts must have at least one run, and are all zero")
    if 8 * size * len(levels) > table_limit():
        raise TooLargeError(f"counts has {size:.3g} runs, too many to list")
    return np.stack(np.unravel_index(np.repeat(np.arange(len(vector)), vector), levels), axis=1)


def _distinct(column: list[Any], factor: int) -> list[Hashable]:
    seen = list(dict.fromkeys(column))
    for value in seen:
        if value is None or value != value:
            raise ValueError(f"array has a missing value in column {factor}")
    return seen


def _infer(seen: list[Any], name: str, signed: bool) -> int | tuple[Hashable, ...]:
    if set(seen) <= set(_SIGNS) and (signed or -1 in seen):
        return _SIGNS
    if set(seen) == set(range(len(seen))) or seen == [1]:
        return max(2, len(seen))
    if len(seen) == 1:
        raise ValueError(f"array has only the level {seen[0]!r} for {name}; give its levels=")
    try:
        return tuple(sorted(seen))
    except TypeError:
        raise TypeError(f"array mixes kinds of label for {name}: {seen[:12]!r}") from None


def recode(runs: IntArray, given: Factors, wanted: Factors, *, strict: bool) -> IntArray:
    """The runs in a problem's coding: factors match by name and levels by label, where they can.

    Otherwise they match by position, which `strict` allows only if one side has no labels.
    """
    order = list(range(len(given.names)))
    if set(given.names) == set(wanted.names):
        order = [given.names.index(name) for name in wanted.names]
    mismatch = ValueError(
        f"the problem has the levels {wanted.levels}, and the design {given.levels}"
    )
    if len(order) != len(wanted.names):
        raise mismatch
    result = runs[:, order]
    own, theirs = given.labels, wanted.labels
    for j, k in enumerate(order):
        codes = matches(own[k], theirs[j])
        if len(set(codes) - {-1}) == len(codes) and (strict or len(codes) == len(theirs[j])):
            result[:, j] = np.array(codes)[result[:, j]]
        elif given.levels[k] != wanted.levels[j]:
            raise mismatch
        elif strict and given.given_labels[k] and wanted.given_labels[j]:
            raise ValueError(
                f"the design's levels of {wanted.names[j]} are {own[k]}, not {theirs[j]}"
            )
    return result
