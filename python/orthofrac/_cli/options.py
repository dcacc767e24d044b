"""The options that commands share: the problem, the limits and the output."""

import contextlib
import os
import re
import sys
from collections.abc import Callable, Hashable, Iterator
from pathlib import Path
from typing import Any, TypeVar

import click

from .._arguments import optional_module
from .._factors import parse_factors
from .._files.cells import label, tidy
from .._files.read import naming
from .._files.text import decode, read_bytes
from .._files.whole import write_atomically
from .._problem import Problem
from .._sudoku import sudoku

Command = TypeVar("Command", bound=Callable[..., None])
Options = dict[str, Any]


def _together(*decorators: Callable[[Any], Any]) -> Callable[[Command], Command]:
    def apply(command: Command) -> Command:
        for decorator in reversed(decorators):
            command = decorator(command)
        return command

    return apply


problem_options = _together(
    click.argument("factors", nargs=-1),
    click.option("--factor-file", metavar="FILE", help="Read factors from a file, one a line."),
    click.option(
        "--sudoku", type=int, metavar="P", help="The P² × P² sudoku, in place of factors."
    ),
    click.option("-t", "--strength", type=int, help="Balance every set of this many factors (2)."),
    click.option("--projection", multiple=True, metavar="A,B,C", help="Balance these factors."),
    click.option(
        "--interaction", multiple=True, metavar="A:B", help="Keep this interaction clear."
    ),
    click.option(
        "--term", multiple=True, metavar="1,0,2", help="Centre the term with these exponents."
    ),
    click.option("--forbid", multiple=True, metavar="A=x,B=y", help="Never run this combination."),
    click.option("--max-replicates", type=int, help="The most copies of one run."),
)
limit_options = _together(
    click.option("--time-limit", type=float, metavar="SECONDS"),
    click.option(
        "--memory-limit", metavar="SIZE", help="Such as 8GB. By default 80% of what is free."
    ),
    click.option("--threads", type=int, help="All cores by default."),
    click.option("-q", "--quiet", is_flag=True, help="Show no progress and no summary."),
)
job_options = _together(
    click.option("--checkpoint", metavar="FILE", help="Save the work here, and resume from it."),
    click.option(
        "--scheduler", metavar="ADDRESS", help="Work on the cluster of this Dask scheduler."
    ),
)
force_option = click.option("-f", "--force", is_flag=True, help="Overwrite the file if it exists.")
output_options = _together(
    click.option("-o", "--output", metavar="FILE", help="Write to a file, not to standard output."),
    force_option,
)
runs_option = click.option("-n", "--runs", type=int, required=True, help="The number of runs.")
seed_option = click.option("--seed", type=int, help="The same seed gives the same result.")

CONDITIONS = ("strength", "projection", "interaction", "term", "forbid", "max_replicates")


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
    rest = memoryview(data.removeprefix(b"\xef\xbb\xbf"))
    while rest:  # a write is short if the pipe closes
        rest = rest[sys.stdout.buffer.write(rest) :]
    sys.stdout.flush()


def problem_of(options: Options) -> Problem:
    if options["sudoku"] is not None:
        if extra := given(options, "factors", "factor_file", *CONDITIONS):
            name = extra[0].replace("--factors", "factors")
            raise click.UsageError(f"--sudoku is a whole problem, and takes no {name}")
        return sudoku(options["sudoku"])
    words, path = list(options["factors"]), options["factor_file"]
    alone = path is None and len(words) == 1
    if alone and not re.fullmatch(r"[0-9^ ,]+|.*=.*", words[0]) and Path(words[0]).exists():
        path = words.pop()
    factors: dict[str, int | list[Hashable]] = {}
    if path is not None:
        with naming(path):
            for row, line in enumerate(decode(read_bytes(path))[0].split("\n"), 1):
                if (text := tidy(line)) and not text.startswith("#"):
                    _add_factors(
                        factors, text if "=" in text else text.replace(":", "=", 1), f"row {row}"
                    )
    for word in words:
        _add_factors(factors, word, "factors")
    if not factors:
        raise click.UsageError("give the factors, as in 2^4 3 or temp=150,180 catalyst=A,B,C")
    return Problem(
        factors,
        strength=options["strength"],
        projections=[_parts(text, ",") for text in options["projection"]],
        interactions=[_parts(text, ",:*") for text in options["interaction"]],
        terms=[list(map(label, _parts(text, ","))) for text in options["term"]],  # type: ignore[arg-type]
        forbid=[_combination(text) for text in options["forbid"]],
        max_replicates=options["max_replicates"],
    )


def _parts(text: str, separators: str) -> list[str]:
    parts = [tidy(part) for part in re.split(f"[{separators}]", text)]
    if not all(parts):
        raise ValueError(f"{text!r} has an empty entry")
    return parts


def _add_factors(factors: dict[str, int | list[Hashable]], text: str, where: str) -> None:
    name, named, levels = map(tidy, text.partition("="))
    new: list[tuple[str, int | list[Hashable]]]
    if not named:
        counts = parse_factors(text, where).levels
        new = [(f"X{len(factors) + j + 1}", count) for j, count in enumerate(counts)]
    elif ";" in levels:
        new = [(name, [label(part, decimal_comma=True) for part in _parts(levels, ";")])]
    else:
        labels = list(map(label, _parts(levels, ",")))
        new = [(name, labels[0] if len(labels) == 1 and isinstance(labels[0], int) else labels)]
    for key, value in new:
        if not key or key in factors:
            raise ValueError(
                f"{where}: each factor needs a name of its own, and {key!r} is not one"
            )
        factors[key] = value


def _combination(text: str) -> dict[str, Hashable]:
    pairs = [tuple(map(tidy, part.split("=", 1))) for part in _parts(text, ",")]
    if any(len(pair) < 2 for pair in pairs) or len({pair[0] for pair in pairs}) < len(pairs):
        raise ValueError(f"--forbid must read like temp=180,catalyst=C, and {text!r} does not")
    return {name: label(level) for name, level in pairs}
