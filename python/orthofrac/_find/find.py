"""From a problem to one good design."""

from collections.abc import Iterable
from fractions import Fraction

import numpy as np
from numpy.typing import ArrayLike

from .._base.arguments import Seed, choice, core_seed, integer
from .._base.control import Control
from .._base.progress import ProgressOption
from .._design.arrange import grouped_order, reordered
from .._design.design import Design
from .._formats.run_table import RunTable
from .._problem.factors import FactorKey
from .._problem.problem import Problem
from .._problem.sizes import check_runs
from .._sheet.sheet import Sheet
from .budget import Budget
from .experiment import Experiment, experiment_of
from .found import FoundDesign
from .strategy import Outcome, Strategy


def find(
    problem: Problem,
    runs: int | None = None,
    *,
    max_runs: int | None = None,
    include: Sheet | Design | ArrayLike | None = None,
    blocks: int | None = None,
    hard_to_change: FactorKey | Iterable[FactorKey] = (),
    whole_plots: int | None = None,
    regular: bool = False,
    nearly: bool = False,
    criterion: str = "balance",
    thorough: bool | None = None,
    seed: Seed = None,
    time_limit: float | None = None,
    threads: int | None = None,
    progress: ProgressOption = None,
    memory_limit: float | str | None = None,
) -> FoundDesign:
    """The smallest design that can be reached, and among those the least generalized aberration.

    The usual search spends up to 10 seconds on the size, and then a bounded amount of work on the
    aberration, so that a seed gives the same design on a slower machine. Another version of
    OR-Tools or NumPy may give another. Every design is checked in exact arithmetic. The *model* is
    the mean, the main effects, the problem's interactions and the blocks.

    Parameters
    ----------
    runs
        The size wanted, included runs too. Without it the model can always be estimated; with it,
        conditions that ask for less than the model needs are met as they are stated.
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
        leave something for the error.
    regular
        Only a regular fraction, in which two effects are either orthogonal or fully aliased.
    nearly
        Where no exact design is found, give the best that estimates the model. `forbid`,
        `max_replicates` and `include` still hold.
    criterion
        What is best, then. "balance" is the least imbalance in the problem's conditions, single
        factors first, among designs with 90% of the best D-efficiency found. "D" is the greatest
        D-efficiency for the model, and implies `nearly`.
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
    origin, made = (include, include.design) if isinstance(include, Sheet) else (None, include)
    if isinstance(made, Design) and made.whole_plots is not None:
        raise ValueError(
            "the included design is a split plot, which a fold-over can extend and a search "
            "cannot; to treat its runs as independent, take out its whole plots"
        )
    experiment = experiment_of(problem, made, blocks, hard_to_change, whole_plots, regular)
    nearly = choice("criterion", criterion, ("balance", "D")) == "D" or nearly
    runs = None if runs is None else check_runs(runs)
    if runs is not None and max_runs is not None:
        raise ValueError("give runs= for one size or max_runs= for a budget, not both")
    if regular and nearly:
        raise ValueError("regular=True asks for an exact design, and does not go with nearly=True")
    with Control(time_limit, threads, progress, memory_limit) as control:
        budget = Budget(control, time_limit, thorough)
        strategy = Strategy(experiment, budget, np.random.default_rng(core_seed(seed)))
        strategy.check_size("runs", runs or 1)
        if max_runs is not None:
            strategy.check_size("max_runs", integer("max_runs", max_runs, 1))
            outcome = strategy.within(int(max_runs), criterion)
        else:
            outcome = strategy.nearly(runs, criterion) if nearly else strategy.exact(runs)
        design = _design_of(outcome, experiment)
        design.size_lower_bound = strategy.size_lower_bound(outcome.draft)
    design.size_proved_minimal = outcome.exact and design.size_lower_bound == len(design)
    design.stopped_by, design._origin = budget.stopped_by, origin
    design._regular = experiment.regular
    design._no_size_is_exact = strategy.no_size_is_exact
    if blocks == 1:
        design.blocks = np.zeros(len(design), np.int64)
    return design


def _design_of(outcome: Outcome, experiment: Experiment) -> FoundDesign:
    """After the made runs, the others go by block, by whole plot, and by their levels."""
    (runs, blocks, plots), best, exact = outcome
    made, factors = len(experiment.made), experiment.problem._factors
    table = RunTable(runs, factors, blocks, plots)
    table = reordered(table, grouped_order(table, made, runs.T[::-1]))
    design = FoundDesign._of(table.runs, factors)
    design.blocks, design.whole_plots, design._made = table.blocks, table.whole_plots, made
    design._problem, design.exact = experiment.problem, exact
    if best is None:  # the word lengths of very many runs take long
        design.aberration_lower_bound = Fraction(1), Fraction(0)
    else:
        design._words.known = best.pattern
        design.aberration_proved_minimal = best.proved
        design._best_known = best.best_known
        design.aberration_lower_bound = best.lower_bound()
    return design
