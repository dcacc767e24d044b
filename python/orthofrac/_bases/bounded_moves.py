"""Moves that remember the bound on the counts for which they were made."""

from typing import Any, Self

import numpy as np

from .._base.arguments import UNBOUNDED, IntArray


class BoundedMoves(np.ndarray[Any, np.dtype[np.int64]]):
    """What :func:`markov_basis` returns under `max_replicates`: an array that knows this bound, as
    do its slices and copies. :func:`walk` keeps to it."""

    max_replicates: int

    def __new__(cls, moves: IntArray, max_replicates: int) -> Self:
        bounded = moves.view(cls)
        bounded.max_replicates = min(max_replicates, UNBOUNDED)
        return bounded

    def __array_finalize__(self, source: object) -> None:
        self.max_replicates = getattr(source, "max_replicates", UNBOUNDED)

    def __array_wrap__(self, array: Any, context: Any = None, return_scalar: bool = False) -> Any:
        """A sum or a comparison is no list of moves."""
        return array[()] if return_scalar else np.asarray(array)

    def __reduce__(self) -> tuple[Any, ...]:
        return BoundedMoves, (np.asarray(self), self.max_replicates)
