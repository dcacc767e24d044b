"""The commands that share their names with 4ti2's graver, circuits, rays and zsolve."""

import os
from collections.abc import Callable
from typing import Any

import click
import numpy as np

from .._base.arguments import IntArray
from .._bases import graver as bases
from .._bases.project import project_named, read_project
from .._bases.zsolve import zsolve as solve
from .._formats import fourti2
from .._formats.atomic_write import require_output, write_atomically
from .._formats.display import printable
from .bases import free_part, system_of
from .options import Options, emit, force_option, limit_options, limits, output_options
from .problem import problem_options


def _print(command: str, compute: Callable[..., IntArray], options: Options) -> None:
    system = system_of(options, command)
    hand_over_free_part = free_part(system, options, ".zfree" if command == "graver" else ".qfree")
    emit(fourti2.as_text(compute(system, **limits(options))), options)
    hand_over_free_part()


def _orbits(system: Any, **arguments: Any) -> IntArray:
    return np.column_stack(bases.graver_orbits(system, **arguments))


@click.command()
@problem_options
@click.option("--orbits", is_flag=True, help="One element of each orbit, then the orbit's size.")
@output_options
@limit_options
def graver(**options: Any) -> None:
    """Print a Graver basis, in 4ti2's format.

    In place of FACTORS, name a 4ti2 project. Its columns take either sign by default.

    \b
    Examples:
      orthofrac graver 3^3 --orbits
      orthofrac graver problem -o problem.gra
    """
    _print("graver", _orbits if options["orbits"] else bases.graver_basis, options)


@click.command()
@problem_options
@output_options
@limit_options
def circuits(**options: Any) -> None:
    """Print the circuits, in 4ti2's format.

    In place of FACTORS, name a 4ti2 project. Its columns take either sign by default.

    \b
    Examples:
      orthofrac circuits 2^4
      orthofrac circuits problem -o problem.cir
    """
    _print("circuits", bases.circuits, options)


@click.command()
@problem_options
@output_options
@limit_options
def rays(**options: Any) -> None:
    """Print the extreme rays of a cone, in 4ti2's format.

    In place of FACTORS, name a 4ti2 project. Its columns are non-negative by default.

    \b
    Examples:
      orthofrac rays 2^4
      orthofrac rays problem -o problem.ray
    """
    _print("rays", bases.extreme_rays, options)


@click.command()
@click.argument("project")
@click.option(
    "-o", "--output", metavar="NAME", help="Write NAME.zinhom and so on; by default PROJECT."
)
@force_option
@limit_options
def zsolve(**options: Any) -> None:
    """Solve a 4ti2 project with a right-hand side, in integers.

    It writes the minimal solutions to .zinhom, those without the right-hand side to .zhom, and any
    in free columns alone to .zfree. Columns are free by default.

    \b
    Example:
      orthofrac zsolve problem
    """
    system = read_project(options["project"], "zsolve")
    name = (options["output"] or "").removesuffix(".zinhom") or project_named(options["project"])
    paths = [f"{name}.{ending}" for ending in ("zinhom", "zhom", "zfree")]
    for path in paths:
        require_output(path, options["force"])
    found = solve(system, **limits(options))
    for path, rows in zip(paths, found, strict=True):
        if rows is not found.free or len(rows) or os.path.lexists(path):
            write_atomically(path, fourti2.as_text(rows), overwrite=options["force"])
            if not options["quiet"]:
                click.echo(printable(f"{path}: {len(rows):,} rows"), err=True)
