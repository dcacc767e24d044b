"""The limits, threads and progress report of a long call."""

import contextlib
import math
import numbers
import os
import time
from collections.abc import Iterable, Iterator
from typing import Self, TypeVar

from .._errors import IncompleteError, MemoryLimitError
from .arguments import choice, integer
from .machine import cores
from .memory import MemoryWatch
from .progress import Progress, ProgressOption, Reporter

_REPORT_INTERVAL = 0.05  # seconds
_MOST_THREADS = 1024
_REFUSED = "the system gives this process no more"
_PARTIAL = "the error's .partial holds what was found"
OVERTIME = 0.4
"""The seconds past the time limit in which what was found is checked and handed over."""

Item = TypeVar("Item")


class Control:
    """Carries a call's options to the core, and its progress back. Use it in a `with` block."""

    def __init__(
        self,
        time_limit: float | None = None,
        threads: int | None = None,
        progress: ProgressOption = None,
        memory_limit: float | str | None = None,
    ) -> None:
        if time_limit is not None:
            if isinstance(time_limit, bool) or not isinstance(time_limit, numbers.Real):
                raise TypeError(f"time_limit must be a number of seconds, not {time_limit!r}")
            if not float(time_limit) >= 0:
                raise ValueError(f"time_limit must be at least 0 seconds, not {time_limit}")
        self._reporter = Reporter(progress)
        self.threads = min(
            cores() if threads is None else integer("threads", threads, 1), _MOST_THREADS
        )
        self._watch: MemoryWatch | None = MemoryWatch(memory_limit)
        self.memory = self._watch.table
        """The bytes that one table may take."""
        self.for_workers = 1 if threads is None else self.threads, memory_limit
        """The threads and the memory limit of each batch that an executor runs."""
        self.refusal: str | None = None
        """Why a table was last refused. Another method may do without it."""
        self.shortage: str | None = None
        """Why memory has run out for the whole call, if it has."""
        self.remedy = _PARTIAL
        self.stage = "preparing", 0, 0
        kernels = os.environ.get("ORTHOFRAC_KERNELS") or "auto"
        self.scalar = choice("ORTHOFRAC_KERNELS", kernels, ("auto", "scalar")) == "scalar"
        self._time_limit = math.inf if time_limit is None else float(time_limit)
        self.reserved = 0.0
        """The seconds that are kept from the search, for gathering what it has found."""
        self._start = time.monotonic()
        self._next_report = self._start + _REPORT_INTERVAL

    def __enter__(self) -> Self:
        return self

    def __exit__(self, _: object, failure: BaseException | None, __: object) -> None:
        self._reporter.close(None if failure else Progress("finished", 1, 1, self._elapsed()))
        if isinstance(failure, MemoryError):
            raise MemoryLimitError(f"memory ran out: {_REFUSED}") from None

    def _elapsed(self) -> float:
        return time.monotonic() - self._start

    def seconds_left(self) -> float:
        """Negative past the limit."""
        return self._time_limit - self.reserved - self._elapsed()

    def memory_ran_out(self) -> bool:
        """Looks at the memory, and keeps the reason in `shortage`."""
        if self._watch is not None and self.shortage is None:
            self.shortage = self._watch.complaint()
        return self.shortage is not None

    @contextlib.contextmanager
    def overtime(self, seconds: float = OVERTIME) -> Iterator[None]:
        """For handing over what was found: allows some more time, whatever the memory."""
        limits = self._time_limit, self._watch, self.shortage
        self._time_limit, self._watch, self.shortage = self._time_limit + seconds, None, None
        try:
            yield
        finally:
            self._time_limit, self._watch, self.shortage = limits

    @contextlib.contextmanager
    def paused(self) -> Iterator[None]:
        """Stops the clock, and the watch on memory."""
        since = time.monotonic()
        with contextlib.nullcontext() if self._watch is None else self._watch.paused():
            yield
        self._start += time.monotonic() - since

    @contextlib.contextmanager
    def on_one_thread(self) -> Iterator[None]:
        """For a search that is cut short, and whose outcome must not depend on timing."""
        threads, self.threads = self.threads, 1
        try:
            yield
        finally:
            self.threads = threads

    @contextlib.contextmanager
    def limited(self, seconds: float) -> Iterator[None]:
        """A shorter time limit for one stage."""
        whole = self._time_limit
        self._time_limit = min(whole, self._elapsed() + seconds)
        try:
            yield
        finally:
            self._time_limit = whole

    def check(self, stage: str | None = None) -> None:
        """For loops in Python: reports progress, and raises if time or memory has run out."""
        if time.monotonic() >= self._next_report:
            self.report(*(self.stage if stage is None else (stage, 0, 0)))
            self.memory_ran_out()
            self._next_report = time.monotonic() + _REPORT_INTERVAL
        if self.shortage or self.seconds_left() <= 0:
            raise self.incomplete("the search", None)

    def checked(self, items: Iterable[Item], stage: str | None = None) -> Iterator[Item]:
        """The items, with a check before each."""
        for item in items:
            self.check(stage)
            yield item

    def incomplete(self, what: str, partial: object) -> IncompleteError:
        """The error for the limit that came first."""
        remedy = "" if partial is None and self.remedy == _PARTIAL else f"; {self.remedy}"
        if reason := self.shortage or (self.seconds_left() > 0 and self.refusal):
            return MemoryLimitError(
                f"memory ran out before {what} was complete: {reason}{remedy}", partial
            )
        return IncompleteError(
            f"the time limit of {self._time_limit:g} s was reached before {what} was complete"
            + remedy,
            partial,
        )

    @contextlib.contextmanager
    def computing(self, what: str, partial: object, *, only_limits: bool = False) -> Iterator[None]:
        """If a limit ends the block, the error names `what`, and holds `partial`. With
        `only_limits`, an IncompleteError that no limit caused keeps its own words."""
        try:
            yield
        except (IncompleteError, MemoryError) as error:
            if only_limits and type(error) is IncompleteError and self.seconds_left() > 0:
                raise
            self.shortage = _REFUSED if isinstance(error, MemoryError) else self.shortage
            raise self.incomplete(what, partial) from None

    def enter(self, stage: str, done: int, total: int) -> None:
        """Notes where the work stands, for the next report."""
        if stage != "preparing":  # as each slice of a job begins by saying
            self.stage = stage, done, total

    def report(self, stage: str, done: int, total: int) -> None:
        """Called by the core, a few times a second."""
        self.enter(stage, done, total)
        stage, done, total = self.stage
        self._reporter.show(Progress(stage, done, total or None, self._elapsed()))
