"""Cells of a factor's column that are more likely a gap or a slip than a level."""

import re
import unicodedata
from collections import Counter

import numpy as np

from ..columns import EMPTY, Column, amount

_ERROR = re.compile(r"#(N/A|[A-Z/0]+[!?])", re.IGNORECASE)
_GAP = re.compile(r"n/?a|nan|null|[?*]", re.IGNORECASE)


def slip_in(column: Column, rows: list[int]) -> str | None:
    """The first such cell, and what is wrong with it."""
    if (found := _slip(column)) is None:
        return None
    return f"{column.place(rows[int(np.argmax(column.codes == found[0]))])} {found[1]}"


def _spelling(text: str) -> str:
    return "".join(unicodedata.normalize("NFKC", text).casefold().split()).rstrip(".,;")


def _slip(column: Column) -> tuple[int, str] | None:
    if not column.full:
        return EMPTY, "is empty"
    if len(column.labels) < 2:
        return 0, "has the column's only level"
    if column.numeric:
        return None
    texts, counts = list(map(str, column.labels)), column.counts
    words = [k for k in np.argsort(counts, kind="stable").tolist() if amount(texts[k]) is None]
    numbers = {amount(text): counts[k] for k, text in enumerate(texts) if k not in words}
    spellings = Counter(map(_spelling, texts))
    for k in words:
        if _ERROR.fullmatch(texts[k]):
            return k, f"has the error {texts[k]}"
        if not column.even and spellings[_spelling(texts[k])] > 1:
            return k, f"has {texts[k]!r}, and the column has another spelling of it"
        # A word such as "control" is a level if it is about as frequent as the numbers.
        repeats = any(amount(x) in numbers for x in re.findall(r"-?\d+(?:[.,]\d+)?", texts[k]))
        rare = 2 * counts[k] <= max(numbers.values(), default=0) and counts[k] < counts.mean() - 0.7
        odd = rare or (not column.even and (repeats or _GAP.fullmatch(texts[k])))
        if odd and numbers and (len(words) <= len(numbers) or repeats):
            return k, f"has {texts[k]!r} among numbers"
    return None
