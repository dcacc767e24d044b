"""The `orthofrac` command."""

import atexit
import functools
import gc
import importlib
import sys
from collections.abc import Iterator, Mapping
from typing import NoReturn

import click

from .. import __version__
from .._errors import (
    CheckpointError,
    IncompleteError,
    InfeasibleError,
    OrthofracError,
    TooLargeError,
)
from .streams import open_streams, printing

BAD_INPUT, IMPOSSIBLE, OUT_OF_TIME, TOO_LARGE = 2, 3, 4, 5
_INTERRUPTED, _PIPE_CLOSED = 130, 141
_STATUS: dict[type[Exception], int] = {
    InfeasibleError: IMPOSSIBLE,
    TooLargeError: TOO_LARGE,
    IncompleteError: OUT_OF_TIME,
    CheckpointError: BAD_INPUT,
    MemoryError: TOO_LARGE,
    OrthofracError: 1,
    ValueError: BAD_INPUT,
    TypeError: BAD_INPUT,
    OSError: BAD_INPUT,
    ImportError: BAD_INPUT,
}


_COMMANDS = {
    "find": ("find", "Find a design, and write it as a sheet for the bench."),
    "check": ("check", "Say what a design can estimate, or compare several."),
    "analyse": ("analyse", "Find the effects that matter in a filled sheet."),
    "test": ("test", "Test a model on a table of counts, exactly."),
    "count": ("fibers", "Count the designs of one size."),
    "classes": ("fibers", "List the non-isomorphic designs of one size."),
    "sample": ("fibers", "Draw designs at random."),
    "matrix": ("bases", "Write the equations as a 4ti2 matrix."),
    "hilbert": ("bases", "Compute a Hilbert basis, which generates all designs."),
    "markov": ("bases", "Compute a Markov basis, which connects the designs of each size."),
    "graver": ("graver", "Compute a Graver basis."),
    "circuits": ("graver", "Compute the circuits."),
    "rays": ("graver", "Compute the extreme rays."),
    "zsolve": ("graver", "Solve a linear system in integers."),
}
"""Each command's module and its line in the help. Only the module that is to run is loaded."""


@functools.cache
def _command(name: str) -> click.Command:
    module = importlib.import_module(f"{__name__}.{_COMMANDS[name][0]}")
    return printing(getattr(module, name))


class _Loader(Mapping[str, click.Command]):
    def __getitem__(self, name: str) -> click.Command:
        return _command(name)

    def __iter__(self) -> Iterator[str]:
        return iter(_COMMANDS)

    def __len__(self) -> int:
        return len(_COMMANDS)


class _Commands(click.Group):
    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        return super().get_command(ctx, "analyse" if cmd_name == "analyze" else cmd_name)

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Commands"):
            formatter.write_dl([(name, line) for name, (_, line) in _COMMANDS.items()])


@click.group(
    cls=_Commands,
    commands=_Loader(),
    context_settings={"help_option_names": ["-h", "--help"]},
)
@click.version_option(__version__)
def orthofrac() -> None:
    """Orthogonal fractional factorial designs for any mix of levels.

    \b
    Examples:
      orthofrac find 2^4 3 --runs 24 -o plan.csv
      orthofrac find temp=150,180 catalyst=A,B,C mixer=slow,fast --randomize
      orthofrac check plan.csv
      orthofrac count 2^5 --runs 16

    2^4 is four factors at two levels. So is 4@2, which needs no quotes in any shell.

    Results go to standard output, and progress to standard error. The exit status is 2 for bad
    input, 3 if no such design exists, 4 if time ran out, and 5 past a size or memory limit.
    """


def main() -> NoReturn:
    sys.set_int_max_str_digits(0)  # counts and word lengths are exact
    open_streams()
    # Most of a short command's time goes into imports, whose objects are no garbage.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    try:
        with orthofrac.make_context("orthofrac", sys.argv[1:]) as context:
            orthofrac.invoke(context)
        sys.stdout.flush()
        sys.exit(0)
    except click.exceptions.Exit as done:
        sys.exit(done.exit_code)
    except click.ClickException as error:
        error.show()
        sys.exit(BAD_INPUT)
    except KeyboardInterrupt:
        sys.exit(_INTERRUPTED)
    except BrokenPipeError:
        sys.exit(_PIPE_CLOSED)
    except tuple(_STATUS) as error:
        click.echo(f"Error: {_message(error)}", err=True)
        sys.exit(next(status for kind, status in _STATUS.items() if isinstance(error, kind)))


def _message(error: Exception) -> str:
    """In the words of the command line."""
    from .._formats.display import printable

    if isinstance(error, OSError) and error.filename:
        advice = "; add --force to overwrite it" if isinstance(error, FileExistsError) else ""
        return printable(f"{error.filename}: {error.strerror}{advice}")
    text = (str(error) or "out of memory").split("; the error's .partial")[0]
    for option in (
        "time_limit=",
        "memory_limit=",
        "checkpoint=",
        "nearly=True",
        "factors=",
        "sheet=",
        "encoding=",
        "max_runs=",
        "runs=",
        "regular=True",
        "whole_plots=",
        "hard_to_change=",
        "thin=",
        "counts=",
    ):
        text = text.replace(option, "--" + option.split("=")[0].replace("_", "-"))
    text = text.replace("executor=", "--scheduler").replace("with out=", "with -o FILE.npy")
    return printable(text)
