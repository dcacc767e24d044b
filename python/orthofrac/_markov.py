"""Markov bases: the moves between designs."""

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._arguments import IntArray, choice, integer
from ._control import Control, ProgressOption
from ._engines import ENGINES, fourti2_worker, plain_matrix
from ._errors import IncompleteError
from ._matrices import basis_equations
from ._problem import Problem


def markov_basis(
    system: Problem | ArrayLike,
    *,
    form: str = "auto",
    engine: str = "auto",
    runs: int | None = None,
    keep_size: bool = True,
    time_limit: float | None = None,
    threads: int | None = None,
    progress: ProgressOption = None,
) -> IntArray:
    """Moves that connect all the designs of each size, without a negative count on the way.

    A minimal Markov basis is not unique. With `forbid`, the moves avoid the forbidden points. With
    `max_replicates`, they connect the designs within that bound, which takes more moves and far
    longer; pass the bound to :func:`walk` as `upper`.

    Parameters
    ----------
    system
        A Problem, or an integer matrix A for the fibers {y ≥ 0 : A y = b}.
    form
        As for :func:`hilbert_basis`.
    engine
        "4ti2", which is the only Markov engine and uses one thread.
    runs
        Keep only the moves that fit within the margins of a design of this many runs. They
        connect those designs.
    keep_size
        False gives the moves of Ã, which connect the designs of all sizes.
    time_limit, threads, progress
        As for :func:`hilbert_basis`.

    Returns
    -------
    ndarray
        One move a row, with its first non-zero entry positive; by increasing sum of magnitudes,
        and then in decreasing lexicographic order.
    """
    if choice("engine", engine, ENGINES) == "native":
        raise ValueError("engine must be '4ti2' or 'auto': there is no native Markov engine")
    if runs is not None:
        runs = integer("runs", runs, 0)
        if not keep_size:
            raise ValueError("runs needs keep_size=True: the designs of one size keep it")
    if not isinstance(system, Problem) and (runs is not None or not keep_size):
        raise ValueError("runs and keep_size need a Problem; a matrix is taken as it is")
    with Control(time_limit, threads, progress) as control:
        if isinstance(system, Problem):
            moves = _problem_moves(system, form, keep_size, control)
            if runs is not None:
                moves = _fitting(moves, system, runs)
        else:
            equations = plain_matrix(system, form)
            moves = _solve(equations, equations.shape[1], control)
    return _ordered(moves)


def _solve(equations: IntArray, width: int, control: Control) -> IntArray:
    try:
        return _core.markov(equations, fourti2_worker(), control)
    except IncompleteError:
        raise control.incomplete("the Markov basis", np.empty((0, width), np.int64)) from None


def _problem_moves(problem: Problem, form: str, keep_size: bool, control: Control) -> IntArray:
    equations = basis_equations(problem, form, homogeneous=not keep_size)
    allowed = problem.allowed()
    points, count = len(allowed), int(allowed.sum())
    if keep_size and (equations < 0).any():  # cyclotomic rows leave the size free
        equations = np.vstack([equations, np.ones(points, np.int64)])
    equations = np.delete(equations, np.flatnonzero(~allowed), axis=1)
    if problem.max_replicates is not None:
        # A slack for each point turns its bound into an equation (the Lawrence lifting).
        slack = np.eye(count, dtype=np.int64)
        bounded = np.eye(count, equations.shape[1], dtype=np.int64)
        equations = np.block([[equations, np.zeros_like(equations[:, :count])], [bounded, slack]])
    found = _solve(equations, points, control)
    moves = np.zeros((len(found), points), np.int64)
    moves[:, allowed] = found[:, :count]
    if problem.max_replicates is not None:
        moves = moves[(np.abs(moves) <= problem.max_replicates).all(axis=1)]
    return moves


def _fitting(moves: IntArray, problem: Problem, runs: int) -> IntArray:
    """The moves whose runs fit within the margins of a design of that size."""
    rows = basis_equations(problem, "auto", homogeneous=False)
    margins = rows[(rows >= 0).all(axis=1)]
    parts = margins.shape[1] // margins.sum(axis=1)
    if any(runs % k for k in parts.tolist()):
        return moves[:0]
    added = np.maximum(moves, 0)
    fits = ((added @ margins.T) * parts <= runs).all(axis=1)
    return np.compress(fits, moves, axis=0)


def _ordered(moves: IntArray) -> IntArray:
    if not moves.size:
        return moves
    leading = moves[np.arange(len(moves)), (moves != 0).argmax(axis=1)]
    moves = moves * np.sign(leading)[:, None]
    order = np.lexsort([*(-moves.T[::-1]), np.abs(moves).sum(axis=1, dtype=float)])
    return np.take(moves, order, axis=0)
