"""The commands for equations and bases: matrix, hilbert and markov."""

import re
from collections.abc import Callable
from typing import Any

import click
import numpy as np

from .._base.arguments import UNBOUNDED
from .._bases.hilbert import hilbert_basis, hilbert_orbits
from .._bases.markov import markov_basis, markov_orbits
from .._bases.project import project_named, read_project
from .._bases.reduction import free_basis
from .._bases.system import LinearSystem
from .._formats import fourti2
from .._formats.atomic_write import is_stream, require_output, write_atomically
from .._problem import matrices
from .._problem.problem import Problem
from .options import (
    Options,
    emit,
    given,
    job_arguments,
    job_options,
    limit_options,
    output_options,
    streamed_output,
)
from .problem import CONDITIONS, problem_of, problem_options

_FORMS = ["strata", "margins", "cyclotomic"]

_form_option = click.option(
    "--form",
    type=click.Choice(["auto", *_FORMS]),
    default="auto",
    help="The form of the equations.",
)
_engine_option = click.option(
    "--engine",
    type=click.Choice(["auto", "native", "4ti2"]),
    default="auto",
    help="4ti2 is there for comparison.",
)


def system_of(options: Options, command: str) -> Problem | LinearSystem:
    require_output(options["output"], options["force"])
    words = options["factors"]
    if len(words) != 1 or project_named(words[0]) is None:
        return problem_of(options)
    if extra := given(options, "factor_file", "sudoku", *CONDITIONS):
        raise click.UsageError(f"a 4ti2 project is a whole system, and takes no {extra[0]}")
    return read_project(words[0], command)


def free_part(
    system: Problem | LinearSystem, options: Options, ending: str = ".zfree"
) -> Callable[[], None]:
    """A function that hands over the solutions in free columns alone, if there are any."""
    if isinstance(system, Problem) or not len(free := free_basis(system)):
        return lambda: None
    text = fourti2.as_text(free)
    note = "Any integer combination of these solutions may be added:"
    if options["output"] is None or is_stream(options["output"]):
        return lambda: click.echo(f"{note}\n{text.decode()}", nl=False, err=True)
    path = re.sub(r"\.(hil|gra|cir|ray)$", "", str(options["output"])) + ending
    require_output(path, options["force"])

    def write() -> None:
        write_atomically(path, text, overwrite=options["force"])
        click.echo(f"{note} {path}", err=True)

    return write


@click.command()
@problem_options
@click.option("--form", type=click.Choice(_FORMS), default="strata", show_default=True)
@click.option("--inhomogeneous", is_flag=True, help="Leave out the last column, of λ or ρ.")
@output_options
def matrix(**options: Any) -> None:
    """Print a problem's equations, in 4ti2's format.

    \b
    Example:
      orthofrac matrix 2^5 --form margins -o problem.mat
    """
    require_output(options["output"], options["force"])
    if bounds := given(options, "forbid", "max_replicates"):
        raise click.UsageError(f"{bounds[0]} is a bound, which a matrix of equations cannot hold")
    problem = problem_of(options)
    if options["form"] == "cyclotomic":
        rows = matrices.cyclotomic_matrix(problem)
    else:
        build = matrices.strata_matrix if options["form"] == "strata" else matrices.margins_matrix
        rows = build(problem, homogeneous=not options["inhomogeneous"])
    emit(fourti2.as_text(rows), options)


@click.command()
@problem_options
@click.option(
    "--upper", type=click.IntRange(0, UNBOUNDED), help="Only elements with entries up to this."
)
@click.option("--max-runs", type=int, help="Only elements with up to this many runs.")
@click.option("--orbits", is_flag=True, help="One element of each orbit, then the orbit's size.")
@_form_option
@_engine_option
@output_options
@limit_options
@job_options
def hilbert(**options: Any) -> None:
    """Print a Hilbert basis, in 4ti2's format.

    In place of FACTORS, name a 4ti2 project: PROJECT.mat or .lat, with any .rel, .sign, .lb and
    .ub. With --orbits, an output that ends in .npy is written without holding the list in
    memory.

    \b
    Examples:
      orthofrac hilbert 2^5 --max-runs 12
      orthofrac hilbert problem -o problem.hil
    """
    system, upper = system_of(options, "hilbert"), options["upper"]
    hand_over_free_part = free_part(system, options)
    stream = streamed_output(options)
    if stream and not options["orbits"]:
        raise click.UsageError("a .npy output needs --orbits; a whole basis is written as text")
    with job_arguments(options) as arguments:
        arguments |= {name: options[name] for name in ("form", "engine", "max_runs")}
        if options["orbits"]:
            columns = hilbert_orbits(system, upper=upper, **arguments, **stream)
        else:
            rows = hilbert_basis(system, upper=upper, **arguments)
    if not stream:
        emit(fourti2.as_text(np.column_stack(columns) if options["orbits"] else rows), options)
    hand_over_free_part()


@click.command()
@problem_options
@click.option(
    "-n", "--runs", type=int, help="Only the moves that connect the designs of this size."
)
@click.option("--change-size", is_flag=True, help="The moves between designs of all sizes.")
@click.option("--max-degree", type=int, help="Only the moves that exchange up to this many runs.")
@click.option("--orbits", is_flag=True, help="One move of each orbit, then the orbit's size.")
@_form_option
@_engine_option
@output_options
@limit_options
@job_options
def markov(**options: Any) -> None:
    """Print a Markov basis, in 4ti2's format.

    In place of FACTORS, name a 4ti2 project: PROJECT.mat or .lat, with any .rel and .sign.

    \b
    Examples:
      orthofrac markov 3^3
      orthofrac markov 4^3 --orbits
      orthofrac markov --sudoku 2 --runs 16
    """
    system = system_of(options, "markov")
    if options["orbits"] and (
        options["runs"] is not None or options["change_size"] or options["engine"] == "4ti2"
    ):
        raise click.UsageError("--orbits takes none of --runs, --change-size and --engine 4ti2")
    with job_arguments(options) as arguments:
        arguments |= {name: options[name] for name in ("form", "max_degree")}
        if options["orbits"]:
            rows = np.column_stack(markov_orbits(system, **arguments))
        else:
            arguments |= {name: options[name] for name in ("engine", "runs")}
            rows = markov_basis(system, keep_size=not options["change_size"], **arguments)
    emit(fourti2.as_text(rows), options)
    if (degree := options["max_degree"]) is not None:
        click.echo(
            f"These are only the moves of degree up to {degree}, and may not be a whole basis",
            err=True,
        )
