"""Difference schemes: arrays over a group in which any two columns differ by each element equally
often. Those over two elements with as many columns as rows are the Hadamard matrices.

The group of s elements is that of `fields.addition`.
"""

import functools
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from .._base.arguments import IntArray
from .._base.numbers import divisors
from .catalogue import Entry, entries
from .fields import addition, field, has_field, quotient
from .hadamard import hadamard_builders, miyamoto
from .square_schemes import PartitionedScheme, thirds, thirds_of_twelve, times_r, times_r_squared


class Scheme(NamedTuple):
    columns: int
    build: Callable[[], IntArray]


@functools.cache
def scheme(rows: int, s: int) -> Scheme:
    """The widest scheme that we can build. Its first column is zero."""
    if rows % s:
        return Scheme(1, lambda: np.zeros((rows, 1), np.int64))
    known = [Scheme(2, lambda: np.outer(np.arange(rows) % s, [0, 1]))]
    if has_field(rows):
        known.append(Scheme(rows, lambda: field(rows).multiply % s))
    if rows % 2 == 0 and rows % 4 and has_field(rows // 2) and s % 2:
        known.append(Scheme(rows, lambda: _doubled(rows // 2) % s))
    if s == 2:
        known += [Scheme(rows, build) for build in hadamard_builders(rows)]
        q = rows // 4
        if rows % 16 == 4 and has_field(q) and (smaller := scheme(q - 1, 2)).columns == q - 1:
            known.append(Scheme(rows, functools.partial(miyamoto, q, smaller.build)))
    known += [Scheme(rows, build) for build in _square_builders(rows, s)]
    for entry in entries("scheme"):
        if entry.name.size == rows and entry.name.levels[0] % s == 0:
            count = entry.name.levels.count(entry.name.levels[0])
            known.append(Scheme(count, functools.partial(_stored, entry, count, s)))
    for part in divisors(rows):
        if part % s == 0 and rows // part % s == 0:
            known.append(kronecker(scheme(part, s), scheme(rows // part, s), s))
    for part in range(s, min(rows // 2, 36 * s) + 1, s) if rows <= 256 else ():
        known.append(stacked(scheme(part, s), scheme(rows - part, s)))
    for copies in divisors(rows // s)[1:]:
        known.append(stacked(*[scheme(rows // copies, s)] * copies))
    best = max(known, key=lambda candidate: candidate.columns)
    return Scheme(best.columns, lambda: _normalised(best.build(), s))


def _square_builders(rows: int, s: int) -> Iterator[Callable[[], IntArray]]:
    for order in divisors(rows):
        r = order - 1
        fits = order % s == 0 and rows in (order * r, order * r * r) and has_field(r)
        if fits and scheme(order, s).columns == order:
            yield functools.partial(_grown, order, rows, s)
    if s == 3 and rows in (24, 48):
        yield lambda: in_thirds(rows // 4).quadrupled()


def _grown(order: int, rows: int, s: int) -> IntArray:
    square = standard(order, s)
    return times_r(square) if rows < order**2 else times_r_squared(square, s)


def standard(order: int, s: int) -> IntArray:
    """A square scheme whose first row is zero too."""
    return _normalised(scheme(order, s).build().T, s)


def in_thirds(order: int) -> PartitionedScheme:
    """Of order 3, 6 or 12."""
    return thirds_of_twelve(standard(3, 3)) if order == 12 else thirds(standard(order, 3))


def _stored(entry: Entry, columns: int, s: int) -> IntArray:
    return quotient(entry.name.levels[0], s)[entry.table()[:, :columns]]


def kronecker(outer: Scheme, inner: Scheme, s: int) -> Scheme:
    """The columns of `inner` come first, repeated."""

    def build() -> IntArray:
        a, b = outer.build(), inner.build()
        return addition(s)[a[:, None, :, None], b[None, :, None, :]].reshape(len(a) * len(b), -1)

    return Scheme(outer.columns * inner.columns, build)


def stacked(*parts: Scheme) -> Scheme:
    columns = min(part.columns for part in parts)
    return Scheme(columns, lambda: np.vstack([part.build()[:, :columns] for part in parts]))


def _normalised(array: IntArray, s: int) -> IntArray:
    add = addition(s)
    result: IntArray = add[array, add.argmin(axis=1)[array[:, :1]]]
    return result


def _doubled(q: int) -> IntArray:
    """A square scheme of 2q rows for odd q, from quadratic forms (Jungnickel)."""
    add, multiply, negative, inverse, is_square = field(q)
    y, x = np.indices((q, q))
    nonsquare = int(is_square.argmin())
    quarter = multiply[multiply[y, y], inverse[add[add[1, 1], add[1, 1]]]]
    xy = multiply[x, y]
    lower = add[xy, negative[add[multiply[x, x], quarter]]]
    top = [add[xy, quarter], add[xy, multiply[nonsquare, quarter]]]
    return np.block([top, [lower, multiply[inverse[nonsquare], lower]]])
