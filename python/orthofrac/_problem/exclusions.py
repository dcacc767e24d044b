"""The combinations of levels that must not be run."""

import inspect
import itertools
import math
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator, Mapping
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .._base.arguments import IntArray, items
from .._errors import TooLargeError
from .factors import Factors
from .linear_constraints import linear_limit

Combination = tuple[tuple[int, int], ...]
"""Pairs of a factor and one of its levels."""

MIDWAY = -1
"""In place of a code: between the factor's two levels, as in a centre point."""

_MOST_CALLS = 2**20


class Region(NamedTuple):
    """An exclusion that can also be asked about settings between the levels."""

    factors: tuple[int, ...]
    holds: Callable[[list[Any]], object]
    """It takes a setting for each of the factors."""
    text: str | None = None
    """If it is a linear constraint."""


Exclusion: TypeAlias = Mapping[Any, Hashable] | Callable[..., object] | str | Region


def rules_of(forbid: object, factors: Factors) -> list[object]:
    """The entries, with a Region for each function and each text."""

    def read(entry: object) -> object:
        if isinstance(entry, str):
            return Region(*linear_limit(entry, factors), entry)
        return _region_of(entry, factors) if callable(entry) else entry

    expected = "a list of dicts from factors to labels, of functions or of linear constraints"
    return list(map(read, items("forbid", forbid, expected)))


def exclusions_of(
    rules: list[object], factors: Factors
) -> tuple[tuple[Combination, ...], tuple[Region, ...]]:
    """Every forbidden combination of levels, and the regions that some of them come from."""
    combinations: set[Combination] = set()
    regions = []
    for entry in rules:
        if isinstance(entry, Region):
            regions.append(entry)
            combinations.update(own := list(levels_in(entry, factors)))
            if entry.text and not own:
                raise ValueError(f"{entry.text!r} holds at no levels, and forbids nothing")
            continue
        if not isinstance(entry, Mapping):
            raise TypeError(
                f"forbid must hold dicts from factors to labels, functions or texts, not {entry!r}"
            )
        if not entry:
            raise ValueError("forbid has an empty combination, which would forbid every point")
        pairs = zip(factors.indices("forbid", list(entry)), entry.values(), strict=True)
        combinations.add(tuple(sorted((j, factors.code("forbid", j, x)) for j, x in pairs)))
    return tuple(sorted(combinations)), tuple(regions)


def forbidden_runs(
    runs: IntArray,
    factors: Factors,
    combinations: tuple[Combination, ...],
    regions: tuple[Region, ...],
) -> NDArray[np.bool_]:
    """Which of the runs are ruled out. They may have MIDWAY among their codes."""
    found = np.zeros(len(runs), bool)
    listed: dict[tuple[int, ...], list[tuple[int, ...]]] = defaultdict(list)
    for combination in combinations:
        columns, levels = zip(*combination, strict=True)
        listed[columns].append(levels)
    for columns, rows in listed.items():
        own, barred = (np.ascontiguousarray(x, np.int64) for x in (runs[:, columns], rows))
        whole = f"V{8 * len(columns)}"
        found |= np.isin(own.view(whole).ravel(), barred.view(whole).ravel())
    for columns, holds, _ in regions:
        part = runs[:, columns]
        for codes in np.unique(part[(part == MIDWAY).any(axis=1)], axis=0).tolist():
            pairs = zip(columns, codes, strict=True)
            if holds(
                [factors.midway(j) if k == MIDWAY else factors.labels[j][k] for j, k in pairs]
            ):
                found |= (part == codes).all(axis=1)
    return found


def _region_of(rule: Callable[..., object], factors: Factors) -> Region:
    """The rule's parameters name its factors."""
    signature = inspect.signature(rule)
    names = [
        p.name
        for p in signature.parameters.values()
        if p.kind not in (p.VAR_POSITIONAL, p.VAR_KEYWORD)
        and (p.default is p.empty or p.name in factors.names)
    ]
    if not names:
        raise ValueError("a function in forbid must name factors, as in lambda temp, press: ...")

    def holds(settings: list[Any]) -> object:
        call = signature.bind_partial()
        call.arguments.update(zip(names, settings, strict=True))
        return rule(*call.args, **call.kwargs)

    return Region(factors.indices("forbid", names), holds)


def levels_in(region: Region, factors: Factors) -> Iterator[Combination]:
    if (count := math.prod(factors.levels[j] for j in region.factors)) > _MOST_CALLS:
        raise TooLargeError(
            f"a rule in forbid names {count:,} combinations, and the limit is {_MOST_CALLS:,}"
        )
    for codes in itertools.product(*(range(factors.levels[j]) for j in region.factors)):
        pairs = list(zip(region.factors, codes, strict=True))
        if region.holds([factors.labels[j][k] for j, k in pairs]):
            yield tuple(sorted(pairs))
