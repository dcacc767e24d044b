"""What the text of a cell means, and how a label is written so that it reads back."""

import math
import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Sequence
from decimal import Decimal
from typing import Any

_NUMBER = re.compile(r"[+-]?([0-9]{1,30}\.?[0-9]{0,30}|\.[0-9]{1,30})([eE][+-]?[0-9]{1,2})?")
_THOUSANDS = re.compile(r"[+-]?[1-9][0-9]{0,2},[0-9]{3}")
_FORMULA = re.compile(r"['\s]*[=+\-@]")
_INFINITE = {"inf": math.inf, "-inf": -math.inf}
_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u2060"), None) | {0xA0: " ", 0x202F: " "}


class Text(str):
    """A cell that its file marks as text, though it may look like a number."""

    __slots__ = ()


class UncomputedFormula(str):
    """A formula whose value the workbook does not hold."""

    __slots__ = ()


class Numeral:
    """A number that prints as it was written, such as 1.10. Pickles name this module."""

    text: str

    def __repr__(self) -> str:
        return self.text

    __str__ = __repr__

    def __reduce__(self) -> tuple[Any, ...]:
        return label, (self.text,)


class _IntNumeral(Numeral, int):
    pass


class _FloatNumeral(Numeral, float):
    pass


def tidy(text: str) -> str:
    return (
        text.strip()
        if text.isascii()
        else unicodedata.normalize("NFC", text).translate(_INVISIBLE).strip()
    )


def number(text: str, decimal_comma: bool = False) -> int | float | None:
    """`1` and `1.0` are the same int. `1,000` could be two numbers, so it is none."""
    text = text.replace("\u2212", "-")
    if decimal_comma and not _THOUSANDS.fullmatch(text):
        text = text.replace(",", ".")
    if not _NUMBER.fullmatch(text) or re.match(r"0[0-9]", text):  # 007 is a name
        return _INFINITE.get(text)
    exact = Decimal(text)
    return int(exact) if exact == exact.to_integral_value() else float(exact)


def label(text: str, decimal_comma: bool = False) -> Hashable:
    """The number, in its own spelling, or else the text."""
    if (value := number(text, decimal_comma)) is None:
        return str(text)
    if (text := text.replace("\u2212", "-").replace(",", ".")) == spelt(value):
        return value
    numeral = _IntNumeral(value) if isinstance(value, int) else _FloatNumeral(value)
    numeral.text = text
    return numeral


def spelt(value: object) -> str:
    if type(value) is float and value.is_integer():
        return str(int(value))
    return str(value)


def matches(
    given: Iterable[Hashable], wanted: Sequence[Hashable], *, numbers: bool = True
) -> list[int]:
    """The place of each label among those wanted, or -1. A spreadsheet may have made a number of a
    text, changed its case or rounded it, so they also match by spelling, and then by value."""

    def value(x: Hashable) -> Hashable:
        text = tidy(spelt(x)).replace(",", ".")
        found = number(re.sub(r"^0+(?=[0-9])", "", text))
        return text if found is None else float(f"{found:.8g}")

    ways: list[Callable[[Hashable], Hashable]] = [
        lambda x: x,
        lambda x: tidy(spelt(x)),
        lambda x: tidy(spelt(x)).casefold(),
    ]
    if numbers:
        ways += [lambda x: label(tidy(spelt(x))), value]
    found = [-1] * len(given := list(given))
    for way in ways:
        if -1 in found:
            keys = list(map(way, wanted))
            counts = Counter(keys)
            places = {key: k for k, key in enumerate(keys) if counts[key] == 1}
            found = [
                places.get(way(x), -1) if k < 0 else k for x, k in zip(given, found, strict=True)
            ]
    return found


def guarded(text: str) -> str:
    """A leading apostrophe keeps a spreadsheet from running the text as a formula."""
    harmless = text in ("+", "-") or _NUMBER.fullmatch(text)
    return "'" + text if _FORMULA.match(text) and not harmless else text


def unguarded(text: str) -> str:
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text
