"""Uniform random designs."""

import itertools
import warnings

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._arguments import UNBOUNDED, IntArray, Seed, choice, core_seed, integer, rectangular
from ._conditions import normal_form
from ._construct.portfolio import Size
from ._construct.task import Task
from ._control import Control
from ._design import Design
from ._errors import ConnectivityWarning, IncompleteError, TooLargeError
from ._problem import Problem, require_problem
from ._progress import ProgressOption
from ._sizes import check_runs, infeasible, obstacle
from ._structure import extension_order, request_of

_EXACT_BUDGET = 10_000
"""The steps of the search for classes that "auto" finds affordable."""

_WHOLE_BLOCK = True
"""Whether a chain may draw from a small fiber as one block. The tests turn it off."""


def sample(
    problem: Problem,
    runs: int,
    n: int,
    *,
    seed: Seed = None,
    method: str = "auto",
    start: Design | ArrayLike | None = None,
    thin: int | None = None,
    time_limit: float | None = None,
    threads: int | None = None,
    progress: ProgressOption = None,
    memory_limit: float | str | None = None,
) -> IntArray:
    """`n` random designs of `runs` runs, uniform over the counting functions.

    Parameters
    ----------
    seed
        An int or a NumPy Generator. It gives the same draws on any number of threads.
    method
        "exact" lists the isomorphism classes, and gives independent, exactly uniform designs.
        "chain" runs Markov chains whose stationary law is uniform; it needs neither the classes
        nor a basis. "auto" is "exact" where the classes take about a second, and otherwise, or
        with `start` or `thin`, "chain".
    start
        Where the chains begin: a Design, its runs, or its counts. By default one is searched for.
    thin
        The steps between two draws of a chain. By default, enough for each run to move about 12
        times, which leaves the draws all but independent. :func:`mixing` checks that.

    Returns
    -------
    ndarray
        Of shape (n, runs, factors), with the runs of each design sorted.

    Raises
    ------
    InfeasibleError
        If there is no such design.

    Warns
    -----
    ConnectivityWarning
        If chains are used and it is not proved that they reach every design.
    """
    conditions = normal_form(require_problem(problem))
    runs, n = check_runs(runs), integer("n", n, 0)
    chained = start is not None or thin is not None
    if choice("method", method, ("auto", "exact", "chain")) == "exact" and chained:
        raise ValueError("start and thin belong to method='chain'; 'exact' has no use for them")
    steps = 0 if thin is None else min(integer("thin", thin, 1), UNBOUNDED)
    first = None if start is None else _start(start, problem, runs)
    key = core_seed(seed)
    if reason := obstacle(conditions, problem, runs):
        raise infeasible(problem, runs, reason)
    order = extension_order(conditions)
    request = request_of(conditions, order, runs, problem.max_replicates)
    with Control(time_limit, threads, progress, memory_limit) as control:
        if 8 * n * runs * len(order) > control.memory:
            raise TooLargeError(f"{n:,} designs do not fit in memory; draw them in several calls")
        draws = np.empty((n, runs, len(order)), np.int64)
        try:
            outcome = _core.Sampled.over_budget
            if method == "exact":
                outcome = _core.sample_exactly(draws, request, 0, key, control)
            elif method == "auto" and not chained:
                with control.on_one_thread():
                    outcome = _core.sample_exactly(draws, request, _EXACT_BUDGET, key, control)
            if outcome == _core.Sampled.done:
                return draws
            if outcome == _core.Sampled.no_design:
                raise infeasible(problem, runs, "an exhaustive search finds none")
            if first is None:
                origin = _some_design(problem, runs, request, order, key, control)
            else:
                origin = first[:, order]
            proved = _core.sample_by_chain(
                draws, request, origin, key, steps, _WHOLE_BLOCK, control
            )
        except IncompleteError:
            raise control.incomplete("the sample", draws[:0].copy()) from None
    if not proved:
        warnings.warn(
            "it is not proved that the chains reach every design; the draws are uniform on those "
            "that they reach. Compare chains from different starts with orthofrac.mixing",
            ConnectivityWarning,
            stacklevel=2,
        )
    return draws


def _some_design(
    problem: Problem,
    runs: int,
    request: _core.Request,
    order: list[int],
    key: int,
    control: Control,
) -> IntArray:
    """A start, with its factors in `order`."""
    size = Size(Task.plain(problem, control, key), runs)
    size.construct()
    for turn in itertools.count():
        if not size.open:
            break
        found = _core.random_design(request, 50_000 * 2**turn, key ^ turn, control)
        if len(found):
            return found
        size.work()
    if size.design is None:
        raise infeasible(problem, runs, str(size.reason))
    return size.design[:, order]


def _start(start: Design | ArrayLike, problem: Problem, runs: int) -> IntArray:
    if not isinstance(start, Design):
        is_counts = rectangular("start", start).ndim == 1
        start = Design.from_counts(problem, start) if is_counts else Design(start, problem)
    start = start._coded_for(problem, strict=True)
    if len(start) != runs:
        raise ValueError(f"start must have {runs} runs, not {len(start)}")
    if not start.satisfies(problem):
        raise ValueError("start must satisfy the problem, and does not")
    return start.array
