"""Where a long call's progress goes: to a callback, to a bar, or nowhere."""

import sys
from collections.abc import Callable
from typing import Any, NamedTuple, TypeAlias

_BAR_DELAY = 1.0  # seconds


class Progress(NamedTuple):
    """What a `progress` callback receives. The callback may raise to cancel the call."""

    stage: str
    """What is being done, in words. The wording may change."""
    done: int
    total: int | None
    """None where the stage's length is not known."""
    elapsed: float
    """Seconds since the call began."""


ProgressOption: TypeAlias = bool | Callable[[Progress], object] | None


def _has_display() -> bool:
    return "ipykernel" in sys.modules or bool(getattr(sys.stderr, "isatty", bool)())


def _new_bar(progress: Progress) -> Any:
    """tqdm's usual lock would fix the program's way to start processes, and may start one."""
    from tqdm.auto import tqdm
    from tqdm.std import TqdmDefaultWriteLock  # type: ignore[attr-defined]

    kind: Any = type("Bar", (tqdm,), {"monitor_interval": 0})
    kind.set_lock(TqdmDefaultWriteLock.th_lock)
    return kind(desc=progress.stage, total=progress.total, leave=False, unit="")


class Reporter:
    def __init__(self, option: ProgressOption) -> None:
        if not (option is None or isinstance(option, bool) or callable(option)):
            raise TypeError(f"progress must be True, False or a callback, not {option!r}")
        self._option = option
        self._bar: Any = None

    def show(self, progress: Progress) -> None:
        if callable(self._option):
            self._option(progress)
        elif self._option is not False and progress.elapsed >= _BAR_DELAY and _has_display():
            self._draw(progress)

    def close(self, last: Progress | None) -> None:
        """Only a callback is told of the end."""
        if self._bar is not None:
            self._bar.close()
        if last is not None and callable(self._option):
            self._option(last)

    def _draw(self, progress: Progress) -> None:
        if self._bar is None:
            self._bar = _new_bar(progress)
        self._bar.set_description_str(progress.stage, refresh=False)
        self._bar.total = progress.total
        self._bar.n = progress.done
        self._bar.refresh()
