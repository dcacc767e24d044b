"""The command that plans an experiment."""

import functools
import secrets
from collections.abc import Callable
from typing import Any

import click
import numpy as np

from .._design.design import Design
from .._find.classical import box_behnken, central_composite
from .._find.criteria.criterion import NAMED
from .._find.find import find as find_design
from .._formats.atomic_write import require_output
from .._formats.write import format_of
from .._problem.problem import Problem
from .._sheet import lay_out as layout
from .._sheet.read import read_sheet, sheet_for
from .._sheet.save import bare_bytes, require_writable, sheet_bytes
from .._sheet.sheet import Sheet
from .options import (
    Options,
    emit,
    given,
    limit_options,
    limits,
    output_options,
    seed_option,
    together,
)
from .problem import names_in, problem_of, problem_options
from .summary import summary

_search_options = together(
    click.option("-n", "--runs", type=int, help="The number of runs; by default the fewest."),
    click.option("--max-runs", type=int, help="The best design with up to this many runs."),
    click.option(
        "--include", metavar="FILE", help="A sheet of runs already made, to keep and extend."
    ),
    click.option(
        "--blocks", type=int, help="Equal blocks; included runs are a block of their own."
    ),
    click.option("--hard-to-change", metavar="A,B", help="Hold these steady in each whole plot."),
    click.option("--whole-plots", type=int, help="How many whole plots there are."),
    click.option(
        "--variance-ratio", type=float, help="Between whole plots, over within; 1 by default."
    ),
    click.option(
        "--noise", metavar="A,B", help="Cross a plan for the other factors with an array of these."
    ),
    click.option("--regular", is_flag=True, default=None, help="Only a regular fraction."),
    click.option(
        "--nearly",
        is_flag=True,
        default=None,
        help="Take a nearly orthogonal design if none is exact.",
    ),
    click.option(
        "--criterion",
        type=click.Choice(sorted(NAMED), case_sensitive=False),
        help="What is best where balance need not be exact: the balance (the default), the "
        "determinant (D), the variance of the estimates (A) or that of a prediction (I).",
    ),
    click.option(
        "--power",
        type=float,
        help="The fewest runs that find each --effect with this chance (0.8).",
    ),
    click.option(
        "--effect",
        type=float,
        help="A change from low to high, in standard deviations of the noise.",
    ),
    click.option("--alpha", type=float, help="The level of the tests; 0.05 by default."),
    click.option(
        "--thorough/--no-thorough",
        default=None,
        help="Search until all is proved or time runs out; the default with --time-limit.",
    ),
)
_SEARCH = (
    "runs",
    "max_runs",
    "blocks",
    "hard_to_change",
    "whole_plots",
    "variance_ratio",
    "noise",
    "regular",
    "nearly",
    "criterion",
    "power",
    "effect",
    "alpha",
    "thorough",
)
_sheet_options = together(
    click.option(
        "--randomize/--no-randomize",
        "--randomise/--no-randomise",
        default=None,
        help="Shuffle the runs within their blocks (the default), or leave them sorted.",
    ),
    click.option("--replicates", type=click.IntRange(1), default=1, help="Run it this many times."),
    click.option(
        "--centre-points",
        "--center-points",
        type=click.IntRange(0),
        default=0,
        help="Add runs with the numeric factors midway.",
    ),
    click.option(
        "--response", "responses", multiple=True, metavar="NAME", help="Add an empty column."
    ),
    click.option("--standard-order", is_flag=True, help="Add each run's place in standard order."),
    click.option("--coded", is_flag=True, help="Write -1 and +1 for the low and the high level."),
)
_NAMED_DESIGNS: dict[str, Callable[..., Design]] = {
    "central-composite": central_composite,
    "rotatable": functools.partial(central_composite, rotatable=True),
    "box-behnken": box_behnken,
}
_SHEET = "replicates", "centre_points", "responses", "standard_order", "coded"


@click.command()
@problem_options
@_search_options
@click.option("--generators", metavar="E=ABC,F=-BCD", help="Build this fraction, with no search.")
@click.option(
    "--design",
    type=click.Choice(list(_NAMED_DESIGNS), case_sensitive=False),
    help="Build this response surface design, with no search.",
)
@click.option("--fold-over", is_flag=True, help="Add the mirror images, as a second block.")
@click.option("--fold-on", metavar="A,B", help="The same, reversing only these factors.")
@_sheet_options
@seed_option
@output_options
@limit_options
def find(**options: Any) -> None:
    """Find the smallest design with the least aberration.

    FACTORS are level counts, names with levels or ranges, or a file with one of these a line. The
    output is CSV, or what its name ends in: .csv, .tsv, .xlsx or .oa.

    \b
    Examples:
      orthofrac find 2^4 3 --runs 24 -o plan.csv
      orthofrac find temp=150,180 catalyst=A,B,C mixer=2 -o plan.xlsx
      orthofrac find 2^5 --interaction X1:X2 --blocks 2
      orthofrac find 2^7 --resolution IV --regular --centre-points 3 --response Yield
      orthofrac find 2^6 --interaction all --max-runs 24 --criterion D
      orthofrac find temp=150..180 press=1..3 time=10..30 --model quadratic
      orthofrac find 2^7 --power 0.8 --effect 1.5
      orthofrac find 2^6 --generators E=ABC,F=-BCD
    """
    suffix = format_of(options["output"])
    if suffix == ".oa" and (groups := given(options, "blocks", "hard_to_change")):
        raise click.UsageError(
            f"an .oa file cannot hold the groups of {groups[0]}; write .csv, .tsv or .xlsx"
        )
    if suffix == ".oa" and (options["fold_over"] or options["fold_on"]):
        raise click.UsageError("an .oa file cannot hold a fold-over's blocks; write .csv or .xlsx")
    require_output(options["output"], options["force"])
    problem, made = _problem_and_sheet(options)
    seed = secrets.randbelow(10**9) if options["seed"] is None else options["seed"]
    # An .oa file is no sheet for the bench.
    randomize = suffix != ".oa" if options["randomize"] is None else options["randomize"]
    chosen = layout.Options(randomize, seed if randomize else None, *(options[n] for n in _SHEET))
    if options["design"]:
        chosen = chosen._replace(centre_points=0)  # they are part of the design
    _try_out(problem, chosen, suffix)
    design = _design(problem, made, seed, options)
    problem = design._problem or problem if options["design"] or options["noise"] else problem
    record = layout.lay_out(design, chosen)
    emit(bare_bytes(design, chosen) if suffix == ".oa" else sheet_bytes(record, suffix), options)
    if not options["quiet"]:
        click.echo(f"{summary(design, problem, record.table, options)}\nseed {seed}", err=True)


def _problem_and_sheet(options: Options) -> tuple[Problem, Sheet | None]:
    """An included sheet lends its factors, model and exclusions, where the command states none."""
    if (path := options["include"]) is None:
        return problem_of(options), None
    plan = (
        None
        if given(options, "factors", "factor_file", "sudoku", "omars")
        else read_sheet(path)._record.plan
    )
    inherited = {"model": options["model"] or (plan and plan.model)}
    problem = problem_of(options | inherited, plan.factors if plan else None)
    made = sheet_for(path, problem)
    if not problem._forbid and (own := made._record.problem) and own._forbid:
        problem = problem._with(forbid=own._exclusions())
        made = sheet_for(path, problem)
    return problem, made


def _try_out(problem: Problem, chosen: layout.Options, suffix: str) -> None:
    """A sheet of no real design shows at once what cannot be written."""
    trial = Design._of(np.zeros((1, len(problem.levels)), np.int64), problem._factors)
    chosen = chosen._replace(centre_points=0) if problem._is_numeric else chosen
    if suffix == ".oa":
        bare_bytes(trial, chosen)
    else:
        require_writable(layout.lay_out(trial, chosen).plan.shown, suffix)


def _design(problem: Problem, made: Sheet | None, seed: int, options: Options) -> Design:
    folding = options["fold_over"] or options["fold_on"] is not None
    if options["design"]:
        if extra := given(options, "include", "generators", *_SEARCH):
            raise click.UsageError(f"--design fixes the design, and takes no {extra[0]}")
        centres = options["centre_points"] or None
        design = _NAMED_DESIGNS[options["design"]](problem, centre_points=centres)
    elif options["generators"] is not None:
        if extra := given(options, "include", *(name for name in _SEARCH if name != "regular")):
            raise click.UsageError(f"--generators fixes the design, and takes no {extra[0]}")
        design = Design.from_generators(problem, options["generators"])
    elif made and folding:
        if extra := given(options, *_SEARCH):
            raise click.UsageError(f"a fold-over of the included runs takes no {extra[0]}")
        design = made._record.design()
        design._made, design._origin, design._problem = len(design), made, problem
    else:
        arguments = {name: options[name] for name in _SEARCH if options[name] is not None}
        arguments |= {name: names_in(options[name]) for name in ("hard_to_change", "noise")}
        design = find_design(problem, include=made, seed=seed, **arguments, **limits(options))
    return design.fold_over(names_in(options["fold_on"]) or None) if folding else design
