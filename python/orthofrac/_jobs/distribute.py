"""Lends a job's tasks to the workers of an executor, a slice of time at once.

A worker returns its results and the tasks that it did not reach, which are dealt out again. So
nothing need be known about the sizes of the tasks, and a batch may be run twice without harm.
"""

import itertools
import secrets
import time
from collections import deque

from .. import _core
from .._base.control import Control
from .._errors import MemoryLimitError
from .batch import Batch, version
from .dispatch import Dispatcher
from .recorder import Recorder
from .spec import JobSpec

_SHORTEST_SLICE, _LONGEST_SLICE = 0.2, 10.0  # seconds
_SLICE_SHARE = 0.08
"""Of the time so far. When tasks run short, workers may wait one slice for more."""
_BYTES_A_SECOND = 2e6
"""A large batch gets a longer slice, to be worth its journey."""
_FEWEST_TASKS = 8
_MOST_PIECES = 4096
_POLL = 0.05


class Distributor:
    def __init__(
        self, dispatcher: Dispatcher, spec: JobSpec[_core.Job], recorder: Recorder, control: Control
    ) -> None:
        self._dispatcher, self._spec, self._recorder, self._control = (
            dispatcher,
            spec,
            recorder,
            control,
        )
        self._call = secrets.token_hex(16)
        self._numbers = itertools.count(1)
        self._start = time.monotonic()
        self._workers: deque[str] = deque()
        self._most_tasks = _FEWEST_TASKS

    def finish(self) -> None:
        self._lend()
        while not self._recorder.job.finished():
            for number in self._dispatcher.wait(_POLL):
                self._take_back(number)
            self._control.check()
            self._lend()

    def _window(self) -> int:
        """How many batches to have out. An executor does not say how many workers it has, so this
        is twice as many as have answered lately, which doubles until they are all busy."""
        window = min(2 * len(set(self._workers)) + 2, _MOST_PIECES)
        while len(self._workers) > 4 * window:
            self._workers.popleft()
        return window

    def _lend(self) -> None:
        control, job = self._control, self._recorder.job
        for free in range(self._window() - len(self._dispatcher), 0, -1):
            number = next(self._numbers)
            with self._recorder.step():
                tasks = job.lend(number, max(free, 2), self._most_tasks, control)
            if tasks is None:
                return
            seconds = max(_SLICE_SHARE * (time.monotonic() - self._start), _SHORTEST_SLICE)
            seconds = min(max(seconds, len(tasks) / _BYTES_A_SECOND), _LONGEST_SLICE)
            seconds = max(min(seconds, control.seconds_left() / 3), _SHORTEST_SLICE)
            spec = self._spec.for_batch(self._call, number)
            batch = Batch(version(), spec, tasks, seconds, *control.for_workers)
            self._dispatcher.send(number, batch)

    def _take_back(self, number: int) -> None:
        try:
            outcome = self._dispatcher.collect(number)
        except MemoryLimitError:
            if self._recorder.job.abandon(number):
                return
            raise
        with self._recorder.step():
            self._recorder.job.take_back(number, outcome.data, self._control)
        self._workers.append(outcome.worker)
        self._most_tasks = (
            min(4 * self._most_tasks, 2**16)
            if outcome.early
            else max(self._most_tasks * 7 // 8, _FEWEST_TASKS)
        )
