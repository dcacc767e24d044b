"""A job as plain data: enough to make it again in another process, and to recognise it."""

import dataclasses
import hashlib
import json
from collections.abc import Callable
from typing import Any, Generic, TypeVar

import numpy as np

from .. import _core
from .._base.control import Control

JobType = TypeVar("JobType", bound=_core.Job, covariant=True)


@dataclasses.dataclass(frozen=True)
class JobSpec(Generic[JobType]):
    make: Callable[..., JobType]
    """It takes the arguments and `control`, and must be fit to pickle."""
    arguments: tuple[Any, ...]
    """All that the tasks and the results depend on. Checkpoints hold a hash of their values, in
    this order and with a dataclass's fields in theirs, so none may move."""
    describe: Callable[[], str] = str
    """For a person who finds the checkpoint."""
    ticket: tuple[str, int] = ("", 0)
    """On its way to a worker: the call and the batch. Dask would take two batches that look alike
    for one task, and cancel it for both."""

    def start(self, control: Control) -> JobType:
        return self.make(*self.arguments, control=control)

    def for_batch(self, call: str, number: int) -> "JobSpec[JobType]":
        return JobSpec(self.make, self.arguments, ticket=(call, number))

    def identity(self) -> bytes:
        return hashlib.sha256(json.dumps(_plain(self.arguments)).encode()).digest()


def _plain(value: Any) -> Any:
    if dataclasses.is_dataclass(value):
        return [_plain(getattr(value, field.name)) for field in dataclasses.fields(value)]
    if isinstance(value, np.ndarray):
        return [value.shape, value.ravel().tolist()]
    if isinstance(value, dict):
        return sorted(map(_plain, value.items()))
    if isinstance(value, tuple | list):
        return list(map(_plain, value))
    return int(value) if isinstance(value, np.integer) else value
