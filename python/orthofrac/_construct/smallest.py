"""The search for the smallest size that has a design."""

import contextlib
import itertools
import math
import time
from typing import NoReturn

from .._errors import IncompleteError, InfeasibleError, TooLargeError
from .._memory import table_limit
from .portfolio import Size, Sizes

_SIZES_CONSTRUCTED = 64


def most_runs(sizes: Sizes) -> int:
    return min(2**24, int(table_limit() / (64 * len(sizes.task.levels))))


def smallest(sizes: Sizes, patience: float, share: float) -> Size:
    """The least size for which a design was found.

    It goes on until all smaller ones are ruled out, or for `patience` seconds; with a design in
    hand, for only a `share` of them.
    """
    control, most = sizes.task.control, most_runs(sizes)
    best = None
    deadline = time.monotonic() + share * patience
    with contextlib.suppress(IncompleteError), control.limited(patience):
        best = _constructed(sizes, most)
        for turn in itertools.count():
            below = best.runs - 1 if best else most
            candidates = list(itertools.islice(sizes.between(1, below), 2 ** min(turn + 1, 12)))
            if not candidates:
                break
            # The least sizes may be impossible and hard to refute, so larger ones get turns too.
            picks = {0, 1, 2, 3, *(2**k - 1 for k in range(13)), len(candidates) - 1}
            for size in (candidates[i] for i in sorted(picks) if i < len(candidates)):
                with control.limited(deadline - time.monotonic() if best else patience):
                    size.work()
                if size.design is not None:
                    best = size
                    break
    return best or _give_up(sizes, most)


def _constructed(sizes: Sizes, most: int) -> Size | None:
    """Tries the first sizes, and then the multiples of the first by powers of its primes."""
    first = next(sizes.between(1, most), None)
    if first is None:
        return None
    step, whole = sizes.task.conditions.size_step(), math.prod(sizes.task.levels)
    primes = math.lcm(*sizes.task.levels)
    near = itertools.islice(sizes.between(1, most), _SIZES_CONSTRUCTED)
    far = (
        sizes[n]
        for n in range(first.runs, min(most, first.runs + 20_000 * step) + 1, step)
        if primes**24 % n == 0
    )
    candidates = itertools.chain(near, far, [sizes[whole]] if whole <= most else [])
    # A construction suits forbidden points or included runs only by luck.
    for size in itertools.islice(candidates, 2 if sizes.task.restricted else None):
        size.construct(1)
        if size.design is not None:
            return size
    return None


def _give_up(sizes: Sizes, most: int) -> NoReturn:
    if next(sizes.between(1, most), None):
        raise IncompleteError(
            "no design was found in time, and it is not proved that there is none; "
            "allow more with time_limit="
        )
    if sizes.task.problem.max_replicates and not next(sizes.between(most, 2**62), None):
        raise InfeasibleError(
            "there is no design: every size that max_replicates allows is ruled out"
        )
    raise TooLargeError(f"every design has more than the limit of {most:,} runs")


def next_that_work(sizes: Sizes, runs: int, count: int = 2) -> list[int]:
    """Some larger sizes for which a brief search has a design in hand."""
    found: list[int] = []
    with contextlib.suppress(IncompleteError), sizes.task.control.limited(2):
        for size in itertools.islice(sizes.between(runs + 1, most_runs(sizes)), 12):
            size.construct()
            size.work()
            if size.design is not None:
                found.append(size.runs)
            if len(found) == count:
                break
    return found


def size_lower_bound(sizes: Sizes, runs: int) -> int:
    """A lower bound on the size of an exact design. A few smaller sizes get a brief refutation."""
    with contextlib.suppress(IncompleteError):
        for size in sizes.between(1, runs - 1):
            size.refute()
            if not size.reason:
                break
    return next((size.runs for size in sizes.between(1, 2**62)), runs)
