"""The options that state a problem."""

import functools
import itertools
import operator
import re
from collections import defaultdict
from collections.abc import Callable, Hashable
from pathlib import Path
from typing import Any

import click

from .._design.sudoku import sudoku
from .._formats.cells import label, tidy
from .._formats.display import printable
from .._formats.read import naming
from .._formats.text import decode, read_bytes
from .._problem.factors import Factors, parse_factors
from .._problem.problem import Problem
from .options import Options, given, together

problem_options = together(
    click.argument("factors", nargs=-1),
    click.option("--factor-file", metavar="FILE", help="Read factors from a file, one a line."),
    click.option(
        "--sudoku", type=int, metavar="P", help="The P² × P² sudoku, in place of factors."
    ),
    click.option("-t", "--strength", type=int, help="Balance every set of this many factors (2)."),
    click.option("--resolution", metavar="IV", help="One more than the strength, as 4 or IV."),
    click.option("--projection", multiple=True, metavar="A,B,C", help="Balance these factors."),
    click.option(
        "--interaction",
        multiple=True,
        metavar="A:B,C:D",
        help="Estimate these, orthogonally to each other and the main effects; or: all.",
    ),
    click.option(
        "--clear",
        multiple=True,
        metavar="A:B,C:D",
        help="The same, and orthogonally to every other two-factor interaction.",
    ),
    click.option(
        "--term", multiple=True, metavar="1,0,2", help="Centre the term with these exponents."
    ),
    click.option(
        "--forbid", multiple=True, metavar="A=x,B>=3", help="Never run where all this holds."
    ),
    click.option("--max-replicates", type=int, help="The most copies of one run."),
)
CONDITIONS = (
    "strength",
    "resolution",
    "projection",
    "interaction",
    "clear",
    "term",
    "forbid",
    "max_replicates",
)

_COMPARISONS: dict[str, Callable[[Any, Any], bool]] = {
    ">=": operator.ge,
    "<=": operator.le,
    "!=": operator.ne,
    ">": operator.gt,
    "<": operator.lt,
    "=": operator.eq,
}
_SUSPECT_COUNT = 6
"""From here on, one number after a name may well be meant as a level."""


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
        resolution=options["resolution"],
        projections=[_parts(text, ",") for text in options["projection"]],
        interactions=_effects(options["interaction"], list(factors)),
        clear=_effects(options["clear"], list(factors)),
        terms=[list(map(label, _parts(text, ","))) for text in options["term"]],  # type: ignore[arg-type]
        forbid=[
            c for text in options["forbid"] for c in _combinations(text, parse_factors(factors))
        ],
        max_replicates=options["max_replicates"],
    )


def names_in(text: str | None) -> list[str]:
    return [] if text is None else _parts(text, ",")


def _parts(text: str, separators: str) -> list[str]:
    parts = [tidy(part) for part in re.split(f"[{separators}]", text)]
    if not all(parts):
        raise ValueError(f"{text!r} has an empty entry")
    return parts


def _labels(texts: list[str], *, decimal_comma: bool) -> list[Hashable]:
    """1.1 and 1.10 are one number, so as two levels they are names."""
    labels = [label(text, decimal_comma) for text in texts]
    return labels if len(set(labels)) == len(set(texts)) else list(texts)


def _add_factors(factors: dict[str, int | list[Hashable]], text: str, where: str) -> None:
    name, named, levels = map(tidy, text.partition("="))
    new: list[tuple[str, int | list[Hashable]]]
    if not named:
        counts = parse_factors(text, where).levels
        new = [(f"X{len(factors) + j + 1}", count) for j, count in enumerate(counts)]
    elif ";" in levels:
        new = [(name, _labels(_parts(levels, ";"), decimal_comma=True))]
    else:
        labels = _labels(_parts(levels, ","), decimal_comma=False)
        new = [(name, labels[0] if len(labels) == 1 and isinstance(labels[0], int) else labels)]
        if isinstance(count := new[0][1], int) and count >= _SUSPECT_COUNT:
            click.echo(
                f"Warning: {printable(name)}={count} makes a factor of {count} levels. To set its "
                f"levels, list them, as in {printable(name)}={count},{2 * count}",
                err=True,
            )
    for key, value in new:
        if not key or key in factors:
            raise ValueError(
                f"{where}: each factor needs a name of its own, and {key!r} is not one"
            )
        factors[key] = value


def _effects(texts: tuple[str, ...], names: list[str]) -> list[list[str]]:
    """A:B,C:D is two interactions, and A,B is one."""
    effects: list[list[str]] = []
    for text in texts:
        parts = [_parts(part, ":*") for part in _parts(text, ",")]
        if parts == [["all"]] and "all" not in names:
            effects += map(list, itertools.combinations(names, 2)) if names[1:] else [names]
        elif all(len(part) > 1 for part in parts):
            effects += parts
        else:
            effects.append([name for part in parts for name in part])
    return effects


def _comparisons(text: str, factors: Factors) -> dict[int, list[Callable[[Any], bool]]]:
    """The tests that one --forbid puts to each factor."""
    tests: dict[int, list[Callable[[Any], bool]]] = defaultdict(list)
    for part in _parts(text, ","):
        name, sign, level = part.partition("=")
        if tidy(name) not in factors.names:
            name, sign, level = [
                *re.split(f"({'|'.join(_COMPARISONS)})", part, maxsplit=1),
                "",
                "",
            ][:3]
        if not sign:
            raise ValueError(f"--forbid must read like temp>=180,catalyst=C, and {text!r} does not")
        j, value = factors.index("forbid", tidy(name)), label(tidy(level))
        if sign in ("=", "!="):
            value = tidy(level) if tidy(level) in factors.labels[j] else value
            factors.code("forbid", j, value)
        elif isinstance(value, str) or not factors.is_numeric(j):
            raise ValueError(f"--forbid {part!r} compares what are not numbers; use = or !=")
        tests[j].append(functools.partial(_compare, sign, value))
    return tests


def _compare(sign: str, bound: Hashable, value: Hashable) -> bool:
    return _COMPARISONS[sign](value, bound)


def _combinations(text: str, factors: Factors) -> list[dict[str, Hashable]]:
    chosen = {}
    for j, tests in _comparisons(text, factors).items():
        name = factors.names[j]
        chosen[name] = [x for x in factors.labels[j] if all(test(x) for test in tests)]
        if not chosen[name]:
            raise ValueError(f"--forbid {text!r} holds for no level of {name}, and forbids nothing")
    return [
        dict(zip(chosen, levels, strict=True)) for levels in itertools.product(*chosen.values())
    ]


def require_allowed_centre(options: Options, factors: Factors, centre: dict[int, Hashable]) -> None:
    """The problem knows only the levels, and a comparison may also hold between them."""
    for text in options["forbid"]:
        tests = _comparisons(text, factors)
        verdicts = [test(centre[j]) for j in tests.keys() & centre.keys() for test in tests[j]]
        if verdicts and all(verdicts):
            where = ", ".join(f"{factors.names[j]}={centre[j]:g}" for j in tests if j in centre)
            raise ValueError(f"the centre points, at {where}, fall under --forbid {text!r}")
