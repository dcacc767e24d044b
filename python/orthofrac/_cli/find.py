"""The command that plans an experiment."""

import secrets
from typing import Any

import click
import numpy as np

from .._design.describe import description, word_lengths_line
from .._design.design import Design
from .._design.margins import most_copies
from .._design.read import read_runs
from .._design.sheet import centre_of, file_of
from .._find.find import find as find_design
from .._find.found import FoundDesign
from .._formats.display import printable
from .._formats.run_table import RunTable
from .._formats.whole import claim
from .._formats.write import format_of
from .._problem.problem import Problem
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
from .problem import names_in, problem_of, problem_options, require_allowed_centre

_search_options = together(
    click.option("-n", "--runs", type=int, help="The number of runs; by default the fewest."),
    click.option("--max-runs", type=int, help="The best exact design that fits, else a near one."),
    click.option("--include", metavar="FILE", help="Runs already made. They come first."),
    click.option(
        "--blocks", type=int, help="Equal blocks; included runs are a block of their own."
    ),
    click.option("--hard-to-change", metavar="A,B", help="Hold these steady in each whole plot."),
    click.option("--whole-plots", type=int, help="How often those are set."),
    click.option("--regular", is_flag=True, default=None, help="Only a regular fraction."),
    click.option(
        "--nearly", is_flag=True, default=None, help="Take a near design if none is exact."
    ),
    click.option(
        "--criterion",
        type=click.Choice(["balance", "D"], case_sensitive=False),
        help="What a near design has most of: balance (the default), or D-efficiency.",
    ),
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
    "regular",
    "nearly",
    "criterion",
    "thorough",
)
_sheet_options = together(
    click.option(
        "--randomize", "--randomise", is_flag=True, help="Shuffle the runs, within blocks."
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
_SHEET = "randomize", "replicates", "centre_points", "responses", "standard_order", "coded"


@click.command()
@problem_options
@_search_options
@click.option("--generators", metavar="E=ABC,F=-BCD", help="Build this fraction, with no search.")
@click.option("--fold-over", is_flag=True, help="Add the mirror images, as a second block.")
@click.option("--fold-on", metavar="A,B", help="The same, reversing only these factors.")
@_sheet_options
@seed_option
@output_options
@limit_options
def find(**options: Any) -> None:
    """Find the smallest design with the least aberration.

    FACTORS are level counts, names with their levels, or a file with one of these a line. The
    output is CSV, or what its name ends in: .csv, .tsv, .xlsx or .oa.

    \b
    Examples:
      orthofrac find 2^4 3 --runs 24 -o plan.csv
      orthofrac find temp=150,180 catalyst=A,B,C mixer=2 --randomize -o plan.xlsx
      orthofrac find 2^5 --interaction X1:X2 --blocks 2
      orthofrac find 2^7 --resolution IV --regular --centre-points 3 --response Yield
      orthofrac find 2^6 --interaction all --max-runs 24 --criterion D
      orthofrac find 2^6 --generators E=ABC,F=-BCD
    """
    suffix = format_of(options["output"])
    if suffix == ".oa" and (groups := given(options, "blocks", "hard_to_change")):
        raise click.UsageError(
            f"an .oa file cannot hold the groups of {groups[0]}; write .csv, .tsv or .xlsx"
        )
    if suffix == ".oa" and (options["fold_over"] or options["fold_on"]):
        raise click.UsageError("an .oa file cannot hold a fold-over's blocks; write .csv or .xlsx")
    claim(options["output"], options["force"])
    problem = problem_of(options)
    seed = secrets.randbelow(10**9) if options["seed"] is None else options["seed"]
    sheet = {name: options[name] for name in _SHEET}
    # A sheet of no real design shows at once what cannot be written.
    trial = RunTable(np.zeros((1, len(problem.levels)), np.int64), problem._factors)
    file_of(trial, 0, suffix, **sheet, seed=None)
    design = _design(problem, seed, options)
    if options["centre_points"]:
        require_allowed_centre(options, problem._factors, centre_of(design._table))
    sheet["seed"] = seed if options["randomize"] else None
    emit(file_of(design._table, design._made, suffix, **sheet), options)
    if not options["quiet"]:
        click.echo(f"{_summary(design, problem, options)}\nseed {seed}", err=True)


def _design(problem: Problem, seed: int, options: Options) -> Design:
    made = options["include"] and read_runs(options["include"], problem)
    folding = options["fold_over"] or options["fold_on"] is not None
    if options["generators"] is not None:
        if extra := given(options, "include", *(name for name in _SEARCH if name != "regular")):
            raise click.UsageError(f"--generators fixes the design, and takes no {extra[0]}")
        design = Design.from_generators(problem, options["generators"])
    elif made and folding:
        if extra := given(options, *_SEARCH):
            raise click.UsageError(f"a fold-over of the included runs takes no {extra[0]}")
        design, made._made = made, len(made)
    else:
        if made and made.whole_plots is not None:
            raise ValueError(
                f"{options['include']} is a split plot, which --fold-over can extend and a search "
                "cannot; to treat its runs as independent, take out its WholePlot column"
            )
        arguments = {name: options[name] for name in _SEARCH if options[name] is not None}
        arguments["hard_to_change"] = names_in(options["hard_to_change"])
        design = find_design(problem, include=made, seed=seed, **arguments, **limits(options))
    if folding:
        design = design.fold_over(names_in(options["fold_on"]) or None)
    if problem._forbids_any(design.array):
        raise ValueError("that design has a run that --forbid rules out")
    if most_copies(design.array) > (problem.max_replicates or len(design)):
        raise ValueError("that design has more copies of a run than --max-replicates allows")
    return design


def _summary(design: Design, problem: Problem, options: Options) -> str:
    if isinstance(design, FoundDesign):
        lines = design.summary().split("\n")
    else:
        lines = [
            f"{len(design)} runs",
            *description(design, problem),
            word_lengths_line(design),
        ]
        if given(options, "strength", "resolution", "projection", "interaction", "clear", "term"):
            lines += ["it does NOT meet the conditions given"] * (not design.satisfies(problem))
    if options["replicates"] > 1 or options["centre_points"]:
        total = len(design) * options["replicates"] + options["centre_points"]
        lines.append(f"the sheet has {total} runs, with the replicates and centre points")
    return "\n".join(map(printable, lines))
