"""The strata of a term, and their link with the coefficients of a counting function."""

import math
from collections.abc import Iterable, Mapping, Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._arguments import MOST_POINTS, IntArray, count_array, rectangular
from ._errors import TooLargeError
from ._factors import Exponent, exponent, parse_factors
from ._numbers import prime_factors


def order_of(alpha: Sequence[int], levels: Sequence[int]) -> int:
    """The number of values that the term takes on the full factorial."""
    return math.lcm(*(n // math.gcd(a, n) for a, n in zip(alpha, levels, strict=True)))


def _listed_order(alpha: Exponent, levels: Sequence[int]) -> int:
    if (order := order_of(alpha, levels)) > MOST_POINTS:
        raise TooLargeError(f"the term has {order:,} strata, and the limit is {MOST_POINTS:,}")
    return order


def strata_of(points: IntArray, alpha: Exponent, levels: Sequence[int]) -> tuple[IntArray, int]:
    """For each point the h with conj(X^α) = ω_h, and the term's order."""
    order = _listed_order(alpha, levels)
    weights = np.array([a * order // n for a, n in zip(alpha, levels, strict=True)])
    return -(points @ weights) % order, order


def roots_of_unity(order: int) -> NDArray[np.complex128]:
    """ω_0, ω_1, ..., exact on the axes."""
    roots = np.exp(2j * np.pi * np.arange(order) / order)
    roots.real[np.abs(roots.real) < 1e-15] = 0
    roots.imag[np.abs(roots.imag) < 1e-15] = 0
    return roots


def vanishes(strata_counts: IntArray) -> bool:
    """Whether Σ n_h ω_h is exactly zero."""
    # Multiplying by 1 - ζ^(s/p), for each prime p of s, kills the roots that are not primitive.
    order = len(strata_counts)
    for prime in prime_factors(order):
        strata_counts = strata_counts - np.roll(strata_counts, order // prime)
    return not strata_counts.any()


def _multiples(alpha: Exponent, levels: Sequence[int]) -> list[Exponent]:
    pairs = list(zip(alpha, levels, strict=True))
    return [tuple(k * a % n for a, n in pairs) for k in range(_listed_order(alpha, levels))]


def coefficients_from_strata(
    levels: Iterable[int], alpha: Iterable[int], counts: ArrayLike
) -> dict[Exponent, complex]:
    """The coefficients of all the powers of X^α, from the runs in each of its strata.

    Each is c_{kα} = Σ_h n_h ω_{kh} / #D. The result maps exponents to coefficients.
    """
    sizes = parse_factors(levels, "levels").levels
    multiples = _multiples(exponent("alpha", alpha, sizes), sizes)
    runs = count_array("counts", counts)
    if runs.shape != (len(multiples),):
        raise ValueError(
            f"counts must have {len(multiples)} entries, one a stratum, not shape {runs.shape}"
        )
    values = np.fft.ifft(runs) * (len(runs) / math.prod(sizes))
    return dict(zip(multiples, values.tolist(), strict=True))


def strata_from_coefficients(
    levels: Iterable[int],
    alpha: Iterable[int],
    coefficients: Mapping[Exponent, complex] | ArrayLike,
) -> IntArray:
    """The runs in each stratum of X^α, from the coefficients of its powers.

    `coefficients` is an array indexed by exponents, or a mapping in which missing terms are zero.
    """
    sizes = parse_factors(levels, "levels").levels
    multiples = _multiples(exponent("alpha", alpha, sizes), sizes)
    if isinstance(coefficients, Mapping):
        values = np.array([coefficients.get(beta, 0) for beta in multiples], dtype=complex)
    else:
        table = rectangular("coefficients", coefficients)
        if table.shape != sizes:
            raise ValueError(f"coefficients must have shape {sizes}, not {table.shape}")
        values = np.array([table[beta] for beta in multiples], dtype=complex)
    return whole_counts(np.fft.fft(values) * (math.prod(sizes) / len(values)))


def whole_counts(values: NDArray[np.complex128]) -> IntArray:
    """Rounds numbers of runs that were computed from coefficients."""
    rounded = np.round(values.real)
    wrong = ~(np.abs(values - rounded) < 1e-6) | (rounded < 0) | (rounded > 2**53)
    if wrong.any():
        raise ValueError(
            "coefficients must be those of a counting function, whose values are non-negative "
            f"integers; these give {values[wrong][0]:.6g}"
        )
    return rounded.astype(np.int64)
