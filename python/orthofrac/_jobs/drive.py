"""Takes a job to its end, or to a limit."""

import contextlib
import os
from concurrent.futures import Executor
from dataclasses import dataclass

from .._base.control import Control
from .._base.platform import PathLike
from .._errors import IncompleteError, MemoryLimitError
from .checkpoint import Checkpoint
from .dispatch import Dispatcher
from .distribute import Distributor
from .recorder import Keep, Recorder
from .spec import JobSpec, JobType

_SLICE = 0.25
"""The seconds between two pauses, at which a job gives up its results and can be saved."""


@dataclass
class Driver:
    """Where a job is saved and where it runs. Making one checks both arguments."""

    checkpoint: PathLike | None
    executor: Executor | None

    def __post_init__(self) -> None:
        if not isinstance(self.checkpoint, str | os.PathLike | None):
            raise TypeError(f"checkpoint must be the path of a file, not {self.checkpoint!r}")
        if hasattr(self.executor, "get_executor"):  # a Dask client, which need not hash the batches
            self.executor = self.executor.get_executor(pure=False)  # type: ignore[union-attr]
        if not isinstance(self.executor, Executor | None):
            raise TypeError(
                "executor must be a concurrent.futures.Executor or a Dask client, "
                f"not {self.executor!r}"
            )

    def drive(
        self, spec: JobSpec[JobType], keep: Keep, control: Control
    ) -> tuple[JobType | None, bool]:
        """Gives `keep` all the results, those of earlier calls too, in parts and in no order.

        Returns the job, unless a limit came before it was made, and whether it is complete.
        """
        job = None
        with contextlib.ExitStack() as stack:
            file = None
            if self.checkpoint is not None:
                file = Checkpoint(self.checkpoint, spec.identity(), spec.describe())
                stack.enter_context(file)
                control.remedy = f"the same call goes on from the checkpoint {file.name}"
            try:
                recorder = Recorder(job := spec.start(control), keep, file)
                stack.callback(recorder.save)
                recorder.resume(control)
                if self.executor is not None:
                    with Dispatcher(self.executor) as dispatcher:
                        Distributor(dispatcher, spec, recorder, control).finish()
                while not job.finished():
                    control.check()
                    with recorder.step():
                        interruption = job.advance(_SLICE, control)
                    if interruption is not None:
                        raise interruption
            except IncompleteError as error:
                if isinstance(error, MemoryLimitError):
                    control.refusal = control.refusal or str(error)
                with contextlib.suppress(IncompleteError):
                    for rows in [] if job is None else job.take_results():
                        keep(rows)
                return job, False
        return job, True
