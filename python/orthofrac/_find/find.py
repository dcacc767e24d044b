"""From a problem to one good design."""

import functools
from collections.abc import Iterable
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from .._base.arguments import IntArray, Seed, choice, core_seed, integer
from .._base.control import Control
from .._base.progress import ProgressOption
from .._design.design import Design
from .._design.margins import most_copies
from .._design.model import checked_ratio
from .._design.power import PowerSettings, chance, effect_size
from .._errors import (
    InfeasibleError,
    TooLargeError,
)
from .._problem.factors import FactorKey
from .._problem.problem import Problem, require_problem
from .._problem.sizes import check_runs
from .._sheet.sheet import Sheet
from . import refusals
from .balanced import exact_design, exact_or_near
from .budget import Budget
from .criteria.criterion import NAMED
from .layouts.arguments import in_blocks, in_whole_plots
from .numeric import numeric_design, require_screenable
from .result import FoundDesign, result_of
from .robust import crossed
from .sample_size import PowerSearch
from .search import BRIEF_ROUNDS, Search
from .spec import Spec
from .task import Task


def find(
    problem: Problem,
    runs: int | None = None,
    *,
    max_runs: int | None = None,
    include: Sheet | Design | ArrayLike | None = None,
    blocks: int | None = None,
    hard_to_change: FactorKey | Iterable[FactorKey] = (),
    whole_plots: int | None = None,
    variance_ratio: float = 1,
    noise: FactorKey | Iterable[FactorKey] = (),
    regular: bool = False,
    nearly: bool = False,
    criterion: str | None = None,
    power: float | None = None,
    effect: float | None = None,
    alpha: float = 0.05,
    thorough: bool | None = None,
    seed: Seed = None,
    time_limit: float | None = None,
    threads: int | None = None,
    progress: ProgressOption = None,
    memory_limit: float | str | None = None,
) -> FoundDesign:
    """The smallest design that can be reached, and among those the least generalized aberration.

    The usual search spends up to 10 seconds on the size, and then a bounded amount of work on the
    aberration, so that a seed gives the same design on a slower machine, and on another
    platform. Another version of NumPy may give another. Every design is checked in exact
    arithmetic. The *model* is the mean, the main effects, the problem's interactions and the
    blocks.

    Parameters
    ----------
    runs
        The size wanted, included runs too. Without it the model can always be estimated; with it,
        conditions that ask for less than the model needs are met as they are stated. At strength 1
        that gives a supersaturated design.
    max_runs
        In place of `runs`: the exact design of least aberration that fits, or else the best near
        one.
    include
        Runs already made, as a Sheet, a Design, or rows of labels or codes. They come first, and
        keep any blocks that they have. With a Sheet, `write` also keeps its results and the rest.
    blocks
        The number of blocks. They are equal, orthogonal to the model, and confound as few
        interactions as they can. Included runs are a block of their own, and count as one.
    hard_to_change, whole_plots
        For a split plot: the factors that keep one level throughout each of so many equal groups of
        runs, in each of which the others are balanced. By default the groups are the fewest that
        leave something for the error, or as near to that as the size allows.
    regular
        Only a regular fraction, in which two effects are either orthogonal or fully aliased.
    nearly
        Where no exact design is found, give the best that estimates the model. `forbid`,
        `max_replicates` and `include` still hold.
    criterion
        What is best, then. "balance" is the least imbalance in the problem's conditions, single
        factors first, among designs with 90% of the best D-efficiency found. "D" is the greatest
        D-efficiency for the model, "A" the least mean variance of its estimates, and "I" the least
        mean variance of a prediction; these imply `nearly`. By default it is "balance"; but where
        the model has the values of numeric factors, "I" for a quadratic model, a definitive
        screening design for that model, and otherwise "D".
    power, effect, alpha
        In place of `runs`: the fewest at which each term of the model is found with that chance
        (0.8 by default) by a test at the level `alpha`, if it changes the response by `effect`
        standard deviations of the noise from low to high. Of a screening model, the main effects.
    variance_ratio
        The variance between whole plots over that within them, by which a split plot is judged.
    noise
        For a robust design: the factors that cannot be controlled in use. Each run of a design for
        the others is crossed with the smallest array of these. `runs` counts them all.
    thorough
        Go on until the size and the aberration are proved least, or a limit comes. By default a
        search with a `time_limit` is thorough; with False that limit is only a deadline.

    Raises
    ------
    InfeasibleError
        If it is proved that there is no such design, or none that estimates the model. It gives the
        reason, and sizes that work.
    IncompleteError
        If time or memory ran out before any was found. With a design in hand, its `stopped_by`
        names the limit instead.
    """
    if varied := require_problem(problem)._factors.indices("noise", noise):
        if include is not None or effect is not None or power is not None:
            raise ValueError("noise factors do not go with included runs, nor with a power")
        limited = functools.partial(
            find,
            thorough=thorough,
            seed=seed,
            time_limit=time_limit and time_limit / 2,
            threads=threads,
            progress=progress,
            memory_limit=memory_limit,
        )
        inner = functools.partial(
            limited,
            blocks=blocks,
            whole_plots=whole_plots,
            variance_ratio=variance_ratio,
            regular=regular,
            nearly=nearly,
            criterion=criterion,
            alpha=alpha,
        )
        hard = tuple(problem._factors.indices("hard_to_change", hard_to_change))
        return crossed(problem, sorted(varied), hard, runs, max_runs, inner=inner, outer=limited)
    if isinstance(include, Sheet) and require_problem(problem)._is_numeric:
        include = Sheet._of(include._record.restated(problem._factors))  # centre points are runs
    origin, given = (include, include.design) if isinstance(include, Sheet) else (None, include)
    made = _included(given, require_problem(problem))
    runs = None if runs is None else check_runs(runs)
    max_runs = None if max_runs is None else integer("max_runs", max_runs, 1)
    standard, effect = _standard(variance_ratio, power, effect, alpha)
    if runs and (max_runs or effect):
        other = "max_runs= for a budget" if max_runs else "effect= for the fewest runs that find it"
        raise ValueError(f"give runs= for one size or {other}, not both")
    name = _criterion(problem, criterion, nearly=nearly, regular=regular)
    layout = in_blocks(
        problem, blocks, len(made), given.blocks if isinstance(given, Design) else None
    )
    hard = tuple(sorted(problem._factors.indices("hard_to_change", hard_to_change)))
    if hard and len(made):
        raise ValueError("a split plot cannot be built on included runs, which have no whole plots")
    sizes = range(runs or 1, (runs or max_runs or 2**62) + 1)
    is_exact, rng = not (name or problem._is_numeric), np.random.default_rng(core_seed(seed))
    with Control(time_limit, threads, progress, memory_limit) as control:
        budget = Budget(control, time_limit, False if effect else thorough)

        def search_with(plots: int | None) -> Search:
            own = in_whole_plots(
                layout, hard, plots, standard.variance_ratio, sizes, exact=is_exact
            )
            with control.computing("the search", None):
                spec = Spec.of(
                    own, control, made, runs=runs, max_runs=max_runs, regular=bool(regular)
                )
            return Search(spec, budget, rng)

        search = search_with(whole_plots)
        if (size := runs or max_runs or 1) > search.most_runs:
            what = "runs" if runs else "max_runs"
            raise TooLargeError(f"{what} is {size:,}, and the limit is {search.most_runs:,}")
        if problem._is_numeric and not name:
            require_screenable(search.spec)
        if effect:
            powers = PowerSearch(search_with, whole_plots, effect, standard)
            search, task = _with_power(search, powers, name, is_exact=is_exact)
            hopeless = None
        else:
            task, hopeless = _of_size(
                search, name or ("balance" if max_runs and is_exact else None)
            )
        design = result_of(search, task, standard, effect, no_size_is_exact=bool(hopeless))
    design._origin = origin
    if blocks == 1:
        design.blocks = np.zeros(len(design), np.int64)
    return design


def _standard(
    ratio: float, power: float | None, effect: float | None, alpha: float
) -> tuple[PowerSettings, float | None]:
    alpha = chance("alpha", alpha)
    wanted = (
        max(PowerSettings().power, (1 + alpha) / 2)
        if power is None
        else chance("power", power, alpha)
    )
    if power is not None and effect is None:
        raise ValueError(
            "power= needs effect=, the change from low to high that matters, in standard "
            "deviations of the noise"
        )
    return PowerSettings(
        checked_ratio(ratio), wanted, alpha
    ), None if effect is None else effect_size(effect)


def _criterion(problem: Problem, given: str | None, *, nearly: bool, regular: bool) -> str | None:
    """None for an exact design, or for a definitive screening design."""
    name = None if given is None else choice("criterion", given, sorted(NAMED))
    if not problem._is_numeric:
        name = "balance" if nearly and not name else name if nearly or name != "balance" else None
        if regular and name:
            raise ValueError(
                "regular=True asks for an exact design, and does not go with nearly=True"
            )
        return name
    if regular or name == "balance":
        raise ValueError(
            "a model of numeric factors is served by the criterion D, A or I, and not by balance "
            "or a regular fraction; for those, list the levels and state no model"
        )
    return name or {"screening": None, "quadratic": "I"}.get(problem.model or "", "D")


def _of_size(search: Search, name: str | None) -> tuple[Task, str | None]:
    """And why no size has an exact design, if that is so."""
    spec = search.spec
    if spec.problem._is_numeric:
        return numeric_design(search, spec.runs, name), None
    hopeless = refusals.hopeless(search, brief=bool(name and (spec.runs or spec.max_runs)))
    return exact_or_near(search, name, hopeless) if name else exact_design(
        search, hopeless
    ), hopeless


def _with_power(
    first: Search, powers: PowerSearch, name: str | None, *, is_exact: bool
) -> tuple[Search, Task]:
    if is_exact and (reason := refusals.hopeless(first)):
        raise InfeasibleError(f"{reason}{refusals.near_offer(first)}")
    refusals.require_estimable(first.spec)

    def design(search: Search, runs: int) -> Task | None:
        if not is_exact:
            sized = Search(
                replace(search.spec, runs=runs, max_runs=None), search.budget, search.rng
            )
            return _of_size(sized, name)[0]
        task = search.settle(runs, BRIEF_ROUNDS)
        return search.lowered(task) if task.loss < 1 else None

    return powers.fewest(design, is_exact=is_exact)


def _included(include: Design | ArrayLike | None, problem: Problem) -> IntArray:
    if isinstance(include, Design):
        if include.whole_plots is not None:
            raise ValueError(
                "the included design is a split plot, which a fold-over can extend and a search "
                "cannot; to treat its runs as independent, take out its whole plots"
            )
        runs = include._coded_for(problem, strict=True).array
    elif include is None or not np.size(np.asarray(include, object)):
        return np.empty((0, len(problem.levels)), np.int64)
    else:
        runs = Design(include, problem._factors.by_name()).array
        if not np.array_equal(runs, Design(include, problem).array):
            raise ValueError(
                "include can be read as labels or as codes; pass a Design to say which"
            )
    if problem._forbids_any(runs):
        raise ValueError("include has a run that the problem forbids")
    if most_copies(runs) > (problem.max_replicates or len(runs)):
        raise ValueError("include has more copies of a run than max_replicates allows")
    return runs
