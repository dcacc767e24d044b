"""4ti2's matrices."""

import re

import numpy as np

from .._base.arguments import IntArray, int_array
from .lines import Lines, as_lines
from .text import require_cells

# The words of all 4ti2's versions.
RELATIONS = {"=": 0, "<": -1, "<=": -1, ">": 1, ">=": 1}
SIGNS = {
    word: sign
    for sign, words in [
        (0, "free f"),
        (1, "hilbert hil h +h +"),
        (-1, "-hilbert -hil -h -"),
        (2, "graver g +- -+ +/-"),
    ]
    for word in words.split()
}


def read_matrix(lines: Lines, words: dict[str, int] | None = None) -> IntArray:
    """`rows columns`, then the entries, or `words` that stand for them."""
    values: list[int] = []
    for row, line in lines:
        for word in line.split():
            if words and word in words and len(values) >= 2:
                values.append(words[word])
            elif re.fullmatch(r"[+-]?[0-9]{1,40}", word):
                values.append(int(word))
            else:
                known = f" or one of: {' '.join(words)}" if words and len(values) >= 2 else ""
                raise ValueError(f"row {row} has {word[:30]!r} in place of an integer{known}")
    if len(values) < 2 or min(values[:2]) < 0:
        raise ValueError("it must begin with the numbers of rows and columns")
    rows, columns = values[:2]
    require_cells(max(rows, 1) * max(columns, 1))
    if len(values) - 2 != rows * columns:
        raise ValueError(
            f"it has {len(values) - 2} entries, and its first row says {rows} × {columns}"
        )
    return int_array("the matrix", np.array(values[2:], object)).reshape(rows, columns)


def as_text(matrix: IntArray) -> bytes:
    return f"{matrix.shape[0]} {matrix.shape[1]}\n{as_lines(matrix)}".encode()
