"""What a sheet's table cannot say of itself, and the cells that say it.

Each run carries the text, so it survives sorting, deleting rows, and any program that keeps cells.
"""

import re
import urllib.parse
from collections.abc import Hashable, Iterable
from dataclasses import dataclass

from .._errors import TooLargeError
from .._formats.cells import label, spelt
from .._formats.tables import MARK
from .._problem.exclusions import Combination
from .._problem.factors import Factors, parse_factors

HEADING = "Plan"

_USUAL_LENGTH = 250
_LONGEST = 16_000
_COPIES = 8
"""A long plan is cut into parts, which take turns down the column: so many of each, if they fit."""
_TRUTHS: dict[str, Hashable] = {"True": True, "False": False}


@dataclass(frozen=True)
class Plan:
    factors: Factors
    coded: bool = False
    """Whether the cells have -1 and +1 in place of the labels."""
    responses: tuple[str, ...] = ()
    forbidden: tuple[Combination, ...] = ()

    @property
    def shown(self) -> Factors:
        return self.factors.coded() if self.coded else self.factors

    def text(self) -> str:
        words = [
            f"{_escaped(name)}={len(own) if isinstance(own, range) else '/'.join(map(_word, own))}"
            for name, own in self.factors.by_name().items()
        ]
        if self.coded:
            words.append("cells:coded")
        if self.responses:
            words.append("results:" + "/".join(map(_escaped, self.responses)))
        if self.forbidden:
            listed = ("&".join(f"{j + 1}.{k + 1}" for j, k in c) for c in self.forbidden)
            words.append("forbid:" + "/".join(listed))
        return " ".join(words)

    def cells(self, rows: int) -> list[Hashable]:
        text = self.text()
        count = max(-(-len(text) // _LONGEST), min(-(-len(text) // _USUAL_LENGTH), rows // _COPIES))
        if count > rows:
            raise TooLargeError(f"the plan takes {count:,} cells, and the sheet has {rows:,} rows")
        if count == 1:
            return [f"{MARK} {text}"] * rows
        size = -(-len(text) // count)
        parts = [f"{MARK} {k + 1}/{count} [{text[k * size :][:size]}]" for k in range(count)]
        return [parts[i % count] for i in range(rows)]


def is_plan(cell: str) -> bool:
    return cell.startswith(MARK + " ")


def plan_in(cells: Iterable[tuple[int, str]]) -> Plan:
    """From the cells that record it, each with the number of its row."""
    parts: dict[int, tuple[int, str]] = {}
    count = 1
    for row, cell in cells:
        found = re.fullmatch(rf"{MARK} ([0-9]{{1,9}})/([0-9]{{1,9}}) \[(.*)\]", cell)
        k, count = (int(found[1]), int(found[2])) if found else (1, count)
        text = found[3] if found else cell.removeprefix(MARK)
        if parts.setdefault(k, (row, text))[1] != text:
            raise ValueError(
                f"rows {parts[k][0]} and {row} differ in the column {HEADING}; give every run the "
                "same, or take the column out"
            )
    try:
        return plan_from("".join(parts[k][1] for k in range(1, count + 1)))
    except (KeyError, ValueError, TypeError, IndexError):
        raise ValueError(
            f"the column {HEADING} is damaged or incomplete; restore it, or take it out"
        ) from None


def plan_from(text: str) -> Plan:
    levels: dict[str, Iterable[Hashable]] = {}
    notes: dict[str, list[str]] = {"cells": [], "results": [], "forbid": []}
    for word in text.split():
        name, sign, rest = re.split("([=:])", word)
        if sign == ":":
            notes[name] += rest.split("/")
        else:
            own = list(map(_label, rest.split("/"))) if "/" in rest else range(int(rest))
            levels[urllib.parse.unquote(name)] = own
    factors = parse_factors(levels)
    forbidden = tuple(
        tuple((int(j) - 1, int(k) - 1) for j, k in (pair.split(".") for pair in entry.split("&")))
        for entry in notes["forbid"]
    )
    if any(j < 0 or not 0 <= k < factors.levels[j] for c in forbidden for j, k in c):
        raise ValueError("it forbids a level that it does not have")
    responses = tuple(map(urllib.parse.unquote, notes["results"]))
    return Plan(factors, notes["cells"] == ["coded"], responses, forbidden)


def _escaped(text: str) -> str:
    """As in a URL, but only what could be taken for a separator or be changed on the way."""
    return "".join(
        c if c.isprintable() and c not in ' %/=:,;|"' else urllib.parse.quote(c, safe="")
        for c in text
    )


def _word(value: Hashable) -> str:
    """An apostrophe marks text that would be read as something else."""
    word = _escaped(spelt(value))
    return "'" * (isinstance(value, str) and _label(word) != value) + word


def _label(word: str) -> Hashable:
    text = urllib.parse.unquote(word)
    return text[1:] if text.startswith("'") else _TRUTHS.get(text, label(text))
