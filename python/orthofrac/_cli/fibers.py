"""The commands for the designs of one size: count, classes and sample."""

import warnings
from typing import Any

import click
import numpy as np

from .._base.arguments import IntArray
from .._errors import InfeasibleError
from .._fibers.classes import isomorphism_classes
from .._fibers.count import count_designs
from .._fibers.sample import sample as draw_designs
from .._fibers.series import count_series
from .._formats import oapackage
from .._formats.atomic_write import require_output
from .._formats.write import format_of
from .._problem.problem import Problem
from .._sheet.read import sheet_for
from .._sheet.save import designs_bytes, require_writable
from .options import (
    Options,
    emit,
    job_arguments,
    job_options,
    limit_options,
    limits,
    output_options,
    runs_option,
    seed_option,
    streamed_output,
)
from .problem import problem_of, problem_options


def _emit_designs(arrays: IntArray, problem: Problem, suffix: str, options: Options) -> None:
    if suffix == ".oa":
        emit(oapackage.as_text(arrays, *arrays.shape[1:]), options)
    elif len(arrays):
        emit(designs_bytes(arrays, problem._factors, suffix), options)
    else:
        raise InfeasibleError("there is no such design, so no table was written")


@click.command()
@problem_options
@click.option("-n", "--runs", type=int, help="The number of runs.")
@click.option("--series", is_flag=True, help="The counts of every size, as a generating function.")
@limit_options
@job_options
def count(**options: Any) -> None:
    """Print the number of designs of one size, or of every size.

    With both --series and --runs, the count of that size follows the series.

    \b
    Examples:
      orthofrac count 6^3 --runs 36
      orthofrac count 3^3 --series
    """
    runs = options["runs"]
    if runs is None and not options["series"]:
        raise click.UsageError("give --runs for one size, or --series for all")
    problem = problem_of(options)
    with job_arguments(options) as arguments:
        if not options["series"]:
            click.echo(count_designs(problem, runs, **arguments))
            return
        series = count_series(problem, **arguments)
        click.echo(series if runs is None else f"{series}\n{series(runs)}")


@click.command()
@problem_options
@runs_option
@output_options
@limit_options
@job_options
def classes(**options: Any) -> None:
    """Print one design of each isomorphism class.

    The output is OApackage's text, or what its name ends in: .csv, .tsv, .xlsx, .oa or .npy. The
    last is written without holding the list in memory.

    \b
    Example:
      orthofrac classes 2^7 --runs 20 -o classes.oa
    """
    stream = streamed_output(options)
    suffix = ".oa" if stream else format_of(options["output"], ".oa")
    require_output(options["output"], options["force"])
    problem = problem_of(options)
    require_writable(problem._factors, suffix)
    dtype = np.min_scalar_type(max(problem.levels) - 1) if stream else np.int64
    with job_arguments(options) as arguments:
        arrays = isomorphism_classes(problem, options["runs"], dtype=dtype, **arguments, **stream)
    if not stream:
        _emit_designs(arrays, problem, suffix, options)
    if not options["quiet"]:
        click.echo(f"{len(arrays)} classes", err=True)


@click.command()
@problem_options
@runs_option
@click.option("--draws", type=click.IntRange(1), default=1, show_default=True)
@click.option(
    "--method",
    type=click.Choice(["auto", "exact", "chain"]),
    default="auto",
    help="Exactly uniform draws, or those of a Markov chain.",
)
@click.option("--start", metavar="FILE", help="A design at which the chains begin.")
@click.option("--thin", type=int, help="The steps of a chain between two draws.")
@seed_option
@output_options
@limit_options
def sample(**options: Any) -> None:
    """Print uniformly random designs of one size.

    The output is CSV, or what its name ends in: .csv, .tsv, .xlsx or .oa.

    \b
    Example:
      orthofrac sample 5^3 --runs 25 --draws 10 --seed 1
    """
    suffix = format_of(options["output"])
    require_output(options["output"], options["force"])
    problem = problem_of(options)
    require_writable(problem._factors, suffix, options["runs"] * options["draws"])
    arguments = {name: options[name] for name in ("seed", "method", "thin")} | limits(options)
    start = options["start"] and sheet_for(options["start"], problem).design
    with warnings.catch_warnings(record=True, action="always") as doubts:
        draws = draw_designs(problem, options["runs"], options["draws"], start=start, **arguments)
    _emit_designs(draws, problem, suffix, options)
    for doubt in doubts:
        click.echo(f"Warning: {doubt.message}", err=True)
