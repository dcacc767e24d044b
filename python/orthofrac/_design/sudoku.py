"""Sudoku grids as fractions of a full factorial."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._base.arguments import IntArray, int_array, integer
from .._problem.problem import Problem
from .design import Design

_NAMES = ("R1", "R2", "C1", "C2", "S1", "S2")
_CELLS_ROWS_COLUMNS_BOXES = ((0, 1, 2, 3), (0, 1, 4, 5), (2, 3, 4, 5), (0, 2, 4, 5))


class Sudoku(Problem):
    """The problem that :func:`sudoku` returns. Its designs of p⁴ runs are the grids."""

    _is_sudoku = True

    def __init__(self, p: int) -> None:
        factors = dict.fromkeys(_NAMES, range(integer("p", p, 2)))
        super().__init__(factors, projections=_CELLS_ROWS_COLUMNS_BOXES)

    def from_grid(self, grid: ArrayLike) -> Design:
        """The design of a p² × p² grid of the symbols 1..p². It need not be a valid sudoku."""
        side = self.levels[0] ** 2
        cells = int_array("grid", grid, 2)
        if cells.shape != (side, side):
            raise ValueError(f"grid must have shape {(side, side)}, not {cells.shape}")
        if cells.min() < 1 or cells.max() > side:
            raise ValueError(
                f"grid must hold the symbols 1 to {side}, not {cells.min()} to {cells.max()}"
            )
        points = np.arange(side**2) * side + cells.reshape(-1) - 1
        return Design(np.stack(np.unravel_index(points, self.levels), axis=1), self)

    def to_grid(self, design: Design | ArrayLike) -> IntArray:
        """The grid of a Design, or of a counting function, that has one run in each cell."""
        if not isinstance(design, Design):
            design = Design.from_counts(self, design)
        if design.levels != self.levels:
            raise ValueError(f"design must have the levels {self.levels}, not {design.levels}")
        side = self.levels[0] ** 2
        cells, symbols = np.divmod(np.ravel_multi_index(tuple(design.array.T), self.levels), side)
        if not np.array_equal(np.sort(cells), np.arange(side**2)):
            raise ValueError("design must have exactly one run in each cell of the grid")
        grid: IntArray = symbols[np.argsort(cells)].reshape(side, side) + 1
        return grid

    def _partitions(self) -> tuple[IntArray, list[int]]:
        r1, r2, c1, c2, s1, s2 = self.points().T
        p = self.levels[0]
        return np.array([r1, c1, p * r1 + r2, p * c1 + c2, p * s1 + s2]), [0, 0, 1, 1, 2]

    def _arguments(self) -> dict[str, Any]:
        return {"p": self.levels[0]}


def sudoku(p: int) -> Sudoku:
    """The p² × p² sudoku grid as a problem.

    The factors R1, R2, C1, C2, S1 and S2 have p levels each: row = p·R1 + R2, column = p·C1 + C2
    and symbol − 1 = p·S1 + S2. The problem's group is the usual one: it permutes symbols, bands,
    stacks, and the rows or columns within one, and transposes.
    """
    return Sudoku(p)
