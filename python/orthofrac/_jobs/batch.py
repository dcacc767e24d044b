"""A batch of a job, as a worker gets it and answers it."""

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
from .job_cache import JOB_CACHE
from .spec import JobSpec


class Batch(NamedTuple):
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


def work_on(batch: Batch) -> Outcome:
    """What a worker runs."""
    if batch.version != version():
        raise EngineError(
            f"the worker on {socket.gethostname()} has another version of orthofrac ({version()}, "
            f"and the caller {batch.version}); install the same everywhere"
        )
    start = time.monotonic()
    control = Control(None, batch.threads, False, batch.memory_limit)
    key = batch.spec.ticket[0], control.threads
    try:
        job = JOB_CACHE.take(key) or batch.spec.start(control)
        data = job.work_on(batch.tasks, batch.seconds, control)
    except (IncompleteError, MemoryError):
        reason = control.shortage or control.refusal or "memory ran out"
        raise MemoryLimitError(f"on a worker, {reason}") from None
    JOB_CACHE.put(key, job)
    worker = f"{socket.gethostname()} {os.getpid()} {threading.get_ident()}"
    seconds = time.monotonic() - start
    return Outcome(data, worker, seconds, early=seconds < batch.seconds / 2)
