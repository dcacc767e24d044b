"""Takes batches to an executor and brings back their outcomes, or says how the executor failed."""

import concurrent.futures as futures
import contextlib
import os
import tempfile
from pathlib import Path
from typing import Self

from .._base.platform import open_descriptor
from .._errors import EngineError, OrthofracError
from .batch import Batch, Outcome, work_on


def _work_into(batch: Batch, file: Path) -> Outcome:
    """Leaves the outcome's data in the caller's file, if it can.

    The workers of a process pool answer through one pipe. If one dies halfway through a long
    answer, the pool waits for the rest for ever, and cannot even be shut down. A short answer is
    written whole or not at all.
    """
    outcome = work_on(batch)
    try:
        with open(open_descriptor(file, os.O_WRONLY, follow_links=False), "wb") as stream:
            stream.write(outcome.data)
    except OSError:
        return outcome
    return outcome._replace(data=b"")


def _new_file() -> Path | None:
    try:
        descriptor, name = tempfile.mkstemp(prefix="orthofrac-")
    except OSError:
        return None
    os.close(descriptor)
    return Path(name)


class Dispatcher:
    """Use it in a `with` block, which takes back the batches that are still out."""

    def __init__(self, executor: futures.Executor) -> None:
        self._executor = executor
        self._out: dict[int, futures.Future[Outcome]] = {}
        self._files: dict[int, Path] = {}
        self._broken = False

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        # A broken pool is failing them itself, and on Python 3.11 a cancelled one would stop it
        # before it has ended its workers.
        if not self._broken:
            for future in self._out.values():
                future.cancel()
        for number in list(self._files):
            self._remove_file(number)

    def __len__(self) -> int:
        return len(self._out)

    def send(self, number: int, batch: Batch) -> None:
        try:
            if isinstance(self._executor, futures.ProcessPoolExecutor) and (file := _new_file()):
                self._files[number] = file
                self._out[number] = self._executor.submit(_work_into, batch, file)
            else:
                self._out[number] = self._executor.submit(work_on, batch)
        except Exception as error:
            raise self._failure(error) from error

    def wait(self, seconds: float) -> list[int]:
        """The batches that have come back, or have been cancelled."""
        futures.wait(self._out.values(), seconds, futures.FIRST_COMPLETED)
        # That misses a cancelled one until its executor looks at it, which may be never.
        return [number for number, future in self._out.items() if future.done()]

    def collect(self, number: int) -> Outcome:
        try:
            outcome = self._out.pop(number).result()
            return outcome._replace(data=outcome.data or self._files[number].read_bytes())
        except OrthofracError:
            raise
        except Exception as error:
            raise self._failure(error) from error
        finally:
            self._remove_file(number)

    def _remove_file(self, number: int) -> None:
        if file := self._files.pop(number, None):
            with contextlib.suppress(OSError):
                file.unlink()

    def _failure(self, error: Exception) -> EngineError:
        self._broken = isinstance(error, futures.BrokenExecutor)
        if isinstance(error, futures.CancelledError):
            return EngineError(
                "the executor cancelled a batch; it may have been shut down, or lost its scheduler"
            )
        return EngineError(f"the executor failed with {type(error).__name__}: {error}")
