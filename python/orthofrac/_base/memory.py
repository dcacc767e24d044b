"""How much memory there is, and how much a call has taken."""

import contextlib
import functools
import math
import numbers
import re
import time
from collections.abc import Iterator

from .machine import allowances, resident

_DEFAULT_SHARE = 0.8
_RESERVE = 0.03
"""The part of the whole memory that must stay free, whoever takes the rest."""


def total() -> float:
    return min(allowance.size for allowance in allowances())


def available() -> float:
    return _available_in(int(time.monotonic() * 10), total())


@functools.lru_cache(maxsize=1)
def _available_in(_tenth_of_a_second: int, _total: float) -> float:
    return max(min(size - used() for size, used in allowances()), 0)


def table_limit() -> float:
    """The most bytes that one table may take, unless a call has a limit of its own."""
    return total() / 3


def _bytes(size: object) -> float:
    if isinstance(size, str):
        found = re.fullmatch(r"\s*(\d+\.?\d*)\s*(?:([kmgt])(i?))?b?\s*", size.lower())
        if not found:
            raise ValueError(f"memory_limit must read like 8GB or 512MiB, not {size!r}")
        power = " kmgt".index(found[2] or " ")
        count = float(found[1]) * math.pow(1024 if found[3] else 1000, power)
    elif isinstance(size, numbers.Real) and not isinstance(size, bool):
        count = float(size)
    else:
        raise TypeError(f"memory_limit must be a number of bytes or a text like 8GB, not {size!r}")
    if not count >= 1e6:
        raise ValueError(f"memory_limit must be at least 1MB, and {size!r} is {count:g} bytes")
    return count


class MemoryWatch:
    """Compares the growth of the process since a call began with that call's limit."""

    def __init__(self, limit: float | str | None) -> None:
        self._free_at_start = available()
        self._limit = _DEFAULT_SHARE * self._free_at_start if limit is None else _bytes(limit)
        self.table = min(self._limit / 2, table_limit() if limit is None else total())
        """The most for one table. It may be copied as it grows."""
        self._held_at_start = resident()

    @contextlib.contextmanager
    def paused(self) -> Iterator[None]:
        """What the process takes meanwhile is not the call's."""
        before = resident()
        yield
        self._held_at_start += resident() - before

    def complaint(self) -> str | None:
        taken = resident() - self._held_at_start
        if taken > self._limit:
            return f"the call has taken {taken / 1e9:.3g} GB, and may take {self._limit / 1e9:.3g}"
        if (free := available()) < min(_RESERVE * total(), self._free_at_start / 2):
            return f"the machine has only {free / 1e9:.3g} GB left"
        return None
