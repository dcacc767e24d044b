"""The number of designs of every size at once."""

import dataclasses
import functools
import itertools
import math
from collections.abc import Sequence
from concurrent.futures import Executor
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._base.arguments import IntArray, integer
from .._base.control import Control
from .._base.numbers import divisors
from .._base.platform import PathLike
from .._base.progress import ProgressOption
from .._jobs.drive import Driver
from .._jobs.spec import JobSpec
from .._problem.conditions import normal_form
from .._problem.problem import Problem, require_problem
from .count import count_of, series_equations

Coefficients = NDArray[Any]
"""Of a polynomial, as Python's integers, from the constant on."""


@dataclasses.dataclass(frozen=True)
class CountSeries:
    """What :func:`count_series` returns. Called with a number of runs, it gives the count.

    The count for `step` × k runs is the coefficient of t^k in the generating function, which is the
    `numerator` over the product of 1 − t^d for each d in the `denominator`. Other sizes have no
    design, and 0 runs have the empty one.
    """

    step: int
    numerator: tuple[int, ...]
    """Its coefficients, from the constant on."""
    denominator: tuple[int, ...]

    def __call__(self, runs: int) -> int:
        k, rest = divmod(integer("runs", runs, 0), self.step)
        if rest:
            return 0
        above, below = np.array(self.numerator, object), _product(self.denominator)
        while k and len(above):  # Bostan and Mori: with t and -t, the denominator is even
            mirrored = below * np.resize([1, -1], len(below))
            above = np.convolve(above, mirrored)[k % 2 :: 2]
            below, k = np.convolve(below, mirrored)[::2], k // 2
        return int(above[0]) if len(above) else 0

    @property
    def period(self) -> int:
        """In runs. The count is one polynomial on all the sizes that differ by multiples of it."""
        return self.step * math.lcm(*self.denominator)

    def polynomial(self, runs: int = 0) -> tuple[Fraction, ...]:
        """The polynomial in the number of runs that gives the count at this size, and at those a
        multiple of the `period` away: its coefficients, from the constant on.

        Where the designs are finitely many it is 0, and holds only beyond the last.
        """
        first = integer("runs", runs, 0) % self.period + self.period
        sizes = [first + k * self.period for k in range(len(self.denominator))]
        differences, result = (
            np.array([Fraction(self(size)) for size in sizes]),
            np.zeros(0, object),
        )
        leading = []
        for k in range(1, len(sizes) + 1):  # Newton's divided differences
            leading.append(differences[0])
            differences = np.diff(differences) / (k * self.period)
        for size, value in zip(sizes[::-1], leading[::-1], strict=True):
            result = np.append(value, result) - size * np.append(result, 0)
        return tuple(map(Fraction, np.trim_zeros(result, "b"))) or (Fraction(0),)

    def __str__(self) -> str:
        def power(k: int) -> str:
            return "t" if k == 1 else f"t^{k}"

        terms = [
            f"{'-' if c < 0 else '+'} "
            + " ".join([str(abs(c))] * (abs(c) > 1 or not k) + [power(k)] * (k > 0))
            for k, c in enumerate(self.numerator)
            if c
        ]
        factors = [
            f"(1 - {power(d)})" + f"^{times}" * (times > 1)
            for d, same in itertools.groupby(self.denominator)
            for times in [len(list(same))]
        ]
        above = " ".join(terms).removeprefix("+ ")
        whole = f"({above}) / ({' '.join(factors)})" if factors else above
        return f"{whole}, where t stands for {self.step} run{'s' * (self.step > 1)}"


def count_series(
    problem: Problem,
    *,
    time_limit: float | None = None,
    threads: int | None = None,
    progress: ProgressOption = None,
    memory_limit: float | str | None = None,
    checkpoint: PathLike | None = None,
    executor: Executor | None = None,
) -> CountSeries:
    """The number of designs of every size, as a generating function and a quasi-polynomial.

    It sums over the corners of the polytope of the designs, and is in reach for about 36 points.
    With `max_replicates` the sizes are finitely many, and each is counted. The options are as for
    :func:`hilbert_basis`.
    """
    require_problem(problem)
    driver = Driver(checkpoint, executor)
    if problem.max_replicates and checkpoint is not None:
        raise ValueError(
            "with max_replicates each size is a job of its own; to keep checkpoints, call "
            "count_designs for each"
        )
    with (
        Control(time_limit, threads, progress, memory_limit) as control,
        control.computing("the series", None),
    ):
        if problem.max_replicates:
            return _size_by_size(problem, problem.max_replicates, driver, control)
        spec = JobSpec(_series, (series_equations(problem),), lambda: f"the series of {problem!r}")
        job, complete = driver.drive(spec, lambda _: None, control)
        if job is None or not complete:
            raise control.incomplete("the series", None)
        return _from_counts(job.step() or 1, job.counts(), job.poles())


def _series(equations: IntArray, *, control: Control) -> _core.Series:
    return _core.Series(equations, control)


def _size_by_size(problem: Problem, most: int, driver: Driver, control: Control) -> CountSeries:
    step = normal_form(problem, control).size_step if problem._equations() is None else 1
    sizes = range(step, most * int(problem.allowed().sum()) + 1, step)
    counts = [1, *(count_of(problem, runs, driver, control) for runs in control.checked(sizes))]
    return CountSeries(step, tuple(np.trim_zeros(counts)), ())


def _product(exponents: Sequence[int]) -> Coefficients:
    """Of 1 - t^d, for each d."""
    result = np.ones(1, object)
    for d in exponents:
        result = np.append(result, [0] * d) - np.append([0] * d, result)
    return result


def _from_counts(step: int, counts: list[int], poles: dict[int, int]) -> CountSeries:
    """`poles` may be too high. Those that the numerator cancels are taken out."""
    above = np.array(counts, object)
    for q, order in poles.items():
        for _ in range(order):
            above = np.convolve(above, _cyclotomic(q))[: len(counts)]
    left = dict(poles)
    for q in poles:
        while left[q] and (quotient := _quotient(above, _cyclotomic(q))) is not None:
            above, left[q] = quotient, left[q] - 1
    exponents = []
    while d := max((q for q in left if left[q]), default=0):
        exponents.append(d)
        for q in divisors(d):
            if left.get(q):
                left[q] -= 1
            else:
                above = np.convolve(above, _cyclotomic(q))
    return CountSeries(step, tuple(map(int, np.trim_zeros(above, "b"))), tuple(sorted(exponents)))


@functools.cache
def _cyclotomic(q: int) -> Coefficients:
    """With the constant 1, so that those of the divisors of d multiply to 1 - t^d."""
    result: Coefficients | None = _product([q])
    for d in divisors(q)[:-1]:
        result = _quotient(np.asarray(result), _cyclotomic(d))
    return np.asarray(result)


def _quotient(above: Coefficients, below: Coefficients) -> Coefficients | None:
    """None unless it is exact. The divisor's constant is 1."""
    rest, size = above.copy(), len(above) - len(below) + 1
    for k in range(size):
        rest[k + 1 : k + len(below)] -= rest[k] * below[1:]
    return None if size < 1 or rest[size:].any() else rest[:size]
