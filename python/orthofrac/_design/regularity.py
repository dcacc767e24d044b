"""Whether a design is a regular fraction, whichever level has which code.

It is if each factor's levels can be made an abelian group, so that the runs are equal copies of a
coset in the product of those groups. Four levels, say, may be Z_4 or two factors of two levels.
The first run can be taken for zero, and then the sum of any two runs must be a run. That narrows
down the addition tables that a factor can have, and a search tries those that are left.
"""

import functools
import itertools
import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._base.arguments import IntArray
from .._base.control import Control
from .._base.numbers import prime_factors
from .margins import copies_of

_MOST_LEVELS = 9
"""Nine levels have 7,560 addition tables, and eleven have 362,880."""
_MOST_SUMMED = 128
"""The runs whose sums narrow the search. Its answer is checked on all."""
_NOT_CYCLIC: dict[int, list[tuple[int, ...]]] = {4: [(2, 2)], 8: [(2, 2, 2), (2, 4)], 9: [(3, 3)]}


class _Groups(NamedTuple):
    """The ways to make some levels a group in which level 0 is zero."""

    sums: NDArray[np.uint16]
    """For each way, the addition table, with the level k as the bit 2^k."""
    elements: IntArray
    """For each way, each level's element, as a number whose digits are its coordinates."""
    radices: list[tuple[int, ...]]


def regularity(runs: IntArray, control: Control) -> bool | None:
    """None if it could be so only in another order of a factor's levels, which are more than 9."""
    if np.ptp(copies := copies_of(runs)):
        return False
    points = runs if copies[0] == 1 else np.unique(runs, axis=0)
    points = np.column_stack([np.unique(column, return_inverse=True)[1] for column in points.T])
    levels = (points.max(axis=0) + 1).tolist()
    if math.prod(levels) % len(points) or any(np.ptp(np.bincount(column)) for column in points.T):
        return False
    if _is_coset(points, [(n,) for n in levels]):
        return True
    if max(levels) <= 3:  # every order of so few levels gives the same cosets
        return False
    if _is_coset(points, list(map(_prime_radices, levels))):
        return True
    if max(levels) <= _MOST_LEVELS:
        return _Search(points, levels, control).succeeds()
    # What is regular stays so when factors are left out.
    few = [j for j, n in enumerate(levels) if n <= _MOST_LEVELS]
    pairs = ([j, k] for j in range(len(levels)) if j not in few for k in range(len(levels)))
    if any(np.ptp(copies_of(points[:, pair])) for pair in control.checked(pairs)):
        return False
    return None if not few or regularity(points[:, few], control) else False


def _prime_radices(n: int) -> tuple[int, ...]:
    return tuple(p for p in prime_factors(n) for k in range(1, n.bit_length()) if n % p**k == 0)


def _is_coset(elements: IntArray, radices: Sequence[tuple[int, ...]]) -> bool:
    digits = [
        digit
        for column, own in zip(elements.T, radices, strict=True)
        for digit in np.unravel_index(column, own or (1,))
    ]
    moduli = [n for own in radices for n in own or (1,)]
    return _core.is_coset(np.column_stack(digits), moduli)


@functools.cache
def _groups(n: int) -> _Groups:
    orders = np.array([(0, *rest) for rest in itertools.permutations(range(1, n))], np.uint8)
    bits = np.uint16(1) << np.argsort(orders).astype(np.uint16)
    sums, elements, radices = [], [], []
    for own in [*_NOT_CYCLIC.get(n, []), (n,)]:
        digits = np.indices(own).reshape(-1, n)
        add = np.ravel_multi_index(tuple(digits[:, :, None] + digits[:, None]), own, mode="wrap")
        tables = add.astype(np.uint8)[orders[:, :, None], orders[:, None]].reshape(-1, n * n)
        tables = np.ascontiguousarray(np.take_along_axis(bits, tables, axis=1))
        distinct = np.unique(tables.view(f"V{tables[0].nbytes}"), return_index=True)[1]
        sums.append(tables[distinct].reshape(-1, n, n))
        elements.append(orders[distinct].astype(np.int64))
        radices += [own] * len(distinct)
    return _Groups(np.concatenate(sums), np.concatenate(elements), radices)


class _Search:
    """A state has, for each factor, the numbers of the ways that are still open to it."""

    def __init__(self, points: IntArray, levels: Sequence[int], control: Control) -> None:
        self._points, self._control = (points - points[0]) % levels, control
        self._groups = list(map(_groups, levels))
        self._bits = (1 << self._points.T).astype(np.uint16)
        # A sum with many zeros in it says most, and the others reach every level.
        by_zeros = np.argsort(np.count_nonzero(self._points, axis=1), kind="stable")[1:]
        spread = np.random.default_rng(0).permutation(by_zeros[_MOST_SUMMED // 2 :])
        chosen = np.append(by_zeros[: _MOST_SUMMED // 2], spread[: _MOST_SUMMED // 2])
        self._summed = self._points[chosen]

    def succeeds(self) -> bool:
        stack: list[Iterator[list[IntArray]]] = [
            iter([[np.arange(len(groups.sums)) for groups in self._groups]])
        ]
        while stack:
            if (ways := next(stack[-1], None)) is None:
                stack.pop()
            elif self._narrow(ways):
                if self._fits([int(own[0]) for own in ways]):
                    return True
                stack.append(_branches(ways))
        return False

    def _fits(self, ways: list[int]) -> bool:
        chosen = list(zip(self._groups, ways, self._points.T, strict=True))
        elements = np.column_stack([groups.elements[k][column] for groups, k, column in chosen])
        return _is_coset(elements, [groups.radices[k] for groups, k, _ in chosen])

    def _narrow(self, ways: list[IntArray]) -> bool:
        """Drops the ways in which some sum is no run. False if that leaves a factor none."""
        possible = [
            np.bitwise_or.reduce(g.sums[own]) for g, own in zip(self._groups, ways, strict=True)
        ]
        before = math.inf
        while (count := sum(map(len, ways))) < before:
            before = count
            for run in self._control.checked(self._summed):
                candidates = np.ones((len(self._summed), len(self._points)), bool)
                for j, others in enumerate(self._summed.T):
                    candidates &= possible[j][run[j], others, None] & self._bits[j] > 0
                if not candidates.any(axis=1).all():
                    return False
                for j, others in enumerate(self._summed.T):
                    if len(ways[j]) == 1:
                        continue
                    sums, row = self._groups[j].sums, possible[j][run[j]].copy()
                    np.bitwise_and.at(
                        row, others, np.bitwise_or.reduce(candidates * self._bits[j], axis=1)
                    )
                    if (row != possible[j][run[j]]).any():
                        ways[j] = ways[j][(sums[ways[j], run[j]] & row).all(axis=1)]
                        if not len(ways[j]):
                            return False
                        possible[j] = np.bitwise_or.reduce(sums[ways[j]])
        return True


def _branches(ways: list[IntArray]) -> Iterator[list[IntArray]]:
    """Each way of the factor that has the fewest, but more than one."""
    if undecided := [j for j, own in enumerate(ways) if len(own) > 1]:
        j = min(undecided, key=lambda j: len(ways[j]))
        for way in ways[j][:, None]:
            yield [*ways[:j], way, *ways[j + 1 :]]
