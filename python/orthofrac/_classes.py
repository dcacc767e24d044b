"""The isomorphism classes of one size, and the number of designs, which is summed over them."""

import contextlib
from collections.abc import Sequence
from concurrent.futures import Executor
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from . import _core
from ._arguments import PathLike
from ._conditions import Conditions, normal_form
from ._control import Control
from ._errors import IncompleteError, MemoryLimitError
from ._isomorphism import canonical_runs
from ._jobs.drive import Driver
from ._jobs.recipe import Recipe
from ._jobs.records import Records, Rows, check_out, write_rows
from ._problem import Problem, require_problem
from ._progress import ProgressOption
from ._sizes import check_runs, obstacle
from ._structure import extension_order, request_of

LEVEL_SETS = True
"""Whether the fast search for extensions is on. The tests compare it with the general one."""


def count_designs(
    problem: Problem,
    runs: int,
    *,
    time_limit: float | None = None,
    threads: int | None = None,
    progress: ProgressOption = None,
    memory_limit: float | str | None = None,
    checkpoint: PathLike | None = None,
    executor: Executor | None = None,
) -> int:
    """The number of designs (counting functions) of `runs` runs, exactly.

    It is summed over the isomorphism classes, so the time follows their number. If a limit comes
    first, the error's ``partial`` is a lower bound. The options are those of :func:`hilbert_basis`.
    """
    conditions, runs = normal_form(require_problem(problem)), check_runs(runs)
    driver = Driver(checkpoint, executor)
    with Control(time_limit, threads, progress, memory_limit) as control:
        if obstacle(conditions, problem, runs):
            return 0
        recipe = _recipe("count", conditions, extension_order(conditions), runs, problem)
        job, complete = driver.run(recipe, lambda _: None, control)
        count = 0 if job is None else job.count()
        if not complete:
            raise control.incomplete("the count", count)
    return count


def isomorphism_classes(
    problem: Problem,
    runs: int,
    *,
    dtype: DTypeLike = np.int64,
    out: PathLike | None = None,
    overwrite: bool = False,
    time_limit: float | None = None,
    threads: int | None = None,
    progress: ProgressOption = None,
    memory_limit: float | str | None = None,
    checkpoint: PathLike | None = None,
    executor: Executor | None = None,
) -> NDArray[Any]:
    """One design of each isomorphism class under the problem's group.

    Parameters
    ----------
    dtype
        An integer type for the result. ``np.int8`` makes a long list eight times smaller.
    out, overwrite
        A .npy file for a list that may not fit in memory, and whether it may exist already. The
        result is then a read-only map of that file.
    time_limit, threads, progress, memory_limit, checkpoint, executor
        As for :func:`hilbert_basis`.

    Returns
    -------
    ndarray
        Of shape (classes, runs, factors), in increasing lexicographic order. Each is the
        :meth:`Design.canonical` form of its class.
    """
    conditions, runs = normal_form(require_problem(problem)), check_runs(runs)
    driver = Driver(checkpoint, executor)
    check_out(out, overwrite, checkpoint)
    with Control(time_limit, threads, progress, memory_limit) as control:
        lists = _Lists(problem, problem.levels, runs, dtype, control)
        with Records(lists.width(len(problem.levels)), control, out) as records:
            lists.records[len(problem.levels)] = records
            complete = True
            if not obstacle(conditions, problem, runs):
                recipe = _recipe("classes", conditions, extension_order(conditions), runs, problem)
                complete = driver.run(recipe, lists.keep, control)[1]
            if complete and out is not None:
                empty = np.empty((0, runs, len(problem.levels)), lists.kind)
                with contextlib.suppress(IncompleteError):
                    return write_rows(out, overwrite, empty, map(lists.designs, records.blocks()))
                complete = False
            classes = lists.designs(records.in_memory()).astype(lists.kind)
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
    memory_limit: float | str | None = None,
    checkpoint: PathLike | None = None,
    executor: Executor | None = None,
) -> dict[int, NDArray[Any]]:
    """The classes of a problem's first k factors, for each k from its strength on, in one pass.

    The problem may have a strength and `max_replicates`, and no other conditions. The result maps
    k to what :func:`isomorphism_classes` gives for the first k factors.
    """
    conditions, runs = normal_form(require_problem(problem)), check_runs(runs)
    if not conditions.plain:
        raise ValueError("a series needs a problem with a strength and no other conditions")
    levels, strength = problem.levels, conditions.strength
    counts = range(max(strength, 1), len(levels) + 1)
    prefixes = (Conditions(levels[:k], strength) for k in counts)
    possible = [c for c in prefixes if c.allows(runs)]
    driver = Driver(checkpoint, executor)
    with Control(time_limit, threads, progress, memory_limit) as control:
        placed = possible[-1].levels if possible else levels
        lists = _Lists(problem, placed, runs, dtype, control)
        lists.records = {k: Records(lists.width(k), control) for k in counts}
        complete = True
        if possible:
            recipe = _recipe("series", possible[-1], range(len(placed)), runs, problem, counts[0])
            complete = driver.run(recipe, lists.keep, control)[1]
        series = {
            k: lists.designs(records.in_memory()).astype(lists.kind)
            for k, records in lists.records.items()
        }
        if not complete:
            raise control.incomplete("the series", series)
    return series


def _recipe(
    what: str,
    conditions: Conditions,
    order: Sequence[int],
    runs: int,
    problem: Problem,
    first: int = 0,
) -> Recipe[_core.ClassJob]:
    request = conditions, list(order), runs, problem.max_replicates
    arguments = request, first, LEVEL_SETS, what != "count"
    return Recipe(_class_job, arguments, lambda: f"the {what} of {runs} runs for {problem!r}")


def _class_job(
    request: tuple[Any, ...], first: int, level_sets: bool, listing: bool, control: Control
) -> _core.ClassJob:
    return _core.ClassJob(request_of(*request), first, level_sets, listing, control)


class _Lists:
    """The classes found, by their number of factors, in the bytes in which the job gives them."""

    def __init__(
        self, problem: Problem, placed: Sequence[int], runs: int, dtype: DTypeLike, control: Control
    ) -> None:
        self.kind = _level_type(dtype, problem.levels)
        self.records: dict[int, Records] = {}
        self._problem, self._runs, self._control = problem, runs, control
        self._entry = np.dtype(">u2" if max(placed) > 256 else "u1")

    def width(self, factors: int) -> int:
        return factors * self._runs * self._entry.itemsize

    def designs(self, rows: Rows) -> NDArray[Any]:
        return rows.view(self._entry).reshape(len(rows), self._runs, rows.shape[1] // self.width(1))

    def keep(self, rows: Rows) -> None:
        if self._problem._is_sudoku:
            rows = self._under_the_sudoku_group(rows)
        factors = rows.shape[1] // self.width(1)
        records = self.records[factors]
        # One slice on many cores can find far more than fits once it has the result's type.
        fitting = rows if records.spills else rows[: self._room() // factors]
        records.add(fitting)
        if len(fitting) < len(rows):
            raise MemoryLimitError(
                f"the list of classes would take over {self._control.memory / 1e9:.3g} GB; a "
                "narrower dtype= holds more, and isomorphism_classes can write it to a file, "
                "with out="
            )

    def _room(self) -> int:
        """How many more columns of designs fit in memory, as they are kept and as returned."""
        size = self.width(1) + self._runs * self.kind.itemsize
        held = sum(k * records.count for k, records in self.records.items())
        return int(self._control.memory // size) - held

    def _under_the_sudoku_group(self, rows: Rows) -> Rows:
        """The search relabels the six factors; the larger sudoku group joins some classes."""
        problem = self._problem
        designs = self.designs(rows).astype(np.int64)
        forms = [
            canonical_runs(runs, problem.levels, problem, self._control)[0] for runs in designs
        ]
        return np.array(forms, self._entry).view(np.uint8).reshape(rows.shape)


def _level_type(dtype: DTypeLike, levels: Sequence[int]) -> np.dtype[Any]:
    kind = np.dtype(dtype)
    if kind.kind not in "iu" or not kind.isnative:
        raise TypeError(f"dtype must be an integer type in native byte order, not {kind}")
    if np.iinfo(kind.name).max < max(levels) - 1:
        raise ValueError(f"dtype {kind} cannot hold the level {max(levels) - 1}")
    return kind
