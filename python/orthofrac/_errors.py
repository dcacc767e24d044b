"""The package's exceptions."""

from typing import Any


class OrthofracError(Exception):
    """The base of every error that is not a bad argument."""


class InfeasibleError(OrthofracError):
    """It is proved that no such design exists."""


class IncompleteError(OrthofracError):
    """A limit was reached before the answer was whole.

    Attributes
    ----------
    partial
        What had been found, in the form of the call's result. It is right as far as it goes.
    """

    def __init__(self, message: str = "", partial: Any = None) -> None:
        super().__init__(message)
        self.partial = partial


class TooLargeError(OrthofracError):
    """The request is past a stated limit, or its answer does not fit in int64."""


class MemoryLimitError(IncompleteError, TooLargeError):
    """The limit that came first was that on memory."""


class CheckpointError(OrthofracError):
    """A checkpoint is damaged, belongs to another call, is in use, or cannot be written."""


class EngineError(OrthofracError):
    """4ti2 or an executor could not be started, failed, or gave an answer that failed its check."""


class ConnectivityWarning(UserWarning):
    """It is not proved that a chain or walk can reach every design of the fiber."""
