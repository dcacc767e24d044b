"""Markov bases: the moves between designs."""

import math
from concurrent.futures import Executor
from dataclasses import replace
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _core
from .._base.arguments import UNBOUNDED, IntArray, int_array, integer
from .._base.control import Control
from .._base.platform import PathLike
from .._base.progress import ProgressOption
from .._jobs.drive import Driver
from .._problem.matrices import basis_equations, cyclotomic_matrix, fiber_equations
from .._problem.problem import Problem, require_problem
from .._problem.sizes import check_runs, is_ruled_out
from .bounded_moves import BoundedMoves
from .engines import fourti2_worker, plain_matrix
from .moves import MoveSystem, Solver, bound_of, forbidden_rows
from .race import problem_group, symmetry_of
from .reduction import Reduction, first_positive, in_order, orbits_among, row_order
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
    max_degree: int | None = None,
    time_limit: float | None = None,
    threads: int | None = None,
    progress: ProgressOption = None,
    memory_limit: float | str | None = None,
    checkpoint: PathLike | None = None,
    executor: Executor | None = None,
) -> IntArray:
    """Moves that connect all the designs of each size, without a negative count on the way.

    A minimal Markov basis is not unique. With `forbid`, the moves avoid the forbidden points. With
    `max_replicates`, they connect the designs within that bound, which takes more moves; the
    array then knows the bound, and :func:`walk` keeps to it.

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
    max_degree
        Only the moves that exchange up to this many runs. They connect the designs of up to that
        many runs, and **may not connect larger ones**. The moves must keep the sum of the counts.
    time_limit, threads, progress, memory_limit, checkpoint, executor
        As for :func:`hilbert_basis`.

    Returns
    -------
    ndarray
        One move a row, with its first non-zero entry positive; by increasing sum of magnitudes,
        and then in decreasing lexicographic order.
    """
    driver = Driver(checkpoint, executor)
    worker = fourti2_worker(engine, memory_limit=memory_limit, **vars(driver))
    degree = _degree(max_degree)
    if runs is not None:
        runs = check_runs(runs)
    if not keep_size and (runs is not None or max_degree is not None):
        name = "max_degree" if runs is None else "runs"
        raise ValueError(f"{name} needs keep_size=True: the designs of one size keep it")
    if not isinstance(system, Problem) and (runs is not None or not keep_size):
        raise ValueError("runs and keep_size need a Problem; a matrix is taken as it is")
    with Control(time_limit, threads, progress, memory_limit) as control:
        solver = Solver(worker, driver, control)
        return moves_of(
            system, solver, form=form, runs=runs, keep_size=keep_size, max_degree=degree
        )


def moves_of(
    system: Problem | LinearSystem | ArrayLike,
    solver: Solver,
    *,
    form: str = "auto",
    runs: int | None = None,
    keep_size: bool = True,
    max_degree: int = UNBOUNDED,
) -> IntArray:
    if isinstance(system, Problem):
        equations = basis_equations(system, form, homogeneous=not keep_size)
        width = math.prod(system.levels)
    else:
        given = system._matrix if isinstance(system, LinearSystem) else system
        equations = plain_matrix(given, form)
        width = equations.shape[1]
    what = system if isinstance(system, Problem) else f"a system of {width} columns"
    problem = system if isinstance(system, Problem) and keep_size and runs is None else None
    solver = replace(solver, describe=lambda: f"the Markov basis of {what}", problem=problem)
    with solver.control.computing("the Markov basis", np.empty((0, width), np.int64)):
        if isinstance(system, LinearSystem):
            moves = _system_moves(system._of_moves(), max_degree, solver)
        elif not isinstance(system, Problem):
            moves = _plain_moves(MoveSystem(equations, max_degree=max_degree), solver)
        elif runs is not None:
            moves = _fiber_moves(system, runs, max_degree, solver)
        elif keep_size:
            moves = _restricted(system, MoveSystem.sized(equations, max_degree), None, solver)
        else:
            # Without the column of λ, the full factorial is a simple move that adds everywhere.
            free = equations if solver.worker else cyclotomic_matrix(system)
            moves = _restricted(system, MoveSystem(free), None, solver)
    if isinstance(system, Problem) and system.max_replicates is not None:
        return BoundedMoves(_arranged(moves), system.max_replicates)
    return _arranged(moves)


class MarkovOrbits(tuple[IntArray, NDArray[Any]]):
    """What :func:`markov_orbits` returns: the pair (representatives, sizes), which also knows its
    problem. :func:`walk` and :func:`feasible_moves` take it in place of a list of moves."""

    problem: Problem | None
    """None for a matrix."""
    max_degree: int | None
    """Unless it is None, there are only the moves up to this degree."""

    def __new__(
        cls,
        representatives: ArrayLike,
        sizes: ArrayLike,
        problem: Problem | None,
        max_degree: int | None = None,
    ) -> Self:
        orbits = super().__new__(
            cls, (int_array("representatives", representatives, 2), np.asarray(sizes))
        )
        orbits.problem, orbits.max_degree = problem and require_problem(problem), max_degree
        return orbits

    def __getnewargs__(self) -> tuple[Any, ...]:
        return *self, self.problem, self.max_degree

    @property
    def representatives(self) -> IntArray:
        """One move of each orbit, in the order of :func:`markov_basis`."""
        return self[0]

    @property
    def sizes(self) -> NDArray[Any]:
        """The moves in each orbit, where a move and its negative count as one."""
        return self[1]


def markov_orbits(
    problem: Problem | LinearSystem | ArrayLike,
    *,
    form: str = "auto",
    max_degree: int | None = None,
    time_limit: float | None = None,
    threads: int | None = None,
    progress: ProgressOption = None,
    memory_limit: float | str | None = None,
    checkpoint: PathLike | None = None,
    executor: Executor | None = None,
) -> MarkovOrbits:
    """A Markov basis up to the problem's group, without listing it. For a matrix, the group is the
    permutations of the columns that keep its solutions.

    The arguments are those of :func:`markov_basis`. The orbits together are a Markov basis that the
    group keeps. They hold more moves than a minimal one, unless that is unique.

    Returns
    -------
    MarkovOrbits
        It unpacks into one move of each orbit, and the orbits' sizes: int64, or Python ints if
        their sum outgrows it.

    Raises
    ------
    IncompleteError
        If time or memory ran out. Its ``partial`` holds the orbits of the lowest degrees.
    """
    driver = Driver(checkpoint, executor)
    with Control(time_limit, threads, progress, memory_limit) as control:
        return move_orbits_of(
            problem, Solver(None, driver, control), form=form, max_degree=max_degree
        )


def move_orbits_of(
    given: Problem | LinearSystem | ArrayLike,
    solver: Solver,
    *,
    form: str = "auto",
    max_degree: int | None = None,
) -> MarkovOrbits:
    control, symmetry = solver.control, symmetry_of(given)
    problem = given if isinstance(given, Problem) else None
    if problem is not None:
        points = math.prod(problem.levels)
        equations = np.vstack(
            [basis_equations(problem, form, homogeneous=False), forbidden_rows(problem)]
        )
        system = MoveSystem.sized(equations, _degree(max_degree))
        if bound_of(problem) < UNBOUNDED:
            system = system.bounded(points, bound_of(problem))
    else:
        system = MoveSystem(
            plain_matrix(symmetry[0].equations, form), max_degree=_degree(max_degree)
        )
        points = system.rows.shape[1]
        if not _keeps_the_sum(system, control):  # the search by orbits goes by degrees
            moves = moves_of(system.rows, solver, max_degree=system.max_degree)
            with control.computing("the list of orbits", None):
                group = problem_group(symmetry, points, control)
                return MarkovOrbits(*orbits_among(moves, group, control), None)
    what = problem or f"a system of {points} columns"
    solver = replace(solver, describe=lambda: f"the Markov orbits of {what}", problem=problem)
    race, complete = solver.race(system, symmetry)
    rows = np.empty((0, points), np.int64)
    sizes: list[int] = []
    with (
        control.computing("the list of orbits", MarkovOrbits(rows, rows[:, 0], problem, 0)),
        control.overtime(),
    ):
        if race is not None:
            rows, sizes = race.orbits(control)
    order = row_order(rows := first_positive(rows[:, :points]))
    counts = np.array(sizes, dtype=np.int64 if sum(sizes) <= UNBOUNDED else object)
    if complete:
        return MarkovOrbits(rows[order], counts[order], problem, max_degree)
    reached = int(np.maximum(rows, 0).sum(axis=1).max(initial=0))
    partial = MarkovOrbits(rows[order], counts[order], problem, reached)
    raise control.incomplete("the list of orbits", partial)


def _arranged(moves: IntArray) -> IntArray:
    """In place, and through bytes where they do: a long list is slower to copy than to find."""
    small = moves.size and moves.min() >= -127 and moves.max() <= 127
    moves[:] = in_order(first_positive(moves.astype(np.int8) if small else moves))
    return moves


def _degree(max_degree: int | None) -> int:
    return UNBOUNDED if max_degree is None else min(integer("max_degree", max_degree, 0), UNBOUNDED)


def _plain_moves(system: MoveSystem, solver: Solver) -> IntArray:
    if system.max_degree < UNBOUNDED and not _keeps_the_sum(system, solver.control):
        raise ValueError("max_degree needs moves that keep the sum of the entries")
    return solver.moves(system)


def _keeps_the_sum(system: MoveSystem, control: Control) -> bool:
    every = list(range(system.rows.shape[1]))
    basis = _core.Shadow(system.rows, system.generate, every, control).basis()
    return not basis.astype(object).sum(axis=1).any()


def _system_moves(system: LinearSystem, degree: int, solver: Solver) -> IntArray:
    signs = system._signs
    if (signs == 2).any():
        raise ValueError("the sign 2 has no meaning for a Markov basis; a free column has 0")
    far_sides = np.where(signs < 0, -system._lower, system._upper)
    if (far_sides < UNBOUNDED).any():
        raise ValueError("a Markov basis of a LinearSystem takes no bounds beside the signs")
    if degree < UNBOUNDED and ((signs != 1).any() or system._relations.any()):
        raise ValueError("max_degree needs equations on non-negative columns")
    reduction = Reduction(system, solver.control)
    generate = reduction.needs_lattice
    if generate and solver.worker is not None:
        raise ValueError("a lattice that is not the kernel of a matrix needs the native engine")
    rows = reduction.lattice() if generate else reduction.signed(reduction.equations)
    # Only plain equations are truncated; a whole basis serves every fiber too.
    is_truncated = system._is_one_fiber and system._lattice is None and signs.all()
    targets = tuple(system._rhs.tolist()) * bool(is_truncated)
    moves = _plain_moves(MoveSystem(rows, generate, targets, degree), solver)
    return np.vstack([reduction.restored(moves), reduction.free_basis()])


def _fiber_moves(problem: Problem, runs: int, degree: int, solver: Solver) -> IntArray:
    control = solver.control
    if is_ruled_out(problem, runs, control):
        return np.empty((0, math.prod(problem.levels)), np.int64)
    equations, targets = fiber_equations(problem, runs)
    if solver.worker is None and solver.only is None and degree >= runs:
        stream = _core.FiberStream(equations, targets, problem._upper(), runs, control)
        designs = stream.next(_MOST_LISTED + 1, control)
        if len(designs) <= _MOST_LISTED:
            return _core.connecting_moves(designs, control)
    system = MoveSystem(equations, targets=tuple(targets.tolist()), max_degree=degree)
    return _restricted(problem, system, runs, solver)


def _restricted(problem: Problem, system: MoveSystem, runs: int | None, solver: Solver) -> IntArray:
    """The moves that respect `forbid` and `max_replicates`; with `runs`, those of one fiber."""
    allowed, bound = problem.allowed(), bound_of(problem)
    system = system._replace(rows=np.delete(system.rows, np.flatnonzero(~allowed), axis=1))
    count = int(allowed.sum())
    if bound < (runs or UNBOUNDED):
        system = system.bounded(count, bound)
    found = solver.moves(system)
    if runs is not None:
        found = _core.usable_moves(found, system.rows, system.targets, runs, solver.control)
    if found.shape[1] == count == len(allowed):
        return found
    if bound < UNBOUNDED:
        found = np.compress((np.abs(found[:, :count]) <= bound).all(axis=1), found, axis=0)
    if not count:
        return np.zeros((0, len(allowed)), np.int64)
    moves = np.take(found, np.cumsum(allowed) - 1, axis=1)
    moves[:, ~allowed] = 0
    return moves
