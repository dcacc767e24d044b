"""From a table of runs, as a user writes it, to coded levels."""

import sys
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._base.arguments import IntArray, count_array, items, per_point, rectangular
from .._base.memory import table_limit
from .._errors import TooLargeError
from .._formats.cells import matches
from .._formats.frames import from_frame, groups_in
from .._formats.run_table import RunTable
from .._problem.factors import (
    Factors,
    FactorsLike,
    default_names,
    is_default_name,
    parse_factors,
)
from .._problem.problem import Problem

SIGNS = (1, -1)
"""Level k is the root of unity ω_k, so +1 is level 0."""


def code_runs(
    array: ArrayLike, levels: Problem | FactorsLike | None, names: Iterable[str] | None
) -> RunTable:
    """By the rules that :class:`Design` states."""
    if names is not None and levels is not None:
        raise ValueError("names is for a design without levels; give levels as a dict to name them")
    factors = None
    if levels is not None:
        factors = (
            levels._factors if isinstance(levels, Problem) else parse_factors(levels, "levels")
        )
    categories: dict[int, Sequence[Hashable]] = {}
    groups: tuple[IntArray | None, IntArray | None] = None, None
    is_frame = isinstance(array, getattr(sys.modules.get("pandas"), "DataFrame", ()))
    if is_frame:
        frame: Any = array
        wanted = factors.names if factors and isinstance(levels, Problem | Mapping) else ()
        groups = groups_in(frame, wanted)
        if wanted and (order := places_of(wanted, list(map(str, frame.columns)))):
            frame = frame.iloc[:, order]
        array, headings, categories = from_frame(frame)
        names = headings if names is None else names
    table = rectangular("array", array, None if isinstance(array, np.ndarray) else object)
    if table.ndim != 2 or not table.size:
        raise ValueError(
            f"array must be a table of at least one run and one factor, not of shape {table.shape}"
        )
    columns = table.T.tolist()
    values = [_distinct(column, j) for j, column in enumerate(columns)]
    if factors is None:
        factors = inferred(_names(names, len(values)), values, categories)
    elif len(factors.levels) != len(columns):
        raise ValueError(
            f"levels has {len(factors.levels)} factors, and array has {len(columns)} columns"
        )
    factors = with_signs(factors, values)
    prefer_labels = is_frame or levels is None or isinstance(levels, Mapping)
    codes = _codes(values, factors, prefer_labels, isinstance(array, np.ndarray))
    runs = np.empty(table.shape, np.int64)
    for j, (column, own) in enumerate(zip(columns, codes, strict=True)):
        runs[:, j] = [own[x] for x in column]
    return RunTable(runs, factors, *groups)


def _names(names: Iterable[str] | None, count: int) -> Sequence[str]:
    listed = default_names(count) if names is None else items("names", names, "a list of names")
    if len(set(listed)) != len(listed) or len(listed) != count:
        raise ValueError(f"names must be {count} distinct names, not {listed!r}")
    return listed


def _codes(
    values: list[list[Hashable]], factors: Factors, prefer_labels: bool, prefer_codes: bool
) -> list[dict[Hashable, int]]:
    """For each column, the code of each value. A table is all labels or all codes."""
    readings, misfits = [], []
    for levels in (factors.labels, map(range, factors.levels)):
        places = [{x: k for k, x in enumerate(own)} for own in levels]
        readings.append(
            [{x: own.get(x, -1) for x in seen} for seen, own in zip(values, places, strict=True)]
        )
        misfits.append([j for j, own in enumerate(readings[-1]) if -1 in own.values()])
    as_labels, as_codes = readings
    if not misfits[0] and (misfits[1] or prefer_labels or as_labels == as_codes):
        return as_labels
    if not misfits[1] and (misfits[0] or prefer_codes):
        return as_codes
    if not misfits[0]:
        raise ValueError(
            "array can be read as labels or as codes; give the factors as a dict for labels, or "
            "the runs as a NumPy array for codes"
        )
    j = next((j for j in misfits[0] if j in misfits[1]), misfits[0][0])
    labels = factors.given_labels[j]
    raise ValueError(
        f"array has the values {values[j][:12]!r} for {factors.names[j]}; expected "
        + (f"the levels {labels!r}" if labels else f"the codes 0 to {factors.levels[j] - 1}")
        + f", since {factors.names[misfits[1][0]]} has labels" * (j not in misfits[1])
    )


def with_signs(factors: Factors, values: Sequence[Sequence[Hashable]]) -> Factors:
    """Two levels without labels take +1 and -1, if that is what their column holds."""
    signed = set().union(*values) == set(SIGNS)
    labels = (
        own or (SIGNS if count == 2 and (signed or -1 in seen) else None)
        for own, count, seen in zip(factors.given_labels, factors.levels, values, strict=True)
    )
    return Factors(factors.names, factors.levels, tuple(labels))


def inferred(
    names: Sequence[str],
    values: Sequence[Sequence[Hashable]],
    known: Mapping[int, Sequence[Hashable]],
) -> Factors:
    """The factors of columns that hold these values, where their levels are not `known`. Numbers
    from 0 are codes only in a table that has nothing else."""
    signed = set().union(*values) == set(SIGNS)
    specs = [known.get(j) or _infer(values[j], name, signed) for j, name in enumerate(names)]
    if not all(isinstance(spec, range) for spec in specs):
        specs = [spec if j in known else tuple(spec) for j, spec in enumerate(specs)]
    return parse_factors(dict(zip(names, specs, strict=True)), "array")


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


def _infer(seen: Sequence[Any], name: str, signed: bool) -> Sequence[Hashable]:
    if set(seen) <= set(SIGNS) and (signed or -1 in seen):
        return SIGNS
    if set(seen) in (set(range(len(seen))), {1}):
        return range(max(2, len(seen)))
    if len(seen) == 1:
        raise ValueError(f"array has only the level {seen[0]!r} for {name}; give its levels=")
    try:
        return tuple(sorted(seen))
    except TypeError:
        raise TypeError(f"array mixes kinds of label for {name}: {seen[:12]!r}") from None


def places_of(wanted: Sequence[str], given: Sequence[str]) -> list[int] | None:
    """Where each wanted name stands among those given. None if the two have no name in common, or
    only default ones, so that nothing but the position can match them."""
    places = matches(wanted, given, numbers=False)
    if -1 not in places:
        return places
    if max(places) < 0 or all(map(is_default_name, [*wanted, *given])):
        return None
    raise ValueError(
        f"no column is named {wanted[places.index(-1)]!r}; the columns are {', '.join(given)}"
    )


def recoding(given: Factors, wanted: Factors, *, strict: bool) -> list[tuple[int, list[int]]]:
    """For each wanted factor: the given one, and the wanted code of each of its levels.

    Factors match by name and levels by label, or else by position where none match. `strict` allows
    that only if one side has no labels, and lets the given levels be a part of those wanted.
    """
    mismatch = ValueError(
        f"the problem has the levels {wanted.levels}, and the design {given.levels}"
    )
    if len(given.names) != len(wanted.names):
        raise mismatch
    order = places_of(wanted.names, given.names) or range(len(given.names))
    found = [matches(given.labels[k], wanted.labels[j]) for j, k in enumerate(order)]
    fits = [
        len(set(codes) - {-1}) == len(codes) and (strict or len(codes) == count)
        for codes, count in zip(found, wanted.levels, strict=True)
    ]
    all_codes = not any(given.given_labels) and not all(fits)
    for j, k in enumerate(order):
        if fits[j] and not (all_codes and given.levels[k] == wanted.levels[j]):
            continue
        if given.levels[k] != wanted.levels[j]:
            raise mismatch
        own, theirs = given.given_labels[k], wanted.given_labels[j]
        in_part = max(found[j]) >= 0 and not (given.is_numeric(k) and wanted.is_numeric(j))
        if own and theirs and (strict or in_part):
            raise ValueError(f"the design's levels of {wanted.names[j]} are {own}, not {theirs}")
        found[j] = list(range(given.levels[k]))
    return list(zip(order, found, strict=True))


def recode(runs: IntArray, given: Factors, wanted: Factors, *, strict: bool) -> IntArray:
    """The runs in a problem's coding."""
    plan = recoding(given, wanted, strict=strict)
    return np.column_stack([np.array(codes, np.int64)[runs[:, k]] for k, codes in plan])
