"""The search for the smallest size that has a design."""

import contextlib
import itertools
import math
import time
from typing import NoReturn

from .._base.memory import table_limit
from .._errors import IncompleteError, InfeasibleError, TooLargeError
from .budget import Budget
from .portfolio import Size, Sizes

_SIZES_CONSTRUCTED = 64


def most_runs(sizes: Sizes) -> int:
    return min(2**24, int(table_limit() / (64 * len(sizes.goal.levels))))


def smallest(sizes: Sizes, least: int, budget: Budget, seconds: float) -> Size:
    """The first size from `least` on for which a design was found, once all before it are ruled
    out or the `seconds` are spent."""
    control, most = budget.control, most_runs(sizes)
    best = None
    deadline = time.monotonic() + budget.for_a_smaller_one
    with budget.stage(seconds):
        best = _constructed(sizes, least, most)
        for turn in itertools.count():
            below = best.runs - 1 if best else most
            candidates = list(itertools.islice(sizes.between(least, below), 2 ** min(turn + 1, 12)))
            if not candidates:
                break
            # The least sizes may be impossible and hard to refute, so larger ones get turns too.
            picks = {0, 1, 2, 3, *(2**k - 1 for k in range(13)), len(candidates) - 1}
            for size in (candidates[i] for i in sorted(picks) if i < len(candidates)):
                with control.limited(deadline - time.monotonic() if best else math.inf):
                    size.work()
                if size.design is not None:
                    best = size
                    break
    return best or _give_up(sizes, least, most, budget)


def _constructed(sizes: Sizes, least: int, most: int) -> Size | None:
    """Tries the first sizes, and then the multiples of the first by powers of its primes."""
    first = next(sizes.between(least, most), None)
    if first is None:
        return None
    step, whole = sizes.goal.conditions.size_step, math.prod(sizes.goal.levels)
    primes = math.lcm(*sizes.goal.levels)
    near = itertools.islice(sizes.between(least, most), _SIZES_CONSTRUCTED)
    far = (
        sizes[n]
        for n in range(first.runs, min(most, first.runs + 20_000 * step) + 1, step)
        if primes**24 % n == 0
    )
    candidates = itertools.chain(near, far, [sizes[whole]] if least <= whole <= most else [])
    # A construction suits forbidden points or included runs only by luck.
    for size in itertools.islice(candidates, 2 if sizes.goal.restricted else None):
        sizes.goal.control.check("constructing")
        size.construct(1)
        if size.design is not None:
            return size
    return None


def _give_up(sizes: Sizes, least: int, most: int, budget: Budget) -> NoReturn:
    if next(sizes.between(least, most), None):
        raise budget.nothing_found("a design")
    if sizes.goal.problem.max_replicates and not next(sizes.between(most, 2**62), None):
        raise InfeasibleError(
            "there is no design: every size that max_replicates allows is ruled out"
        )
    raise TooLargeError(f"every design has more than the limit of {most:,} runs")


def next_that_work(sizes: Sizes, runs: int, count: int = 2) -> list[int]:
    """Some larger sizes for which a brief search has a design in hand."""
    found: list[int] = []
    with contextlib.suppress(IncompleteError), sizes.goal.control.limited(2):
        for size in itertools.islice(sizes.between(runs + 1, most_runs(sizes)), 12):
            size.construct()
            size.work()
            if size.design is not None:
                found.append(size.runs)
            if len(found) == count:
                break
    return found


def rule_out_smaller(sizes: Sizes, least: int, runs: int, budget: Budget) -> None:
    """Gives the least sizes a brief refutation, to raise the lower bound."""
    with budget.stage():
        for size in sizes.between(least, runs - 1):
            budget.control.check(f"ruling out {size.runs} runs")
            size.refute()
            if not size.reason:
                break
