"""Every design of one size: listed."""

from collections.abc import Iterator

import numpy as np

from . import _classes, _core
from ._arguments import IntArray, integer, point_count
from ._conditions import normal_form
from ._control import Control
from ._errors import IncompleteError
from ._matrices import fiber_equations
from ._problem import Problem, require_problem
from ._progress import ProgressOption
from ._sizes import check_runs, obstacle
from ._structure import MOST_VERTICES, extension_order, request_of

_CHUNK_ENTRIES = 2**20


def enumerate_designs(
    problem: Problem,
    runs: int,
    *,
    time_limit: float | None = None,
    threads: int | None = None,
    progress: ProgressOption = None,
    memory_limit: float | str | None = None,
) -> IntArray:
    """Every design of `runs` runs, as counting functions in decreasing lexicographic order.

    The result has no rows if there is no such design.

    Raises
    ------
    TooLargeError
        As soon as the list is known not to fit in memory.
    """
    with Control(time_limit, threads, progress, memory_limit) as control:
        points = _listed_points(problem)
        conditions, runs = normal_form(problem), check_runs(runs)
        if obstacle(conditions, problem, runs):
            return np.empty((0, points), np.int64)
        request = request_of(conditions, extension_order(conditions), runs, problem.max_replicates)
        designs, complete = _core.list_designs(request, points, _classes.LEVEL_SETS, control)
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
    memory_limit: float | str | None = None,
) -> Iterator[IntArray]:
    """The rows of :func:`enumerate_designs`, in the same order, in chunks and in bounded memory.

    Each chunk but the last has `chunk_size` rows; by default it takes about 8 MB. The time that
    the caller spends between chunks does not count towards `time_limit`.
    """
    points = _listed_points(problem)
    size = _CHUNK_ENTRIES // points if chunk_size is None else integer("chunk_size", chunk_size, 1)
    control = Control(time_limit, threads, progress, memory_limit)
    if obstacle(normal_form(problem), problem, check_runs(runs)):
        return iter(())
    equations, targets = fiber_equations(problem, int(runs))
    size = min(size, max(1, int(control.memory / (12 * points))))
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


def _listed_points(problem: Problem) -> int:
    advice = "isomorphism_classes and count_designs work without it"
    return point_count(require_problem(problem).levels, advice, MOST_VERTICES)
