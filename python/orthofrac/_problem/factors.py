"""Factors: their names, level counts and labels."""

import functools
import math
import numbers
import re
from collections.abc import Collection, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeAlias

import numpy as np

from .._base.arguments import int_array, integer, items
from .._errors import TooLargeError
from .ranges import Range

FactorsLike: TypeAlias = str | Iterable[int | Range] | Mapping[str, int | Iterable[Hashable]]
FactorKey: TypeAlias = int | str
Exponent: TypeAlias = tuple[int, ...]

_SCALE = {"-": 0, "\u2212": 0, "low": 0, "lo": 0, "+": 2, "high": 2, "hi": 2}
_SCALE |= dict.fromkeys(("0", "medium", "med", "mid", "middle"), 1)
"""Words that have an order of their own."""
MOST_PLAIN_COUNT = 12
"""A larger number after a factor's name is as likely a setting, such as temp=150, as a count."""

MOST_FACTORS = 100_000
MOST_LEVELS = 1_000_000


@dataclass(frozen=True)
class Factors:
    names: tuple[str, ...]
    levels: tuple[int, ...]
    given_labels: tuple[tuple[Hashable, ...] | None, ...]
    """None for a factor that was given as a count. Its labels are its codes."""
    ranges: tuple[int, ...] = field(default=(), compare=False)
    """The factors that were given as ranges. Their labels are the levels chosen."""

    @functools.cached_property
    def labels(self) -> tuple[tuple[Hashable, ...], ...]:
        pairs = zip(self.given_labels, self.levels, strict=True)
        return tuple(labels or tuple(range(count)) for labels, count in pairs)

    def is_numeric(self, factor: int) -> bool:
        labels = self.given_labels[factor] or ()
        return all(isinstance(x, numbers.Real) and not isinstance(x, bool) for x in labels)

    def ranks(self, factor: int) -> list[int]:
        """Each level's place from low to high: by value or meaning, or else in the order given.

        Of two levels without labels, level 0 is the root of unity +1, and so the high one.
        """
        labels: Any = self.given_labels[factor]
        if labels is None:
            return [1, 0] if self.levels[factor] == 2 else list(range(self.levels[factor]))
        if not self.is_numeric(factor):
            labels = [_SCALE.get(str(x).lower()) for x in labels]
            if None in labels or len(set(labels)) < len(labels):
                return list(range(self.levels[factor]))
        places = {label: place for place, label in enumerate(sorted(labels))}
        return [places[label] for label in labels]

    def coded(self) -> "Factors":
        """Two levels become -1 and +1, and other numbers are scaled to run from -1 to +1."""
        labels = list(self.given_labels)
        for j, n in enumerate(self.levels):
            if n == 2 or (labels[j] and self.is_numeric(j)):
                values: Any = labels[j]
                if n == 2 or not all(map(math.isfinite, values)):
                    values = self.ranks(j)
                low, high = min(values), max(values)
                labels[j] = tuple(
                    round((2 * x - low - high) / (high - low), 12) + 0.0 for x in values
                )
        return Factors(self.names, self.levels, tuple(labels))

    def midway(self, factor: int) -> float | None:
        """Between the levels of a factor that has two numbers for them."""
        ends: Any = self.labels[factor]
        if len(ends) > 2 or not self.is_numeric(factor) or not math.isfinite(ends[1] - ends[0]):
            return None
        return float(f"{(ends[0] + ends[1]) / 2:.12g}")

    def by_name(self) -> dict[str, Collection[Hashable]]:
        """In the form that `parse_factors` reads."""
        specs = zip(self.names, self.given_labels, self.levels, strict=True)
        found: dict[str, Any] = {name: labels or range(count) for name, labels, count in specs}
        for name in (self.names[j] for j in self.ranges):
            found[name] = Range(found[name][0], found[name][-1], len(found[name]))
        return found

    def index(self, argument: str, key: object) -> int:
        """The position of a factor that is given by name or by position."""
        if isinstance(key, str):
            if key not in self.names:
                raise ValueError(
                    f"{argument} names the unknown factor {key!r}; "
                    f"the factors are {', '.join(self.names)}"
                )
            return self.names.index(key)
        position = integer(f"a factor in {argument}", key)
        if not 0 <= position < len(self.names):
            raise ValueError(
                f"{argument} has the factor index {position}; "
                f"the indices run from 0 to {len(self.names) - 1}"
            )
        return position

    def indices(self, argument: str, keys: object) -> tuple[int, ...]:
        """The positions of distinct factors, in order. One key stands for a set of one."""
        if isinstance(keys, str | int | np.integer):
            keys = [keys]
        listed = items(argument, keys, "a list of factors")
        positions = tuple(self.index(argument, key) for key in listed)
        if len(set(positions)) < len(positions):
            raise ValueError(f"{argument} has a factor twice in {listed!r}")
        return positions

    def code(self, argument: str, factor: int, label: object) -> int:
        labels: Sequence[object] = self.given_labels[factor] or range(self.levels[factor])
        if not isinstance(label, Hashable) or label not in labels:
            raise ValueError(
                f"{argument} has the unknown level {label!r} of {self.names[factor]}; "
                f"its levels are {labels!r}"
            )
        return labels.index(label)

    def exponent(self, argument: str, alpha: Any) -> Exponent:
        """A term's exponents: one for each factor, or a mapping from factors to exponents."""
        if isinstance(alpha, Mapping):
            given = dict(zip(self.indices(argument, list(alpha)), alpha.values(), strict=True))
            alpha = [given.get(j, 0) for j in range(len(self.levels))]
        return exponent(argument, alpha, self.levels)


def exponent(argument: str, alpha: Any, levels: Sequence[int]) -> Exponent:
    array = int_array(argument, alpha)
    if array.shape != (len(levels),):
        raise ValueError(
            f"{argument} needs {len(levels)} exponents a term, one for each factor, not {alpha!r}"
        )
    result = tuple(array.tolist())
    if any(not 0 <= a < n for a, n in zip(result, levels, strict=True)):
        raise ValueError(
            f"{argument} has the term {result}; each exponent must be at least 0 and below its "
            f"factor's level count, {tuple(levels)}"
        )
    return result


def default_names(count: int) -> tuple[str, ...]:
    return tuple(f"X{j + 1}" for j in range(count))


def is_default_name(name: str) -> bool:
    return bool(re.fullmatch("X[0-9]+", name))


def parse_factors(factors: object, argument: str = "factors") -> Factors:
    """Reads `[2, 2, 3]`, `"2^2 3"` or `{"temp": [150, 180], "catalyst": 3}`."""
    if isinstance(factors, Factors):
        return factors
    if isinstance(factors, Mapping):
        names, specs = tuple(factors), list(factors.values())
        for name in names:
            if not isinstance(name, str):
                raise TypeError(f"{argument} must have text names, not {name!r}")
    else:
        expected = 'level counts, text such as "2^4 3", or a dict'
        specs = (
            _expand(argument, factors)
            if isinstance(factors, str)
            else (items(argument, factors, expected))
        )
        names = default_names(len(specs))
    if not specs:
        raise ValueError(f"{argument} must have at least one factor")
    parsed = [_factor(argument, name, spec) for name, spec in zip(names, specs, strict=True)]
    ranges = tuple(j for j, spec in enumerate(specs) if isinstance(spec, Range))
    return Factors(names, tuple(n for n, _ in parsed), tuple(own for _, own in parsed), ranges)


def _expand(argument: str, text: str) -> list[int]:
    levels: list[int] = []
    for word in re.sub(r"\s*([@^])\s*", r"\1", text).replace(",", " ").split():
        power = "^".join(reversed(word.split("@")))  # 4@2 is four factors at two levels
        match = re.fullmatch(r"([0-9]{1,18})(?:\^([0-9]{1,18}))?", power)
        if not match or int(match[2] or 1) == 0:
            raise ValueError(f'{argument} must read like "2^4 3" or "4@2 3", and {word!r} does not')
        if len(levels) + int(match[2] or 1) > MOST_FACTORS:
            raise TooLargeError(f"{argument} has more than the limit of {MOST_FACTORS:,} factors")
        levels += [int(match[1])] * int(match[2] or 1)
    return levels


def _factor(argument: str, name: str, spec: object) -> tuple[int, tuple[Hashable, ...] | None]:
    where = f"{argument}: factor {name}"
    labels, codes = None, isinstance(spec, range) and spec == range(spec.stop)
    if isinstance(spec, range) and codes:
        spec = max(spec.stop, 0)
    elif isinstance(spec, Iterable):
        listed = items(where, spec, "a level count or a list of labels")
        labels = tuple(x.item() if isinstance(x, np.generic) else x for x in listed)
        for label in labels:
            if not isinstance(label, Hashable) or label != label:
                raise TypeError(f"{where} has {label!r}, which cannot be a label")
        if len(set(labels)) < len(labels):
            raise ValueError(f"{where} has a duplicate label in {list(labels)!r}")
    count = integer(f"{where}'s level count", spec) if labels is None else len(labels)
    if count < 2:
        raise ValueError(f"{where} must have at least 2 levels, not {count}")
    if count > MOST_LEVELS:
        raise TooLargeError(f"{where} has {count:,} levels, and the limit is {MOST_LEVELS:,}")
    if count > MOST_PLAIN_COUNT and not (labels or codes or is_default_name(name)):
        raise ValueError(
            f"{where} has {count}, which could be a level or the number of levels; list the "
            f"levels, as in [{count}, {2 * count}], or write range({count}) for that many"
        )
    return count, labels
