"""Markov bases: the moves between designs."""

import math

import numpy as np
from numpy.typing import ArrayLike

from .. import _core
from .._base.arguments import UNBOUNDED, IntArray
from .._base.control import Control
from .._base.progress import ProgressOption
from .._problem.conditions import normal_form
from .._problem.matrices import basis_equations, cyclotomic_matrix, fiber_equations
from .._problem.problem import Problem
from .._problem.sizes import check_runs, obstacle
from .engines import fourti2_worker, plain_matrix
from .reduction import Reduction, in_order
from .system import LinearSystem

_MOST_LISTED = 12_000
"""A fiber of up to this many designs is listed, and connected directly."""


def markov_basis(
    system: Problem | LinearSystem | ArrayLike,
    *,
    form: str = "auto",
    engine: str = "auto",
    runs: int | None = None,
    keep_size: bool = True,
    time_limit: float | None = None,
    threads: int | None = None,
    progress: ProgressOption = None,
    memory_limit: float | str | None = None,
) -> IntArray:
    """Moves that connect all the designs of each size, without a negative count on the way.

    A minimal Markov basis is not unique. With `forbid`, the moves avoid the forbidden points. With
    `max_replicates`, they connect the designs within that bound, which takes more moves and far
    longer; pass the bound to :func:`walk` as `upper`.

    Parameters
    ----------
    system
        A Problem, or an integer matrix A for the fibers {y ≥ 0 : A y = b}, or a
        :class:`LinearSystem` without bounds.
    form
        As for :func:`hilbert_basis`.
    engine
        "native" (the default), or "4ti2", which uses one thread.
    runs
        Only moves that connect the designs of this many runs. For a small fiber the native engine
        keeps just those that it needs. Otherwise it never computes those that are too large, and
        drops those that a bounded search shows no design of that size can make.
    keep_size
        False gives the moves of Ã, which connect the designs of all sizes.
    time_limit, threads, progress, memory_limit
        As for :func:`hilbert_basis`.

    Returns
    -------
    ndarray
        One move a row, with its first non-zero entry positive; by increasing sum of magnitudes,
        and then in decreasing lexicographic order.
    """
    worker = fourti2_worker(engine, memory_limit=memory_limit)
    if runs is not None:
        runs = check_runs(runs)
        if not keep_size:
            raise ValueError("runs needs keep_size=True: the designs of one size keep it")
    if not isinstance(system, Problem) and (runs is not None or not keep_size):
        raise ValueError("runs and keep_size need a Problem; a matrix is taken as it is")
    with Control(time_limit, threads, progress, memory_limit) as control:
        if isinstance(system, Problem):
            equations = basis_equations(system, form, homogeneous=not keep_size)
            width = math.prod(system.levels)
        else:
            equations = plain_matrix(
                system._matrix if isinstance(system, LinearSystem) else system, form
            )
            width = equations.shape[1]
        with control.computing("the Markov basis", np.empty((0, width), np.int64)):
            if isinstance(system, LinearSystem):
                moves = _system_moves(system, worker, control)
            elif not isinstance(system, Problem):
                moves = _solve(equations, None, 0, worker, control)
            elif runs is not None:
                moves = _fiber_moves(system, runs, worker, control)
            elif keep_size:  # cyclotomic rows alone leave the size free
                sized = np.vstack([equations, np.ones(width, np.int64)])
                moves = _restricted(system, sized, None, 0, worker, control)
            else:
                # Without the column of λ, the full factorial is a simple move that adds everywhere.
                free = equations if worker else cyclotomic_matrix(system)
                moves = _restricted(system, free, None, 0, worker, control)
        return _ordered(moves)


def _system_moves(system: LinearSystem, worker: str | None, control: Control) -> IntArray:
    signs = system._signs
    if (signs == 2).any():
        raise ValueError("the sign 2 has no meaning for a Markov basis; a free column has 0")
    if (system._upper[signs > 0] < UNBOUNDED).any() or (
        system._lower[signs < 0] > -UNBOUNDED
    ).any():
        raise ValueError("a Markov basis of a LinearSystem takes no bounds beside the signs")
    reduction = Reduction(system, control)
    if not len(reduction.congruences):
        moves = _solve(reduction.signed(reduction.equations), None, 0, worker, control)
    elif worker is None:
        moves = _core.lattice_markov(reduction.lattice(), control)
    else:
        raise ValueError("a lattice that is not the kernel of a matrix needs the native engine")
    return np.vstack([reduction.restored(moves), reduction.free_basis()])


def _fiber_moves(problem: Problem, runs: int, worker: str | None, control: Control) -> IntArray:
    points = math.prod(problem.levels)
    if obstacle(normal_form(problem, control), problem, runs):
        return np.empty((0, points), np.int64)
    equations, targets = fiber_equations(problem, runs)
    if worker is None and _MOST_LISTED:
        stream = _core.FiberStream(equations, targets, problem._upper(), runs, control)
        designs = stream.next(_MOST_LISTED + 1, control)
        if len(designs) <= _MOST_LISTED:
            return _core.connecting_moves(designs, control)
    return _restricted(problem, equations, targets.tolist(), runs, worker, control)


def _restricted(
    problem: Problem,
    equations: IntArray,
    targets: list[int] | None,
    runs: int,
    worker: str | None,
    control: Control,
) -> IntArray:
    """The moves that respect `forbid` and `max_replicates`; with `targets`, those of one fiber."""
    allowed, bound = problem.allowed(), problem.max_replicates or UNBOUNDED
    equations = np.delete(equations, np.flatnonzero(~allowed), axis=1)
    count = int(allowed.sum())
    if bound < (runs or UNBOUNDED):
        # A slack for each point turns its bound into an equation (the Lawrence lifting).
        rows, columns = equations.shape
        bounded = [np.eye(count, columns, dtype=np.int64), np.eye(count, dtype=np.int64)]
        equations = np.block([[equations, np.zeros((rows, count), np.int64)], bounded])
        targets = None if targets is None else targets + [bound] * count
    found = _solve(equations, targets, runs, worker, control)
    moves = np.zeros((len(found), len(allowed)), np.int64)
    moves[:, allowed] = found[:, :count]
    return np.compress((np.abs(moves) <= bound).all(axis=1), moves, axis=0)


def _solve(
    equations: IntArray, targets: list[int] | None, runs: int, worker: str | None, control: Control
) -> IntArray:
    if worker is None and targets is None:
        moves = _core.symmetric_markov(equations, False, control)
        if moves is not None:
            return moves
    return _core.markov(equations, targets, runs, worker, control)


def _ordered(moves: IntArray) -> IntArray:
    if not moves.size:
        return moves
    leading = moves[np.arange(len(moves)), (moves != 0).argmax(axis=1)]
    return in_order(moves * np.sign(leading)[:, None])
