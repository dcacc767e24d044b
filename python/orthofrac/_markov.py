"""Markov bases: the moves between designs."""

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._arguments import UNBOUNDED, IntArray, choice
from ._conditions import normal_form
from ._control import Control, ProgressOption
from ._engines import ENGINES, fourti2_worker, plain_matrix
from ._errors import IncompleteError
from ._matrices import basis_equations, cyclotomic_matrix, fiber_equations
from ._problem import Problem
from ._sizes import check_runs, obstacle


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
    `max_replicates`, they connect the designs within that bound, which takes more moves and, without
    `runs`, far longer; pass the bound to :func:`walk` as `upper`.

    Parameters
    ----------
    system
        A Problem, or an integer matrix A for the fibers {y ≥ 0 : A y = b}.
    form
        As for :func:`hilbert_basis`.
    engine
        "native" (the default), or "4ti2", which uses one thread.
    runs
        Only the moves that connect the designs of this many runs. The native engine never computes
        those that are too large. A move is dropped if a bounded search shows that no design of
        that size can make it.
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
    worker = fourti2_worker() if choice("engine", engine, ENGINES) == "4ti2" else None
    if runs is not None:
        runs = check_runs(runs)
        if not keep_size:
            raise ValueError("runs needs keep_size=True: the designs of one size keep it")
    if not isinstance(system, Problem) and (runs is not None or not keep_size):
        raise ValueError("runs and keep_size need a Problem; a matrix is taken as it is")
    with Control(time_limit, threads, progress) as control:
        if isinstance(system, Problem):
            equations, targets = _equations(system, form, runs, keep_size, worker is None)
            allowed, bound = system.allowed(), system.max_replicates
        else:
            equations, targets = plain_matrix(system, form), None
            allowed, bound = np.ones(equations.shape[1], bool), None
        moves = np.zeros((0, len(allowed)), np.int64)
        if runs and isinstance(system, Problem) and obstacle(normal_form(system), system, runs):
            return moves
        equations = np.delete(equations, np.flatnonzero(~allowed), axis=1)
        count = int(allowed.sum())
        if bound is not None and bound < (runs or UNBOUNDED):
            # A slack for each point turns its bound into an equation (the Lawrence lifting).
            rows, columns = equations.shape
            bounded = [np.eye(count, columns, dtype=np.int64), np.eye(count, dtype=np.int64)]
            equations = np.block([[equations, np.zeros((rows, count), np.int64)], bounded])
            targets = None if targets is None else targets + [bound] * count
        try:
            found = _core.markov(equations, targets, runs or 0, worker, control)
        except IncompleteError:
            raise control.incomplete("the Markov basis", moves) from None
    moves = np.zeros((len(found), len(allowed)), np.int64)
    moves[:, allowed] = found[:, :count]
    return _ordered(moves if bound is None else moves[(np.abs(moves) <= bound).all(axis=1)])


def _equations(
    problem: Problem, form: str, runs: int | None, keep_size: bool, native: bool
) -> tuple[IntArray, list[int] | None]:
    """The matrix whose kernel holds the moves, and the targets of the fiber if there is one."""
    equations = basis_equations(problem, form, homogeneous=not keep_size)
    if not keep_size:
        # Without the column of λ, the full factorial is a simple move that adds to every point.
        return (cyclotomic_matrix(problem) if native else equations), None
    if runs is not None:
        rows, targets = fiber_equations(problem, runs)
        return rows, targets.tolist()
    if (equations < 0).any():  # cyclotomic rows leave the size free
        equations = np.vstack([equations, np.ones_like(equations[0])])
    return equations, None


def _ordered(moves: IntArray) -> IntArray:
    if not moves.size:
        return moves
    leading = moves[np.arange(len(moves)), (moves != 0).argmax(axis=1)]
    moves = moves * np.sign(leading)[:, None]
    order = np.lexsort([*(-moves.T[::-1]), np.abs(moves).sum(axis=1, dtype=float)])
    return np.take(moves, order, axis=0)
