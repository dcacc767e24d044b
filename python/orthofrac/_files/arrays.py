"""The formats of other tools that hold bare arrays: OApackage, Sloane, Kuhfeld and 4ti2."""

import itertools
import re
import struct

import numpy as np

from .._arguments import IntArray, int_array
from .._factors import parse_factors
from .tables import Table
from .text import require_cells

_INTEGERS = re.compile(r"[ \t]*(-?[0-9]{1,18}[ \t]+)*-?[0-9]{1,18}[ \t]*")
_KUHFELD = re.compile(r"\s*((?:[0-9]+\^[0-9]+\s+)+)n=([0-9]{1,18})\s*")

Lines = list[tuple[int, str]]


def is_binary(data: bytes) -> bool:
    return data.startswith(b"A\0\0\0") and data[4:8] in (b"\1\0\0\0", b"\10\0\0\0", b" \0\0\0")


def oapackage_binary(data: bytes) -> list[IntArray]:
    position = 0

    def take(size: int) -> bytes:
        nonlocal position
        if position + size > len(data):
            raise ValueError(f"it ends early, at byte {len(data)}")
        position += size
        return data[position - size : position]

    _, bits, rows, columns, count, form, _, _ = struct.unpack("<8i", take(32))
    if rows < 1 or columns < 1 or count < -1 or form not in (1001, 1002, 1003):
        raise ValueError("its OApackage header is damaged")
    require_cells(rows * columns * max(count, 1))
    arrays: list[IntArray] = []
    array = np.zeros((rows, columns), np.int64)
    while len(arrays) < count or (count == -1 and position < len(data)):
        require_cells((len(arrays) + 1) * (rows * columns + 32))
        if form != 1003:
            take(4)  # the array's index
        written = columns
        if form != 1001:  # only the last columns are stored
            written = int.from_bytes(take(4 if form == 1002 else 2), "little")
        if written > columns or (not arrays and written < columns):
            raise ValueError(f"array {len(arrays) + 1} has a damaged number of columns")
        if bits == 1:
            packed = np.frombuffer(take((rows * written + 63) // 64 * 8), np.uint8)
            values = np.unpackbits(packed, count=rows * written, bitorder="little")
        else:
            values = np.frombuffer(take(rows * written * bits // 8), f"<u{bits // 8}")
        array = array.copy()
        if form == 1003:  # as differences from the array before
            array[:, columns - written :] ^= values.reshape(written, rows).T
        else:
            array[:, columns - written :] = values.reshape(written, rows).T
        arrays.append(array)
    if position < len(data):
        raise ValueError(f"it has more than the {count} arrays that its header says")
    return arrays


def numbered_lines(text: str) -> Lines:
    require_cells(text.count("\n"))
    return [(i, line) for i, line in enumerate(text.split("\n"), 1) if line.strip()]


def _integers(row: int, line: str, count: int) -> list[int]:
    words = line.split()
    if not _INTEGERS.fullmatch(line):
        column, word = next(
            ((j, w) for j, w in enumerate(words, 1) if not _INTEGERS.fullmatch(w)), (1, line)
        )
        raise ValueError(f"row {row}, column {column} has {word[:30]!r} in place of an integer")
    if len(words) != count:
        raise ValueError(f"row {row} has {len(words)} entries in place of {count}")
    return list(map(int, words))


def text_arrays(lines: Lines, suffixes: set[str]) -> list[IntArray] | Table | None:
    """None if the text begins like none of these formats. A bare matrix is a table, which may have
    responses and centre points, unless its name says that it is an array."""
    if any(_KUHFELD.fullmatch(line) for _, line in lines[:40]):
        return _kuhfeld(lines)
    while lines and lines[0][1].startswith("#"):
        lines = lines[1:]
    if not lines or not (_INTEGERS.fullmatch(lines[0][1]) or lines[0][1].strip().isdigit()):
        return None
    first = lines[0][1].split()
    if (
        ".oa" not in suffixes
        and len(first) > 2
        and all(len(line.split()) == len(first) for _, line in lines)
    ):
        return None  # its entries need not be integers
    if len(first) == 3 and (first[2] == "0" if len(lines) == 1 else len(lines[1][1].split()) == 1):
        return _oapackage_text(lines)
    # A first row of two numbers is a size, unless the array has two columns and it is a run.
    two_columns = all(len(line.split()) == 2 for _, line in lines[:50])
    if len(first) == 2 and (not two_columns or suffixes & {".mat", ".hil", ".mar"}):
        return [fourti2_matrix(lines)]
    array = _bare(lines)
    if ".oa" in suffixes:
        return [array]
    return Table(
        [(row, list(map(str, run))) for (row, _), run in zip(lines, array.tolist(), strict=False)]
    )


def _oapackage_text(lines: Lines) -> list[IntArray]:
    columns, rows, count = _integers(*lines[0], 3)
    if rows < 1 or columns < 1 or count < -1:
        raise ValueError(f"row {lines[0][0]} is not an OApackage header")
    require_cells(rows * columns * max(count, 1))
    body = (
        lines[1:-1]
        if len(lines) % (rows + 1) == 2 % (rows + 1) and lines[-1][1].strip() == "-1"
        else lines[1:]
    )
    arrays = []
    for start in range(0, len(body), rows + 1):
        _integers(*body[start], 1)
        arrays.append(
            np.array([_integers(*line, columns) for line in body[start + 1 : start + 1 + rows]])
        )
        if len(arrays[-1]) < rows:
            raise ValueError(f"it ends early, at row {lines[-1][0]}, within array {len(arrays)}")
    if count not in (-1, len(arrays)):
        raise ValueError(f"it has {len(arrays)} arrays, and its header says {count}")
    return arrays


def _bare(lines: Lines) -> IntArray:
    """Rows of digits, packed or spaced. Prose may follow."""
    packed = len(lines[0][1].split()) == 1
    rows = [(row, " ".join(line.strip()) if packed else line) for row, line in lines]
    width = len(rows[0][1].split())
    require_cells(width * len(rows))
    shaped = [len(text.split()) == width and bool(_INTEGERS.fullmatch(text)) for _, text in rows]
    end = len(shaped) - shaped[::-1].index(True) if any(shaped) else 1
    # What follows is prose only if it is mostly not digits; otherwise it is a damaged run.
    while (
        end < len(rows)
        and 2 * sum(map(str.isdigit, rows[end][1])) >= len("".join(rows[end][1].split()))
        and not re.search(r"[^\W\d]{2}", lines[end][1])
    ):
        end += 1
    return np.array([_integers(row, text, width) for row, text in rows[:end]])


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
            array.append(_integers(number, fields, len(levels)))
            if (wrong := (array[-1] >= levels) | np.less(array[-1], 0)).any():
                raise ValueError(
                    f"row {number}, column {wrong.argmax() + 1} is past its factor's levels"
                )
        after = lines[start + 1 + runs : start + 2 + runs]
        if after and after[0][1].replace(" ", "").isdigit():
            raise ValueError(f"row {after[0][0]} is one run more than the header at row {row} says")
        arrays.append(np.array(array))
    return arrays


def fourti2_matrix(lines: Lines, unbounded: int | None = None) -> IntArray:
    """`rows columns`, then the entries. With `unbounded`, `*` stands for it."""
    words = [(row, word) for row, line in lines for word in line.split()]
    values = []
    for row, word in words:
        if not (re.fullmatch(r"[+-]?[0-9]{1,40}", word) or (word == "*" and unbounded is not None)):
            raise ValueError(f"row {row} has {word[:30]!r} in place of an integer")
        values.append(unbounded or 0 if word == "*" else int(word))
    if len(values) < 2 or min(values[:2]) < 0:
        raise ValueError("it must begin with the numbers of rows and columns")
    rows, columns = values[:2]
    require_cells(max(rows, 1) * max(columns, 1))
    if len(values) - 2 != rows * columns:
        raise ValueError(
            f"it has {len(values) - 2} entries, and its first row says {rows} × {columns}"
        )
    return int_array("the matrix", np.array(values[2:], object)).reshape(rows, columns)
