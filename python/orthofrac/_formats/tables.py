"""From delimited text to a grid of cells."""

import csv
import functools
import io
import re
from collections import Counter
from dataclasses import dataclass
from typing import TypeAlias

from .cells import Text, tidy, unguarded
from .text import require_cells

Rows: TypeAlias = list[tuple[int, list[str]]]

MARK = "orthofrac1"
"""What the cells begin with in which one of our sheets records its plan."""

_SEPARATORS = "\t;|,"
_QUOTED = "\0"
"""Put before a quoted number, as the reader of CSV does not tell. No text has it."""


@dataclass
class Table:
    rows: Rows
    """Each with its number in the file. Empty rows and trailing empty cells are left out."""
    decimal_comma: bool = False
    can_shift: bool = False
    """Whether a stray separator would move the cells after it to the right."""
    doubts: tuple[str, ...] = ()


def add_row(rows: Rows, number: int, cells: list[str]) -> None:
    while cells and not cells[-1]:
        cells.pop()
    if cells:
        rows.append((number, cells))


def is_sentence(text: str) -> bool:
    return text.endswith((".", ":", "!")) and len(text.split()) > 2


def delimited(text: str) -> Table:
    first, _, rest = text.partition("\n")
    ours = MARK in text and re.search(f'([{_SEPARATORS}]) *"?{MARK} ', text)
    if (hint := first.strip(' "').lower()).startswith("sep=") and len(hint) > 4:
        separator, text = hint[4], "\n" + rest
    else:
        separator = ours[1] if ours else _separator(_first_lines(text))
    require_cells(text.count(separator) + text.count("\n"))
    if separator == " " and _has_wide_gaps(_first_lines(text)):
        separator, text = "\t", re.sub(r"(?<=\S)  +", "\t", text)
    if separator == "\t" and not ours and _is_lined_up(_first_lines(text)):
        text = re.sub(r"(?m)^[\t ]+|(?<=\t)[\t ]+", "", text)
    rows = _split(_with_marks(text, separator), separator)
    if separator == " ":
        _join_prose(rows)
    return Table(rows, decimal_comma=separator != ",", can_shift=True)


def _split(text: str, separator: str) -> Rows:
    @functools.cache
    def clean(cell: str) -> str:
        return Text(cell[1:]) if cell.startswith(_QUOTED) else unguarded(tidy(cell))

    plain = text.isascii() and not any(c in text for c in set("\0\t\v\f '\"") - {separator})
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    rows: Rows = []
    try:
        start = 1
        for cells in reader:
            add_row(rows, start, cells if plain else list(map(clean, cells)))
            start = reader.line_num + 1
    except csv.Error as error:
        raise ValueError(f"row {start} cannot be read: {error}") from None
    return rows


def _with_marks(text: str, separator: str) -> str:
    """Quotes make a number text, unless the file quotes everything."""
    if '"' not in text or not re.sub(r'"[^"]*"', "", text).strip(separator + " \n"):
        return text
    inside = f"[^{re.escape(separator)}\n]"
    return re.sub(f'(?<!{inside})"([+.0-9-][+.,0-9eE-]*)"(?!{inside})', f'"{_QUOTED}\\1"', text)


def _first_lines(text: str) -> list[str]:
    return [line for line in text[:1_000_000].split("\n", 200)[:200] if line.strip()]


def _separator(lines: list[str]) -> str:
    """The one that gives the most rows one width."""
    lines = [re.sub(r'"[^"]*"', "quoted", line) for line in lines]

    def agreement(separator: str) -> int:
        split = ([cell.strip() for cell in line.strip(" ").split(separator)] for line in lines)
        rows = [row for row in split if sum(map(bool, row)) > 1]
        widths = Counter(map(len, rows)), Counter(sum(map(bool, row)) for row in rows)
        return max(max(counts.values(), default=0) for counts in widths)

    scores = {separator: agreement(separator) for separator in _SEPARATORS}
    spaced = Counter(
        len(line.split())
        for line in lines
        if not is_sentence(line.strip()) and not re.search(r"[\t;|]|,(?![0-9])|(?<![0-9]),", line)
    )
    width, count = spaced.most_common(1)[0] if spaced else (0, 0)
    if width > 1 and count >= max(scores.values()) + (count < len(lines) / 2 or scores[","] > 0):
        return " "
    # Decimal commas can be as regular as the true separator, which a title can put a row behind.
    enough = max(1, 0.75 * max(scores.values()))
    return next((separator for separator in _SEPARATORS if scores[separator] >= enough), ",")


def _has_wide_gaps(lines: list[str]) -> bool:
    """Whether two spaces or more part the columns, and one may stand within a cell."""
    counts = [(len(re.split("  +", line.strip())), len(line.split())) for line in lines]
    width, count = Counter(wide for wide, _ in counts).most_common(1)[0]
    loose = Counter(every for _, every in counts).most_common(1)[0][1]
    return width > 1 and count > loose


def _is_lined_up(lines: list[str]) -> bool:
    """Whether tabs repeat to line the columns up, and not around empty cells.

    Then the fullest rows differ in where their gaps are.
    """
    patterns = [tuple(bool(cell.strip()) for cell in line.strip().split("\t")) for line in lines]
    most = max(map(sum, patterns), default=0)
    fullest = [pattern for pattern in patterns if sum(pattern) == most]
    ragged = len({line.count("\t") for line in lines}) > 1
    return len(set(fullest)) > 1 and len(fullest) >= len(lines) / (3 if ragged else 1)


def _join_prose(rows: Rows) -> None:
    """Where spaces part the cells, a line of prose is still one."""
    widths = Counter(len(cells) for _, cells in rows if not is_sentence(" ".join(cells)))
    width = widths.most_common(1)[0][0] if widths else 0
    for _, cells in rows:
        if len(cells) > width or cells[-1].endswith((".", ":", "!")):
            words = sum(any(map(str.isalpha, cell)) for cell in cells)
            short = all(len(cell) < 7 and cell[0].isupper() for cell in cells if cell)
            if 3 * words >= 2 * len(cells) and not short:
                cells[:] = [" ".join(cells)]
