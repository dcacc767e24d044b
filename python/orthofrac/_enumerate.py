"""Every design of one size: listed, counted, or classified."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from . import _core
from ._arguments import IntArray, integer, point_count
from ._conditions import Conditions, normal_form
from ._control import Control, ProgressOption
from ._errors import IncompleteError
from ._isomorphism import canonical_runs
from ._matrices import fiber_equations
from ._problem import Problem, require_problem
from ._sizes import check_runs, obstacle
from ._structure import MOST_VERTICES, extension_order, request_of

_LEVEL_SETS = True
"""Whether the fast search for extensions is on. The tests compare it with the general one."""

_CHUNK_ENTRIES = 2**20


def enumerate_designs(
    problem: Problem,
    runs: int,
    *,
    time_limit: float | None = None,
    threads: int | None = None,
    progress: ProgressOption = None,
) -> IntArray:
    """Every design of `runs` runs, as counting functions in decreasing lexicographic order.

    The result has no rows if there is no such design.

    Raises
    ------
    TooLargeError
        As soon as the list is known not to fit in memory.
    """
    with Control(time_limit, threads, progress) as control:
        points = _listed_points(problem)
        request = _request(problem, runs)
        if request is None:
            return np.empty((0, points), np.int64)
        designs, complete = _core.list_designs(request, points, _LEVEL_SETS, control)
        if not complete:
            raise control.incomplete("the list of designs", designs)
    return designs


def iter_designs(
    problem: Problem,
    runs: int,
    *,
    chunk_size: int | None = None,
    time_limit: float | None = None,
    threads: int | None = None,
    progress: ProgressOption = None,
) -> Iterator[IntArray]:
    """The rows of :func:`enumerate_designs`, in the same order, in chunks and in bounded memory.

    Each chunk but the last has `chunk_size` rows; by default it takes about 8 MB. The time that
    the caller spends between chunks does not count towards `time_limit`.
    """
    points = _listed_points(problem)
    size = _CHUNK_ENTRIES // points if chunk_size is None else integer("chunk_size", chunk_size, 1)
    control = Control(time_limit, threads, progress)
    if obstacle(normal_form(problem), problem, check_runs(runs)):
        return iter(())
    equations, targets = fiber_equations(problem, int(runs))
    size = min(size, int(control.memory / (12 * points)))
    return _chunks(equations, targets, problem._upper(), int(runs), size, control)


def _chunks(
    equations: IntArray, targets: IntArray, upper: IntArray, runs: int, size: int, control: Control
) -> Iterator[IntArray]:
    with control:
        try:
            stream = _core.FiberStream(equations, targets, upper, runs, control)
            listed = 0
            while len(chunk := stream.next(size, control)):
                listed += len(chunk)
                control.report("listing designs", listed, 0)
                with control.paused():
                    yield chunk
        except IncompleteError:
            raise control.incomplete("the list of designs", equations[:0]) from None


def count_designs(
    problem: Problem,
    runs: int,
    *,
    time_limit: float | None = None,
    threads: int | None = None,
    progress: ProgressOption = None,
) -> int:
    """The number of designs (counting functions) of `runs` runs, exactly.

    It is summed over the isomorphism classes, so the time follows their number. If time runs out,
    the error's ``partial`` is a lower bound.
    """
    with Control(time_limit, threads, progress) as control:
        request = _request(problem, runs)
        if request is None:
            return 0
        count, complete = _core.count_designs(request, _LEVEL_SETS, control)
        if not complete:
            raise control.incomplete("the count", count)
    return count


def isomorphism_classes(
    problem: Problem,
    runs: int,
    *,
    dtype: DTypeLike = np.int64,
    time_limit: float | None = None,
    threads: int | None = None,
    progress: ProgressOption = None,
) -> NDArray[Any]:
    """One design of each isomorphism class under the problem's group.

    Parameters
    ----------
    dtype
        An integer type for the result. ``np.int8`` makes a long list eight times smaller.

    Returns
    -------
    ndarray
        Of shape (classes, runs, factors), in increasing lexicographic order. Each is the
        :meth:`Design.canonical` form of its class.
    """
    kind = _level_type(dtype, require_problem(problem).levels)
    with Control(time_limit, threads, progress) as control:
        request = _request(problem, runs)
        if request is None:
            return np.empty((0, runs, len(problem.levels)), kind)
        (classes,), complete = _core.classes(request, 0, _LEVEL_SETS, kind, control)
        if problem._is_sudoku:
            classes, complete = _merged_classes(classes, problem, control, complete)
        if not complete:
            raise control.incomplete("the list of classes", classes)
    return classes


def isomorphism_series(
    problem: Problem,
    runs: int,
    *,
    dtype: DTypeLike = np.int64,
    time_limit: float | None = None,
    threads: int | None = None,
    progress: ProgressOption = None,
) -> dict[int, NDArray[Any]]:
    """The classes of a problem's first k factors, for each k from its strength on, in one pass.

    The problem may have a strength and `max_replicates`, and no other conditions. The result maps
    k to what :func:`isomorphism_classes` gives for the first k factors.
    """
    conditions = normal_form(require_problem(problem))
    if not conditions.plain:
        raise ValueError("a series needs a problem with a strength and no other conditions")
    levels, strength = problem.levels, conditions.strength
    kind = _level_type(dtype, levels)
    check_runs(runs)
    first = max(strength, 1)
    series = {k: np.empty((0, runs, k), kind) for k in range(first, len(levels) + 1)}
    prefixes = (Conditions(levels[:k], strength, (), {}, ()) for k in series)
    possible = [c for c in prefixes if runs % c.size_step() == 0 and runs >= c.rao_bound()]
    with Control(time_limit, threads, progress) as control:
        if possible:
            order = list(range(len(possible[-1].levels)))
            request = request_of(possible[-1], order, int(runs), problem.max_replicates)
            lists, complete = _core.classes(request, first, _LEVEL_SETS, kind, control)
            series.update(enumerate(lists, first))
            if not complete:
                raise control.incomplete("the series", series)
    return series


def _merged_classes(
    classes: NDArray[Any], problem: Problem, control: Control, complete: bool
) -> tuple[NDArray[Any], bool]:
    """The search relabels the six factors; the sudoku group is larger, and joins some classes."""
    forms = []
    try:
        for runs in classes:
            forms.append(canonical_runs(runs.astype(np.int64), problem.levels, problem, control)[0])
    except IncompleteError:
        complete = False
    merged = np.array(forms, classes.dtype).reshape(-1, *classes.shape[1:])
    return np.unique(merged, axis=0) if forms else merged, complete


def _listed_points(problem: Problem) -> int:
    advice = "isomorphism_classes and count_designs work without it"
    return point_count(require_problem(problem).levels, advice, MOST_VERTICES)


def _request(problem: Problem, runs: int) -> _core.Request | None:
    """None if counting alone shows that there is no design."""
    conditions = normal_form(require_problem(problem))
    if obstacle(conditions, problem, check_runs(runs)):
        return None
    return request_of(conditions, extension_order(conditions), int(runs), problem.max_replicates)


def _level_type(dtype: DTypeLike, levels: Sequence[int]) -> np.dtype[Any]:
    kind = np.dtype(dtype)
    if kind.kind not in "iu" or not kind.isnative:
        raise TypeError(f"dtype must be an integer type in native byte order, not {kind}")
    if np.iinfo(kind.name).max < max(levels) - 1:
        raise ValueError(f"dtype {kind} cannot hold the level {max(levels) - 1}")
    return kind
