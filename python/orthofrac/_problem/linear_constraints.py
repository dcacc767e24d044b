"""Linear constraints such as temp+10*press>200. They are parsed, and no text is ever run."""

import operator
import re
from collections import defaultdict
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any

from .factors import Factors

_SIGNS = {">=": operator.ge, "<=": operator.le, ">": operator.gt, "<": operator.lt}
_NUMBER = r"(?:[0-9]{1,40}\.?[0-9]{0,40}|\.[0-9]{1,40})(?:[eE][-+]?[0-9]{1,2})?(?![0-9.])"
_CONSTANT = -1


def linear_limit(
    text: str, factors: Factors
) -> tuple[tuple[int, ...], Callable[[list[Any]], bool]]:
    """The factors that it names, and whether it holds at a setting of each, in exact arithmetic."""
    wrong = ValueError(
        f"cannot read {text!r}: a constraint compares sums of numbers times factors, as in "
        f"temp+10*press>200, and the factors are {', '.join(factors.names)}"
    )
    names = "|".join(map(re.escape, sorted(factors.names, key=len, reverse=True)))
    tokens = re.findall(rf"{names}|{_NUMBER}|[<>]=?|\S", text.replace("\u2212", "-"))
    places = [k for k, token in enumerate(tokens) if token in _SIGNS]
    if len(places) != 1:
        raise wrong
    weights: dict[int, Fraction] = defaultdict(Fraction)
    for side, part in ((1, tokens[: places[0]]), (-1, tokens[places[0] + 1 :])):
        for j, weight in _terms(part, factors.names, wrong):
            weights[j] += side * weight
    constant, compare = weights.pop(_CONSTANT, 0), _SIGNS[tokens[places[0]]]
    if not any(weights.values()):
        raise wrong
    for j in (j for j in weights if not factors.is_numeric(j)):
        raise ValueError(f"{text!r} adds up {factors.names[j]}, whose levels are not numbers")

    def holds(settings: list[Any]) -> bool:
        pairs = zip(weights.values(), settings, strict=True)
        return bool(compare(sum(w * Fraction(str(+x)) for w, x in pairs) + constant, 0))

    return tuple(weights), holds


def _terms(tokens: list[str], names: Sequence[str], wrong: Exception) -> list[tuple[int, Fraction]]:
    """Each is a product of numbers and at most one factor."""
    terms, factor, weight, pending = [], _CONSTANT, Fraction(1), "*"
    for token in [*tokens, "+"]:
        if token in names:
            if factor != _CONSTANT or pending == "/":
                raise wrong
            factor, pending = names.index(token), ""
        elif re.fullmatch(_NUMBER, token) and pending and (pending == "*" or Fraction(token)):
            weight, pending = weight * Fraction(token) ** (1 if pending == "*" else -1), ""
        elif token in "+-":
            if not pending:
                terms.append((factor, weight))
                factor, weight, pending = _CONSTANT, Fraction(1), "*"
            weight *= -1 if token == "-" else 1
        elif token in "*/" and not pending:
            pending = token
        else:
            raise wrong
    if not tokens or tokens[-1] in ("+", "-", "*", "/"):
        raise wrong
    return terms
