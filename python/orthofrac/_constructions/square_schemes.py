"""Larger square difference schemes from a small one, whose first row and column are zero."""

from typing import NamedTuple

import numpy as np

from .._base.arguments import IntArray
from .fields import addition, field

PARITIES = np.array([[0, 1, 0, 1], [0, 0, 1, 1], [0, 1, 1, 0]])
"""The three non-zero linear forms on two bits."""


def lines(r: int) -> IntArray:
    """For each direction in the affine plane of order r, the line through each point."""
    add, multiply, *_ = field(r)
    y, x = np.divmod(np.arange(r * r), r)
    return np.vstack([add[multiply[:, x], y], x])


def times_r(square: IntArray) -> IntArray:
    """Of order r (r + 1) from order r + 1, for a prime power r (Seberry)."""
    r = len(square) - 1
    plane = square[1:, 1:][lines(r).T].reshape(r * r, -1)
    return np.vstack([np.repeat(square[1:], r, axis=1), plane])


def times_r_squared(square: IntArray, s: int) -> IntArray:
    """Of order r² (r + 1). Block (i, j) has the small scheme's core on the lines of direction
    i + j, so that the products of blocks in different directions are constant."""
    r = len(square) - 1
    blocks = [square[1:, 1:][line[:, None], line] for line in lines(r)]
    add, order = addition(s), range(r + 1)
    return np.block([[add[square[i, j], blocks[(i + j) % (r + 1)]] for j in order] for i in order])


class PartitionedScheme(NamedTuple):
    """A square scheme over three elements, with its columns in three equal classes. For each class
    the rows fall into three equal parts, on each of which the signs make its columns orthogonal.
    The first column of a class has no signs."""

    scheme: IntArray
    signs: IntArray
    parts: IntArray
    """For each row and each class."""

    def quadrupled(self, flips: IntArray | int = 0) -> IntArray:
        """Each entry becomes a block of order 4, by adding 1 or 2 to it as a sign is + or -.

        The four columns that come from one span that column with its signs on each part. They can
        therefore give way to one factor of six levels. `flips` changes the last class's signs in
        some rows.
        """
        n = len(self.scheme)
        row, x, column, y = np.indices((n, 4, n, 4))
        kind = 3 * column // n
        flipped = (kind == 2) * np.broadcast_to(flips, n)[row]
        sign = self.signs[row, column] + PARITIES[kind, x] + PARITIES[self.parts[row, kind], y]
        table: IntArray = (self.scheme[row, column] + 1 + (sign + flipped) % 2) % 3
        return table.reshape(4 * n, 4 * n)


def thirds(square: IntArray) -> PartitionedScheme:
    """From the scheme of order 3 or 6."""
    n = len(square)
    if n == 3:
        return PartitionedScheme(square, np.zeros((3, 3), np.int64), np.indices((3, 3))[0])
    parts = (square[:, ::2] - square[:, 1::2]) % 3
    signs = np.zeros((n, n), np.int64)
    signs[:, 1::2] = np.argsort(np.argsort(parts, axis=0, kind="stable"), axis=0) % 2
    return PartitionedScheme(square, signs, parts)


def thirds_of_twelve(square: IntArray) -> PartitionedScheme:
    """From the scheme of order 3."""
    i, x, j, y = np.indices((3, 4, 3, 4)).reshape(4, 12, 12)
    signs = PARITIES[(j + 1) % 3, x] * PARITIES[i, y] + PARITIES[j, x] * PARITIES[(i + 1) % 3, y]
    return PartitionedScheme(thirds(square).quadrupled(), signs % 2, i[:, :3])
