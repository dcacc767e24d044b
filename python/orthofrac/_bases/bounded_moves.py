"""Moves that remember the bound on the counts for which they were made."""

from typing import Any

import numpy as np

from .._base.arguments import UNBOUNDED, IntArray


class BoundedMoves(np.ndarray[Any, np.dtype[np.int64]]):
    """An array of moves, whose slices, copies and pickles keep `max_replicates`."""

    max_replicates: int

    @staticmethod
    def of(moves: IntArray, max_replicates: int) -> "BoundedMoves":
        bounded = moves.view(BoundedMoves)
        bounded.max_replicates = min(max_replicates, UNBOUNDED)
        return bounded

    def __array_finalize__(self, source: object) -> None:
        self.max_replicates = getattr(source, "max_replicates", UNBOUNDED)

    def __array_wrap__(self, array: Any, context: Any = None, return_scalar: bool = False) -> Any:
        """A sum or a comparison is no list of moves."""
        return array[()] if return_scalar else np.asarray(array)

    def __reduce__(self) -> tuple[Any, ...]:
        return BoundedMoves.of, (np.asarray(self), self.max_replicates)
