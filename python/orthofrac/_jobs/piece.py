"""A piece of a job, as a worker gets it and answers it."""

import functools
import hashlib
import os
import socket
import threading
import time
from pathlib import Path
from typing import NamedTuple

from .. import _core
from .._base.control import Control
from .._errors import EngineError, IncompleteError, MemoryLimitError
from .shelf import SHELF
from .spec import JobSpec


class Piece(NamedTuple):
    version: str
    spec: JobSpec[_core.Job]
    tasks: bytes
    seconds: float
    threads: int
    memory_limit: float | str | None


class Outcome(NamedTuple):
    data: bytes
    worker: str
    seconds: float
    early: bool
    """Whether the tasks ran out long before the slice did."""


@functools.cache
def version() -> str:
    """A digest of the sources. Two builds with one version number may still differ."""
    digest = hashlib.sha256(_core.source_digest().encode())
    for path in sorted(Path(__file__).parents[1].rglob("*.py")):
        digest.update(path.read_bytes())
    return digest.hexdigest()[:12]


def work_on(piece: Piece) -> Outcome:
    """What a worker runs."""
    if piece.version != version():
        raise EngineError(
            f"the worker on {socket.gethostname()} has another version of orthofrac ({version()}, "
            f"and the caller {piece.version}); install the same everywhere"
        )
    start = time.monotonic()
    control = Control(None, piece.threads, False, piece.memory_limit)
    key = piece.spec.ticket[0], control.threads
    try:
        job = SHELF.take(key) or piece.spec.start(control)
        data = job.work_on(piece.tasks, piece.seconds, control)
    except (IncompleteError, MemoryError):
        reason = control.shortage or control.refusal or "memory ran out"
        raise MemoryLimitError(f"on a worker, {reason}") from None
    SHELF.put(key, job)
    worker = f"{socket.gethostname()} {os.getpid()} {threading.get_ident()}"
    seconds = time.monotonic() - start
    return Outcome(data, worker, seconds, early=seconds < piece.seconds / 2)
