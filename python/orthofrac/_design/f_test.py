"""The power of an F test. SciPy has it, but takes longer to import than a design takes to find."""

import functools
import itertools
import math

import numpy as np

_CERTAIN = 1e4
"""With a noncentrality of so many times the critical value, any test succeeds."""
_STEADY = 1e6
"""Past this mean the statistic's numerator hardly varies, and only its scale matters."""


def rejection_chance(freedom: int, error: float, noncentrality: float, alpha: float) -> float:
    """The statistic's odds are those of a beta variable, whose first parameter is raised by a
    Poisson variable. From one value of that to the next, the tail gains a term in closed form."""
    a, b = freedom / 2, error / 2
    odds = _critical_odds(a, b, alpha)
    if noncentrality > _CERTAIN * max(odds * b / a, freedom):
        return 1.0
    mean = max(noncentrality / 2, 1e-300)
    if mean > _STEADY:
        return _upper_tail(_STEADY, b, odds * _STEADY / (a + mean))
    reach = 8 * math.sqrt(mean) + 12
    first = int(max(mean - reach, 0))
    later = np.arange(first + 1, mean + reach)
    logs = np.append(0, np.log(mean / later)).cumsum()
    weights = np.exp(logs - logs.max())
    a, shapes = a + first, a + later
    ratios = np.log((shapes + b - 1) / shapes) - math.log1p(1 / odds)
    gains = np.exp(np.append(_log_term(a, b, odds) - math.log(a), ratios).cumsum())
    tails = _upper_tail(a, b, odds) + gains.cumsum() - gains
    return min(float((weights * tails).sum() / weights.sum()), 1.0)


@functools.lru_cache(maxsize=256)
def _critical_odds(a: float, b: float, alpha: float) -> float:
    low, high = -60.0, 600.0  # logarithms
    while high - low > 1e-12:
        middle = (low + high) / 2
        low, high = (middle, high) if _upper_tail(a, b, math.exp(middle)) > alpha else (low, middle)
    return math.exp(high)


def _log_term(a: float, b: float, odds: float) -> float:
    """Of x^a (1 - x)^b / B(a, b), where x has those odds."""
    beta = math.lgamma(a) + math.lgamma(b) - math.lgamma(a + b)
    return -a * math.log1p(1 / odds) - b * math.log1p(odds) - beta


def _upper_tail(a: float, b: float, odds: float) -> float:
    """The chance that a beta variable has greater odds."""
    scale = math.exp(_log_term(a, b, odds))
    if odds < (a + 1) / (b + 1):
        return 1 - scale * _continued_fraction(a, b, odds / (1 + odds))
    return scale * _continued_fraction(b, a, 1 / (1 + odds))


def _continued_fraction(a: float, b: float, x: float) -> float:
    """That of the incomplete beta function, over a, by the ratios of successive convergents."""
    value, upper, lower = 1.0, 1.0, 0.0
    for k in itertools.count(1):
        m = k // 2
        term = (-(a + m) * (a + b + m) if k % 2 else m * (b - m)) * x / ((a + k - 1) * (a + k))
        upper, lower = (1 + term / upper) or 1e-300, 1 / ((1 + term * lower) or 1e-300)
        value *= upper * lower
        if k % 2 and abs(upper * lower - 1) < 1e-14:
            break
    return 1 / (a * value)
