"""The options that state a problem."""

import functools
import itertools
import operator
import re
from collections import defaultdict
from collections.abc import Callable, Collection, Hashable
from pathlib import Path
from typing import Any, cast

import click

from .._base.platform import SHELL_DROPS_CARETS
from .._design.sudoku import sudoku
from .._formats.cells import label, tidy
from .._formats.display import printable
from .._formats.read import naming
from .._formats.text import decode, read_bytes
from .._problem.exclusions import Exclusion, Region
from .._problem.factors import MOST_PLAIN_COUNT, Factors, parse_factors
from .._problem.linear_constraints import linear_limit
from .._problem.models import MODELS, with_levels
from .._problem.omars import omars
from .._problem.problem import Problem
from .._problem.ranges import Range
from .options import Options, given, together

problem_options = together(
    click.argument("factors", nargs=-1),
    click.option("--factor-file", metavar="FILE", help="Read factors from a file, one a line."),
    click.option(
        "--sudoku", type=int, metavar="P", help="The P² × P² sudoku, in place of factors."
    ),
    click.option(
        "--omars", type=int, metavar="M", help="OMARS designs of M factors, in place of factors."
    ),
    click.option(
        "--model",
        type=click.Choice(MODELS, case_sensitive=False),
        help="The terms to estimate, with numeric factors by their values.",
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
        "--forbid",
        multiple=True,
        metavar="A=x,B>=3",
        help="Never run where all this holds; or A+2*B>9.",
    ),
    click.option("--max-replicates", type=int, help="The most copies of one run."),
)
CONDITIONS = (
    "model",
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
_END = r"([-+\u2212]?[0-9]+,[0-9]+|[^,;]*?)"
_RANGE = re.compile(rf"{_END} ?(?:\.\.\.?|…) ?{_END}")
_SUSPECT_COUNT = 6
"""From here on, one number after a name may well be meant as a level."""


def problem_of(options: Options, default: Factors | None = None) -> Problem:
    """`default` stands in where the command line has no factors."""
    for name, whole in (("sudoku", sudoku), ("omars", omars)):
        if options[name] is not None:
            others = {"sudoku", "omars"} - {name}
            if extra := given(options, "factors", "factor_file", *others, *CONDITIONS):
                what = extra[0].replace("--factors", "factors")
                raise click.UsageError(f"--{name} is a whole problem, and takes no {what}")
            return whole(options[name])
    words, path = list(options["factors"]), options["factor_file"]
    alone = path is None and len(words) == 1
    if alone and not re.fullmatch(r"[0-9^@ ,]+|.*=.*", words[0]) and Path(words[0]).exists():
        path = words.pop()
    factors: dict[str, Collection[Hashable]] = {}
    if path is not None:
        with naming(path):
            for row, line in enumerate(decode(read_bytes(path))[0].split("\n"), 1):
                if (text := tidy(line)) and not text.startswith("#"):
                    _add_factors(
                        factors, text if "=" in text else text.replace(":", "=", 1), f"row {row}"
                    )
    for word in words:
        if SHELL_DROPS_CARETS and "=" not in word:
            _refuse_lost_carets(word)
        _add_factors(factors, word, "factors")
    if not factors and default:
        factors = default.by_name()
    if not factors:
        raise click.UsageError("give the factors, as in 2^4 3 or temp=150,180 catalyst=A,B,C")
    parsed = with_levels(parse_factors(factors), options["model"], ())
    return Problem(
        factors,
        model=options["model"],
        strength=options["strength"],
        resolution=options["resolution"],
        projections=[_parts(text, ",") for text in options["projection"]],
        interactions=_effects(options["interaction"], list(factors)),
        clear=_effects(options["clear"], list(factors)),
        terms=[list(map(label, _parts(text, ","))) for text in options["term"]],  # type: ignore[arg-type]
        forbid=[_exclusion(text, parsed) for text in options["forbid"]],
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


def _add_factors(factors: dict[str, Collection[Hashable]], text: str, where: str) -> None:
    name, named, levels = map(tidy, text.partition("="))
    new: list[tuple[str, Collection[Hashable]]]
    if not named:
        counts = parse_factors(text, where).levels
        new = [(f"X{len(factors) + j + 1}", range(count)) for j, count in enumerate(counts)]
    elif count := re.fullmatch(r"([0-9]{1,18})( ?levels)?", levels):
        if not count[2]:
            _weigh_count(name, int(count[1]))
        new = [(name, range(int(count[1])))]
    elif ends := _RANGE.fullmatch(levels):
        new = [(name, _range(name, levels, *ends.groups()))]
    elif ";" in levels:
        new = [(name, _labels(_parts(levels, ";"), decimal_comma=True))]
    else:
        new = [(name, _labels(_parts(levels, ","), decimal_comma=False))]
    for key, value in new:
        if not key or key in factors:
            raise ValueError(
                f"{where}: each factor needs a name of its own, and {key!r} is not one"
            )
        factors[key] = value


def _refuse_lost_carets(text: str) -> None:
    for count in re.findall(
        r"(?<![0-9@^])[0-9]{2,6}(?![0-9@^])", re.sub(r" *([@^]) *", r"\1", text)
    ):
        if power := re.fullmatch(r"([2-9]|[1-9][0-9]+?)([1-9][0-9]*)", count):
            levels, factors = power.groups()
            raise ValueError(
                f"{count} may have been {levels}^{factors}, whose ^ the Windows command prompt "
                f"drops; write {factors}@{levels} for {factors} factors at {levels} levels, or "
                f"1@{count} for one factor at {count} levels"
            )


def _range(name: str, text: str, *ends: str) -> Range:
    low, high = (cast("Any", label(tidy(end), True)) for end in ends)
    if isinstance(low, str) or isinstance(high, str):
        raise ValueError(
            f"{name}={text} is no range of two numbers; write it as {name}=150..180, without "
            f"units, or list the levels, as in {name}=low,high"
        )
    try:
        return Range(+low, +high)
    except ValueError as error:
        raise ValueError(f"{name}={text}: {error}") from None


def _weigh_count(name: str, count: int) -> None:
    listed = f"list the levels, as in {name}={count},{2 * count}"
    if count > MOST_PLAIN_COUNT:
        raise ValueError(
            f"{name}={count} could be a level or the number of levels; {listed}, or write "
            f"{name}={count}levels for that many"
        )
    if count >= _SUSPECT_COUNT:
        click.echo(printable(f"{name} has {count} levels; to set them, {listed}"), err=True)


def _effects(texts: tuple[str, ...], names: list[str]) -> list[list[str]]:
    """A:B,C:D is two interactions, and A,B is one."""
    effects: list[list[str]] = []
    for text in texts:
        parts = [_parts(part, ":*") for part in _parts(text, ",")]
        if parts == [["all"]] and "all" not in names:
            effects += map(list, itertools.combinations(names, 2)) if names[1:] else [names]
        elif all(len(part) > 1 for part in parts):
            effects += parts
        elif any(len(part) > 1 for part in parts):
            lone = next(part[0] for part in parts if len(part) == 1)
            raise ValueError(
                f"in {text!r}, {lone} stands alone; join the factors of each interaction by "
                "colons, as in A:B:C for one or A:B,A:C for two"
            )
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


def _is_linear(part: str, factors: Factors) -> bool:
    """An inequality that is more than one factor against one number."""
    name, *rest = map(tidy, re.split("[<>]=?", part, maxsplit=1))
    if not rest or tidy(part.partition("=")[0]) in factors.names:
        return False
    if name in factors.names and not isinstance(label(rest[0]), str):
        return False
    return any(
        own in side and own != name for side in (name, *rest) for own in factors.names
    ) or bool(re.search(r"[-+*/]", name))


def _exclusion(text: str, factors: Factors) -> Exclusion:
    parts = _parts(text, ",")
    linear = [part for part in parts if _is_linear(part, factors)]
    if len(parts) == len(linear) == 1:
        return text
    tests = (
        _comparisons(",".join(p for p in parts if p not in linear), factors)
        if parts != linear
        else {}
    )
    levels = {j: [x for x in factors.labels[j] if all(t(x) for t in tests[j])] for j in tests}
    for j in (j for j in tests if not levels[j] and not _may_lie_between(j, tests[j], factors)):
        raise ValueError(
            f"--forbid {text!r} holds for no level of {factors.names[j]}, and forbids nothing"
        )
    if not re.search("[<>!]", text):
        return {j: own[0] for j, own in levels.items()}
    limits = [linear_limit(part, factors) for part in linear]
    named = tuple(dict.fromkeys([*tests, *(j for own, _ in limits for j in own)]))

    def holds(settings: list[Any]) -> bool:
        at = dict(zip(named, settings, strict=True))
        simple = all(test(at[j]) for j in tests for test in tests[j])
        return simple and all(limit([at[j] for j in own]) for own, limit in limits)

    return Region(named, holds)


def _may_lie_between(j: int, tests: list[Callable[[Any], bool]], factors: Factors) -> bool:
    own = factors.by_name()[factors.names[j]]
    finest = Range(own.low, own.high, 21) if isinstance(own, Range) else ()
    return any(all(test(x) for test in tests) for x in finest)
