"""Text that holds bare arrays: which format it is in, and Sloane's and Kuhfeld's."""

import itertools
import re

import numpy as np

from .._base.arguments import IntArray
from .._problem.factors import parse_factors
from . import fourti2, oapackage
from .lines import INTEGERS, Lines, integers
from .tables import Table
from .text import require_cells

_KUHFELD = re.compile(r"\s*((?:[0-9]+\^[0-9]+\s+)+)n=([0-9]{1,18})\s*")
_PACKED = re.compile(r"[+\-−0]{2,}|[0-9]{2,}")


def text_arrays(lines: Lines, suffixes: set[str]) -> list[IntArray] | Table | None:
    """None if the text begins like none of these formats. A bare matrix is a table, which may have
    responses and centre points, unless its name says that it is an array."""
    if any(_KUHFELD.fullmatch(line) for _, line in lines[:40]):
        return _kuhfeld(lines)
    lines = [(row, line) for row, line in lines if not line.startswith("#")]
    if not lines or not (INTEGERS.fullmatch(lines[0][1]) or lines[0][1].strip().isdigit()):
        return packed(lines)
    first = lines[0][1].split()
    if len(first) == 3 and (first[2] == "0" if len(lines) == 1 else len(lines[1][1].split()) == 1):
        return oapackage.read_text(lines)
    if ".oa" not in suffixes and len(first) > 2:
        return None  # its entries need not be integers
    # A first row of two numbers is a size, unless the array has two columns and it is a run.
    two_columns = all(len(line.split()) == 2 for _, line in lines[:50])
    if len(first) == 2 and (not two_columns or suffixes & {".mat", ".hil", ".mar"}):
        return [fourti2.read_matrix(lines)]
    array = _bare(lines)
    if ".oa" in suffixes:
        return [array]
    return Table(
        [(row, list(map(str, run))) for (row, _), run in zip(lines, array.tolist(), strict=False)]
    )


def packed(lines: Lines) -> Table | None:
    """Runs of signs or digits without spaces, with any prose around them."""
    if not any(_PACKED.fullmatch(line.strip()) for _, line in lines[:100]):
        return None
    shaped = [i for i, (_, line) in enumerate(lines) if _PACKED.fullmatch(line.strip())]
    if len(shaped) < 3 or 2 * len(shaped) < shaped[-1] - shaped[0]:
        return None
    body = [(row, list(line.strip())) for row, line in lines[shaped[0] : shaped[-1] + 1]]
    width = len(body[0][1])
    require_cells(width * len(body))
    columns = [set(column) for column in zip(*(cells for _, cells in body), strict=False)]
    if "".join(body[0][1]).isdigit() and not all(
        "".join(sorted(column)) in ("0123456789"[k : k + len(column)] for k in (0, 1))
        and len(column) > 1
        for column in columns
    ):
        return None  # one column of numbers
    title = lines[shaped[0] - 1][1].strip(' "') if shaped[0] else ""
    lettered = len(title) == width and title.isupper()
    if shaped[0] == 1 and lines[0][0] + 1 == body[0][0] and " " not in title and not lettered:
        return None  # one factor, under its name
    for row, cells in body:
        if len(cells) != width:
            raise ValueError(f"row {row} has {len(cells)} entries in place of {width}")
    notes = [(row, [line.strip()]) for row, line in lines[: shaped[0]]]
    if lettered:
        notes[-1] = notes[-1][0], list(title)
    return Table(notes + body)


def _bare(lines: Lines) -> IntArray:
    """Rows of digits, packed or spaced. Prose may follow."""
    spaced = len(lines[0][1].split()) > 1
    rows = [(row, line if spaced else " ".join(line.strip())) for row, line in lines]
    width = len(rows[0][1].split())
    require_cells(width * len(rows))
    shaped = [len(text.split()) == width and bool(INTEGERS.fullmatch(text)) for _, text in rows]
    end = len(shaped) - shaped[::-1].index(True) if any(shaped) else 1
    # What follows is prose only if it is mostly not digits; otherwise it is a damaged run.
    while (
        end < len(rows)
        and 2 * sum(map(str.isdigit, rows[end][1])) >= len("".join(rows[end][1].split()))
        and not re.search(r"[^\W\d]{2}", lines[end][1])
    ):
        end += 1
    return np.array([integers(row, text, width) for row, text in rows[:end]])


def _kuhfeld(lines: Lines) -> list[IntArray]:
    arrays = []
    for start, (row, line) in enumerate(lines):
        if not (header := _KUHFELD.fullmatch(line)):
            continue
        levels, runs = np.array(parse_factors(header[1], f"row {row}").levels), int(header[2])
        require_cells(runs * len(levels))
        edges = np.cumsum([0, *(len(str(n - 1)) for n in levels)]).tolist()
        body = lines[start + 1 : start + 1 + runs]
        if not 0 < len(body) == runs:
            raise ValueError(f"it ends early, within the array at row {row}")
        array = []
        for number, text in body:
            if len(text.rstrip()) != edges[-1]:
                raise ValueError(
                    f"row {number} has {len(text.rstrip())} characters in place of {edges[-1]}"
                )
            fields = " ".join(text[a:b] for a, b in itertools.pairwise(edges))
            array.append(integers(number, fields, len(levels)))
            if (wrong := (array[-1] >= levels) | np.less(array[-1], 0)).any():
                raise ValueError(
                    f"row {number}, column {wrong.argmax() + 1} is past its factor's levels"
                )
        after = lines[start + 1 + runs : start + 2 + runs]
        if after and after[0][1].replace(" ", "").isdigit():
            raise ValueError(f"row {after[0][0]} is one run more than the header at row {row} says")
        arrays.append(np.array(array))
    return arrays
