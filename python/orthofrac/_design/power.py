"""How large an effect a plan can find.

An effect is the change from a factor's low level to its high one, in standard deviations of the
noise. For a square it is the change from the middle to the ends. Of more levels, two differ by that
much and the others lie midway, which is the hardest case.
"""

import functools
import itertools
import math
import numbers
from typing import Any, NamedTuple

import numpy as np

from .._problem.problem import FactorSet
from .f_test import rejection_chance
from .fit import Fit
from .model import Columns, Model, contrasts

_MOST_PAIRS = 2000


class PowerSettings(NamedTuple):
    """What a plan is judged by."""

    variance_ratio: float = 1
    power: float = 0.8
    alpha: float = 0.05


class Test(NamedTuple):
    """The F test of one term."""

    noncentrality: float
    """For an effect of 1."""
    freedom: int
    error: float
    """Its degrees of freedom; infinite if the noise is known."""
    is_between: bool = False
    """Whether that is the error between whole plots."""

    def power(self, effect: float, alpha: float) -> float:
        if self.error < 1:
            return 0.0
        size = self.noncentrality * effect**2
        return rejection_chance(self.freedom, min(self.error, 1e7), size, alpha)

    def least_effect(self, power: float, alpha: float) -> float:
        """By bisection, to five places."""
        low, high = 0.0, 1 / math.sqrt(self.noncentrality)
        while self.power(high, alpha) < power and high < 1e12:
            low, high = high, 2 * high
        while high - low > 1e-5 * high:
            middle = (low + high) / 2
            low, high = (middle, high) if self.power(middle, alpha) < power else (low, middle)
        return high


def chance(name: str, value: object, least: float = 0) -> float:
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise TypeError(f"{name} must be a number such as 0.8 or 0.05, not {value!r}")
    if not least < float(value) < 1:
        percent = f"; for {value:g}%, write {float(value) / 100:g}" * (1 < float(value) < 100)
        raise ValueError(f"{name} must be above {least:g} and below 1, not {value}{percent}")
    return float(value)


def effect_size(effect: object) -> float:
    if isinstance(effect, bool) or not isinstance(effect, numbers.Real):
        raise TypeError(f"effect must be a number of standard deviations, not {effect!r}")
    if not 0 < float(effect) < 1e100:
        raise ValueError(f"effect must be a positive number of standard deviations, not {effect}")
    return float(effect)


def noncentralities(model: Model, covariance: Columns) -> list[float]:
    """For each term, from the covariance of the estimates without the mean's."""
    ends, found = list(itertools.accumulate(model.widths, initial=0)), []
    for term, start, end in zip(model.effects, ends, ends[1:], strict=False):
        information = np.linalg.inv(covariance[start:end, start:end])
        counts = tuple(model.levels[j] for j in term if j not in model.values)
        size = 1 if len(set(term)) < len(term) else 0.5
        if math.prod(math.comb(n, 2) for n in counts) > _MOST_PAIRS:  # the worst contrast of all
            least = np.linalg.eigvalsh(information)[0] * math.prod(2 / n for n in counts)
        else:
            least = ((_differences(counts) @ information) * _differences(counts)).sum(axis=1).min()
        found.append(size**2 * float(least))
    return found


@functools.lru_cache(maxsize=32)
def _differences(counts: tuple[int, ...]) -> Columns:
    """The coefficients for +1 at one level and -1 at another, in each factor."""
    product: Any = np.ones((1, 1))
    for n in counts:
        table, (first, second) = contrasts(np.arange(n), n), np.triu_indices(n, 1)
        product = np.kron(product, (table[first] - table[second]) / n)
    return np.asarray(product)


def tests_of(fit: Fit, variance_ratio: float) -> dict[FactorSet, Test]:
    """The model must be estimable. Each term of a split plot has the error that it is judged by."""
    model, total, within = fit.model, fit.error(), fit.error_within_plots()
    sizes = noncentralities(model, fit.covariance(variance_ratio))
    return {
        term: Test(size, width, total - within if steady else within, steady)
        for term, size, width, steady in zip(
            model.effects, sizes, model.widths, fit.steady(), strict=True
        )
    }


def power_line(fit: Fit, standard: PowerSettings) -> str:
    """The hardest term of each kind. A test with no error takes the noise to be known."""
    kinds: dict[str, set[Test]] = {}
    for term, test in tests_of(fit, standard.variance_ratio).items():
        kind = "a main effect" if len(term) == 1 else "an interaction"
        kind = "a bend from the middle to the ends" if len(set(term)) < len(term) else kind
        kind += " between whole plots" * test.is_between + " if the noise is known" * (
            not test.error
        )
        size = float(f"{test.noncentrality:.9g}")
        kinds.setdefault(kind, set()).add(
            test._replace(noncentrality=size, error=test.error or math.inf)
        )
    sizes = []
    for kind, tests in kinds.items():
        hardest = {(test.freedom, test.error): test for test in sorted(tests, reverse=True)}
        effect = max(test.least_effect(standard.power, standard.alpha) for test in hardest.values())
        sizes.append(f"{effect:.3g} for {kind}")
    return (
        f"can find, with {100 * standard.power:g}% power at the {100 * standard.alpha:g}% level, a "
        f"change from low to high of so many standard deviations of the noise: {'; '.join(sizes)}"
    )
