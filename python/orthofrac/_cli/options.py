"""The options that commands share: the limits and the output."""

import codecs
import contextlib
import os
import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, TypeVar

import click

from .._base.arguments import optional_module
from .._base.platform import MARKS_REDIRECTED_TABLES
from .._formats.atomic_write import write_atomically
from .streams import starts_a_file

Command = TypeVar("Command", bound=Callable[..., None])
Options = dict[str, Any]


def together(*decorators: Callable[[Any], Any]) -> Callable[[Command], Command]:
    def apply(command: Command) -> Command:
        for decorator in reversed(decorators):
            command = decorator(command)
        return command

    return apply


limit_options = together(
    click.option("--time-limit", type=float, metavar="SECONDS", help="Stop after so long."),
    click.option(
        "--memory-limit", metavar="SIZE", help="Such as 8GB. By default 80% of what is free."
    ),
    click.option("--threads", type=int, help="All cores by default."),
    click.option("-q", "--quiet", is_flag=True, help="Show no progress and no summary."),
)
job_options = together(
    click.option("--checkpoint", metavar="FILE", help="Save the work here, and resume from it."),
    click.option(
        "--scheduler", metavar="ADDRESS", help="Work on the cluster of this Dask scheduler."
    ),
)
force_option = click.option("-f", "--force", is_flag=True, help="Overwrite the file if it exists.")
output_options = together(
    click.option("-o", "--output", metavar="FILE", help="Write to a file, not to standard output."),
    force_option,
)
runs_option = click.option("-n", "--runs", type=int, required=True, help="The number of runs.")
seed_option = click.option("--seed", type=int, help="The same seed gives the same result.")


def given(options: Options, *names: str) -> list[str]:
    return [
        "--" + n.replace("_", "-") for n in names if options[n] is not None and options[n] != ()
    ]


def limits(options: Options) -> Options:
    return {
        "time_limit": options["time_limit"],
        "memory_limit": options["memory_limit"],
        "threads": options["threads"],
        "progress": not options["quiet"],
    }


@contextlib.contextmanager
def job_arguments(options: Options) -> Iterator[Options]:
    """The limits, the checkpoint, and a connection to the scheduler while the block lasts."""
    arguments = limits(options) | {"checkpoint": options["checkpoint"]}
    paths = [
        os.path.realpath(path) for name in ("checkpoint", "output") if (path := options.get(name))
    ]
    if len(set(paths)) < len(paths):
        raise click.UsageError("--checkpoint and --output must be two files")
    if options["scheduler"] is None:
        yield arguments
        return
    distributed = optional_module("distributed", "dask")
    with distributed.Client(options["scheduler"], set_as_default=False) as client:
        yield arguments | {"executor": client}


def emit(data: bytes, options: Options) -> None:
    if options["output"] is not None:
        write_atomically(options["output"], data, overwrite=options["force"])
        return
    is_marked = MARKS_REDIRECTED_TABLES and starts_a_file()
    rest = memoryview(data if is_marked else data.removeprefix(codecs.BOM_UTF8))
    while rest:  # a write is short if the pipe closes
        rest = rest[sys.stdout.buffer.write(rest) :]
    sys.stdout.flush()


def streamed_output(options: Options) -> Options:
    """The arguments that send a result straight to the output, if that is a .npy file."""
    if options["output"] is None or Path(options["output"]).suffix.lower() != ".npy":
        return {}
    return {"out": options["output"], "overwrite": options["force"]}
