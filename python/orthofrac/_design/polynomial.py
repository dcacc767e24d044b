"""The counting polynomial of a design."""

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._base.arguments import IntArray, per_point, point_count, rectangular
from .._problem.factors import Exponent, Factors
from .._problem.strata import whole_counts, with_conjugates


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


def counts_from(coefficients: Mapping[Exponent, complex] | ArrayLike, factors: Factors) -> IntArray:
    """The values of Σ c_α X^α, which must be whole."""
    levels = factors.levels
    points = point_count(levels, "give the runs to Design instead")
    if isinstance(coefficients, Mapping):
        table = np.zeros(levels, dtype=complex)
        for alpha, value in coefficients.items():
            table[factors.exponent("coefficients", alpha)] = value
    else:
        given = rectangular("coefficients", coefficients).astype(complex)
        table = per_point("coefficients", given, levels).reshape(levels)
    return whole_counts(np.fft.ifftn(table) * points)
