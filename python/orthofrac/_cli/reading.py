"""The options that say how to read a file, and the questions that one may raise."""

import contextlib
import re
from collections.abc import Iterator
from typing import Any

import click

from .._base.platform import command_line
from .._formats.display import printable
from .._formats.read import UnclearError
from .options import Options, together

reading_options = together(
    click.option("--factors", metavar="A,B,C", help="The factors' columns, by heading or from 1."),
    click.option("--sheet", help="The sheet of a workbook."),
    click.option("--encoding", help="The text's encoding, if it is not recognised."),
)


def reading(options: Options) -> dict[str, Any]:
    """The arguments for a reader."""
    factors = None
    if options["factors"] is not None:
        words = [word.strip() for word in options["factors"].split(",")]
        factors = [int(word) - 1 if word.isdecimal() else word for word in words]
    return {"factors": factors, "sheet": options["sheet"], "encoding": options["encoding"]}


@contextlib.contextmanager
def asking() -> Iterator[None]:
    """Ends the command with an option to paste for each way to read the file."""
    try:
        yield
    except UnclearError as error:
        click.echo(f"Error: {printable(error.question)}", err=True)
        for when, columns in error.choices:
            click.echo(f"{when.capitalize()}, add: {_factors_option(columns)}", err=True)
        raise click.exceptions.Exit(click.UsageError.exit_code) from None


def _factors_option(columns: dict[int, str]) -> str:
    """Ready to paste. Headings that the option would misread are given by their numbers."""
    names = list(columns.values())
    plain = all(n.isprintable() and not re.search(r"[,=;]|^-|^\d+$", n) for n in names)
    named = plain and len(set(names)) == len(names) and command_line([",".join(names)])
    return f"--factors {named or ','.join(str(j + 1) for j in columns)}"
