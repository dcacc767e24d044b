"""The canonical form of a design under a problem's group."""

import functools
from collections.abc import Sequence

import numpy as np

from . import _core
from ._arguments import IntArray
from ._conditions import Conditions, normal_form
from ._control import Control
from ._problem import Problem
from ._structure import extension_order, structure_of, sudoku_structure


def canonical_runs(
    runs: IntArray, levels: Sequence[int], problem: Problem | None, control: Control
) -> tuple[IntArray, int]:
    """The canonical member of the runs' class, and the order of their automorphism group."""
    if problem is not None and problem._is_sudoku:
        p = levels[0]
        merged, order = _canonical(
            p * runs[:, ::2] + runs[:, 1::2], sudoku_structure(p), [0, 1, 2], control
        )
        return np.stack(np.divmod(merged, p), axis=2).reshape(-1, 6), order
    return _canonical(runs, *_structure(tuple(levels), problem), control)


def in_standard_order(runs: IntArray, levels: Sequence[int]) -> IntArray:
    """With the factors by level count, so that canonical forms can be compared across orders."""
    runs = runs[:, np.argsort(levels, kind="stable")]
    return np.take(runs, np.lexsort(runs.T), axis=0)


@functools.lru_cache(maxsize=16)
def _structure(
    levels: tuple[int, ...], problem: Problem | None
) -> tuple[_core.Structure, list[int]]:
    conditions = Conditions(levels, 0) if problem is None else normal_form(problem)
    order = extension_order(conditions)
    return structure_of(conditions, order), order


def _canonical(
    runs: IntArray, structure: _core.Structure, order: list[int], control: Control
) -> tuple[IntArray, int]:
    return _core.canonical(structure, order, runs[:, order], control)
