"""Where a worker keeps a job between two batches, with all that it has built for them to share."""

import threading
from collections.abc import Hashable

from .. import _core
from .._base.platform import after_fork

_SECONDS = 20.0
"""Nobody tells a worker that a call has ended, so a job that is not asked for is let go."""
_MOST_CALLS = 2


class JobCache:
    """A job is taken out while a thread works on it, and does not come back after a failure."""

    def __init__(self) -> None:
        self.clear()

    def clear(self) -> None:
        self._lock = threading.Lock()
        self._kept: dict[threading.Timer, tuple[Hashable, _core.Job]] = {}

    def __len__(self) -> int:
        return len(self._kept)

    def take(self, key: Hashable) -> _core.Job | None:
        with self._lock:
            timers = [timer for timer, (own, _) in self._kept.items() if own == key]
            return self._remove(timers[-1]) if timers else None

    def put(self, key: Hashable, job: _core.Job) -> None:
        def expire() -> None:
            with self._lock:
                self._kept.pop(timer, None)

        timer = threading.Timer(_SECONDS, expire)
        timer.daemon = True
        with self._lock:
            self._kept[timer] = key, job
            while len({own for own, _ in self._kept.values()}) > _MOST_CALLS:
                self._remove(next(iter(self._kept)))
        timer.start()

    def _remove(self, timer: threading.Timer) -> _core.Job:
        timer.cancel()
        return self._kept.pop(timer)[1]


JOB_CACHE = JobCache()
after_fork(JOB_CACHE.clear)
