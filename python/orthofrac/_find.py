"""From a problem to one good design."""

import contextlib
import itertools
import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ._arguments import IntArray, Seed, core_seed, integer
from ._construct.aberration import Best
from ._construct.annealing import MOST_RUNS, Landscape
from ._construct.bounds import hopeless
from ._construct.portfolio import Size, Sizes
from ._construct.smallest import most_runs, next_that_work, smallest
from ._construct.task import Task
from ._control import Control
from ._design import Design
from ._errors import IncompleteError, InfeasibleError, TooLargeError
from ._found import FoundDesign
from ._problem import Problem, require_problem
from ._progress import ProgressOption
from ._sizes import check_runs

_PATIENCE = 10.0
"""The seconds spent on the size, at most, without a time limit."""

_MOST_SPELT_OUT = 5000
_NEARLY = "With nearly=True, find gives the best balance instead"


def find(
    problem: Problem,
    runs: int | None = None,
    *,
    include: Design | ArrayLike | None = None,
    blocks: int | None = None,
    nearly: bool = False,
    seed: Seed = None,
    time_limit: float | None = None,
    threads: int | None = None,
    progress: ProgressOption = None,
    memory_limit: float | str | None = None,
) -> FoundDesign:
    """The smallest design that can be reached, and among those the least generalized aberration.

    Without `time_limit` it spends up to 10 seconds on the size, and then a bounded amount of work
    on the aberration, so that a seed gives the same design on a slower machine. A `time_limit` is
    all spent, unless everything is proved sooner. Every design is checked in exact arithmetic.

    Parameters
    ----------
    runs
        The size wanted, included runs too.
    include
        Runs already made, as a Design or as rows of labels or codes. They come first.
    blocks
        The number of equal blocks, which are orthogonal to the main effects.
    nearly
        Where no exact design of `runs` runs is found, give the best balance: the least A_1, then
        A_2, and so on. `forbid`, `max_replicates` and `include` still hold.

    Raises
    ------
    InfeasibleError
        If it is proved that there is no such design. It gives the reason, and sizes that work.
    IncompleteError
        If none was found in time.
    """
    with Control(time_limit, threads, progress, memory_limit) as control:
        patience = _PATIENCE if time_limit is None else time_limit
        task = _task(problem, include, blocks, control, seed)
        runs = None if runs is None else check_runs(runs)
        sizes = Sizes(task)
        if runs and runs > most_runs(sizes):
            raise TooLargeError(f"runs is {runs:,}, and the limit is {most_runs(sizes):,}")
        try:
            if reason := hopeless(task):
                raise InfeasibleError(f"there is no design of any size: {reason}. {_NEARLY}")
            size = (
                smallest(sizes, patience, 1 if time_limit is None else 0.75)
                if runs is None
                else _settled(sizes, runs, nearly, time_limit)
            )
            array = size.design
        except (InfeasibleError, IncompleteError):
            if not nearly:
                raise
            array = None
        best = Best(task, _balanced(task, runs) if array is None else array, nearly=array is None)
        least = _least_size(sizes, best.runs)
        best.improve(until_time=time_limit is not None and time_limit < math.inf)
    design = _result(problem, best, least)
    if blocks == 1:
        design.blocks = np.zeros(len(design), np.int64)
    return design


class RunSizes(NamedTuple):
    """Every other size up to the limit is proved impossible."""

    possible: list[int]
    """A design was found."""
    undecided: list[int]


def run_sizes(
    problem: Problem,
    most: int,
    *,
    seed: Seed = None,
    time_limit: float | None = None,
    threads: int | None = None,
    progress: ProgressOption = None,
    memory_limit: float | str | None = None,
) -> RunSizes:
    """The numbers of runs, up to `most`, for which the problem has a design.

    Each size gets a brief search; a `time_limit` is all spent on those that stay undecided.
    """
    with Control(time_limit, threads, progress, memory_limit) as control:
        sizes = Sizes(_task(problem, None, None, control, seed))
        if check_runs(most) > most_runs(sizes):
            raise TooLargeError(f"most is {most:,}, and the limit is {most_runs(sizes):,}")
        candidates = list(sizes.between(1, most))
        possible: list[int] = []
        with contextlib.suppress(IncompleteError):
            candidates = [] if hopeless(sizes.task) else candidates
            turn = 0
            while candidates and (time_limit is not None or turn < 4):
                for size in candidates:
                    # Two designs together are a design, if points may repeat.
                    sums = (size.runs - n in possible for n in possible)
                    if not problem.max_replicates and any(sums):
                        possible.append(size.runs)
                        continue
                    size.work()
                    if size.design is not None:
                        possible.append(size.runs)
                candidates = [s for s in candidates if s.open and s.runs not in possible]
                turn += 1
    undecided = [s.runs for s in candidates if s.open and s.runs not in possible]
    return RunSizes(sorted(possible), undecided)


def _task(
    problem: Problem,
    include: Design | ArrayLike | None,
    blocks: int | None,
    control: Control,
    seed: Seed,
) -> Task:
    count = len(require_problem(problem).levels)
    runs = np.empty((0, count), np.int64) if include is None else _included(include, problem)
    if blocks is not None and integer("blocks", blocks, 1) > 1:
        problem = _with_blocks(problem, int(blocks))
    task = Task(problem, count, runs, control, np.random.default_rng(core_seed(seed)))
    if len(runs):
        if problem._forbids_any(runs):
            raise ValueError("include has a run that the problem forbids")
        if not task.admits(runs):
            raise ValueError("include has more copies of a run than max_replicates allows")
    return task


def _included(include: Design | ArrayLike, problem: Problem) -> IntArray:
    labels = problem._factors.by_name()
    if isinstance(include, Design):
        return include._coded_for(problem, strict=True).array
    if not np.size(np.asarray(include, object)):
        return np.empty((0, len(labels)), np.int64)
    runs = Design(include, labels).array
    if not np.array_equal(runs, Design(include, problem).array):
        raise ValueError("include can be read as labels or as codes; pass a Design to say which")
    return runs


def _with_blocks(problem: Problem, blocks: int) -> Problem:
    count = len(problem.levels)
    name = "block"
    while name in problem.names:
        name += "_"
    # The strength and the interactions are the treatments' alone, so they are spelt out.
    shared = min(problem.strength, 2)
    terms = [(*alpha, 0) for alpha in problem._terms]
    projections = [*problem._projections, *((j, count) for j in range(count))]
    if problem.strength > 2:
        if math.comb(count, problem.strength) > _MOST_SPELT_OUT:
            raise TooLargeError(
                f"with blocks, a strength above 2 is limited to {_MOST_SPELT_OUT:,} sets of factors"
            )
        projections += itertools.combinations(range(count), problem.strength)
    for support in set(problem._interaction_supports()):
        for exponents in itertools.product(*(range(1, problem.levels[j]) for j in support)):
            alpha = dict(zip(support, exponents, strict=True))
            terms.append(tuple(alpha.get(j, 0) for j in range(count + 1)))
    return Problem(
        {**problem._factors.by_name(), name: range(blocks)},
        strength=shared,
        projections=projections,
        terms=terms,
        forbid=Problem._arguments(problem).get("forbid", ()),
        max_replicates=problem.max_replicates,
    )


def _settled(sizes: Sizes, runs: int, nearly: bool, time_limit: float | None) -> Size:
    size, control = sizes[runs], sizes.task.control
    size.construct()
    if nearly:
        for _ in range(4):
            size.work()
        return size
    try:
        with control.limited(_PATIENCE if time_limit is None else time_limit):
            while size.open:
                size.work()
    except IncompleteError:
        if control.refusal:
            raise control.incomplete(f"the search for {runs} runs", None) from None
        raise IncompleteError(
            f"no design of {runs} runs was found in time, and it is not proved that there is none; "
            "allow more with time_limit=, or take the best balance with nearly=True"
        ) from None
    if size.reason:
        later = " and ".join(map(str, next_that_work(sizes, runs)))
        raise InfeasibleError(
            f"there is no design of {runs} runs: {size.reason}. "
            + (f"The next sizes that were found to work: {later}. " if later else "")
            + _NEARLY
        )
    return size


def _balanced(task: Task, runs: int | None) -> IntArray:
    """A first design that keeps to the restrictions, whatever its balance."""
    if runs is None:
        runs = task.conditions.first_size(len(task.include))
    blocks = math.prod(task.levels[task.counted :])
    most = task.most_runs(runs)
    if runs % blocks or not len(task.include) <= runs <= most or () in task.conditions.forbidden:
        raise InfeasibleError(
            f"there is no design of {runs} runs, however unbalanced: blocks, include, "
            "forbid and max_replicates do not allow it"
        )
    landscape = Landscape(task, runs, nearly=True)
    if not landscape.usable:
        raise TooLargeError(
            f"nearly=True is limited to {MOST_RUNS:,} runs, and to fewer kinds of factor"
        )
    for effort in range(1, 9):
        for array in landscape.better_designs(1, None, 10**6 * effort**2, 2):
            if task.admits(array):
                return array
    raise IncompleteError(f"no {runs} runs were found that keep to forbid and max_replicates")


def _least_size(sizes: Sizes, runs: int) -> int:
    """A lower bound on the size of an exact design. A few smaller sizes get a brief refutation."""
    with contextlib.suppress(IncompleteError):
        for size in sizes.between(1, runs - 1):
            size.refute()
            if not size.reason:
                break
    return next((size.runs for size in sizes.between(1, 2**62)), runs)


def _result(problem: Problem, best: Best, least: int) -> FoundDesign:
    task, array = best.task, best.array
    if not (task.admits(array) if best.nearly else task.is_solved_by(array)):
        raise AssertionError("a design failed its check; this is a fault in orthofrac")
    array = array[np.lexsort([*array.T[: task.counted][::-1], *array.T[task.counted :]])]
    places: dict[tuple[int, ...], list[int]] = {tuple(run): [] for run in task.include.tolist()}
    for i, run in enumerate(map(tuple, array[:, : task.counted].tolist())) if places else ():
        places.get(run, []).append(i)
    first = [places[tuple(run)].pop() for run in task.include.tolist()]
    array = np.vstack([array[first], np.delete(array, first, axis=0)])

    design = FoundDesign._of(array[:, : task.counted].copy(), problem._factors)
    design._word_lengths = best.pattern
    design._made = len(first)
    design.size_lower_bound = least
    design.size_proved_minimal = least == len(array) and not best.nearly
    design.aberration_proved_minimal = best.proved
    design.aberration_lower_bound = best.lower_bound()
    if task.counted < len(task.levels):
        design.blocks = array[:, -1].copy()
    return design
