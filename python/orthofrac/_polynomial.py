"""The counting polynomial of a design."""

import math
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from ._arguments import IntArray
from ._factors import Exponent


class Polynomial(Mapping[Exponent, complex]):
    """A counting polynomial: a mapping from the exponents α to the c_α that are not zero.

    It comes from :meth:`Design.polynomial`. ``str`` writes it out as the paper does, with a
    rational coefficient as a fraction.
    """

    def __init__(self, terms: Mapping[Exponent, complex], names: Sequence[str], points: int):
        def position(alpha: Exponent) -> tuple[int, list[int], Exponent]:
            factors = [j for j, a in enumerate(alpha) if a]
            return len(factors), factors, alpha

        self._terms = {alpha: terms[alpha] for alpha in sorted(terms, key=position)}
        self._names = tuple(names)
        self._points = points

    def __getitem__(self, alpha: Exponent) -> complex:
        return self._terms[alpha]

    def __iter__(self) -> Iterator[Exponent]:
        return iter(self._terms)

    def __len__(self) -> int:
        return len(self._terms)

    def __str__(self) -> str:
        words = []
        for alpha, value in self._terms.items():
            scaled = value * self._points
            whole = round(scaled.real)
            if whole and abs(scaled - whole) < 1e-9:
                words += ["-" if whole < 0 else "+", str(Fraction(abs(whole), self._points))]
            else:
                words += ["+", f"({value:.6g})"]
            powers = zip(self._names, alpha, strict=True)
            words += [name if a == 1 else f"{name}^{a}" for name, a in powers if a]
        return " ".join(words).removeprefix("+ ")

    def __repr__(self) -> str:
        return f"<Polynomial {self}>"


def coefficients_of(table: IntArray) -> NDArray[np.complex128]:
    """The coefficients of a table of counts. Those that are zero are exactly zero."""
    sums = np.fft.fftn(table)
    # Each sum is an algebraic integer, whose conjugates are the sums at the exponents kα with k
    # prime to the level counts. Unless it is zero, one of these has modulus 1 or more.
    sums[~with_conjugates(np.abs(sums) > 0.5)] = 0
    sums /= table.size
    return sums


def with_conjugates(terms: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """Closes a table of exponents α under α → kα, for all k prime to the level counts."""
    for k in _multipliers(math.lcm(*terms.shape)):
        terms = terms | terms[np.ix_(*(np.arange(n) * k % n for n in terms.shape))]
    return terms


def _multipliers(modulus: int) -> Iterator[int]:
    """A few units such that every unit is a product of some of them."""
    reached = np.zeros(modulus, dtype=bool)
    reached[1] = True
    missing = np.gcd(np.arange(modulus), modulus) == 1
    while (missing := missing & ~reached).any():
        unit = int(missing.argmax())
        yield unit
        reached[np.flatnonzero(reached) * unit % modulus] = True
