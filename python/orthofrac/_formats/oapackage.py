"""OApackage's lists of arrays: text, and three binary layouts."""

import struct
from collections.abc import Sequence

import numpy as np

from .._base.arguments import IntArray
from .lines import Lines, as_lines, integers
from .text import require_cells


def is_binary(data: bytes) -> bool:
    return data.startswith(b"A\0\0\0") and data[4:8] in (b"\1\0\0\0", b"\10\0\0\0", b" \0\0\0")


def read_binary(data: bytes) -> list[IntArray]:
    position = 0

    def take(size: int) -> bytes:
        nonlocal position
        if position + size > len(data):
            raise ValueError(f"it ends early, at byte {len(data)}")
        position += size
        return data[position - size : position]

    _, bits, rows, columns, count, form, _, _ = struct.unpack("<8i", take(32))
    form = form or 1001  # the first files left it out
    if min(rows, columns) < (count != 0) or count < -1 or form not in (1001, 1002, 1003):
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
            values = np.frombuffer(take(rows * written * bits // 8), f"<i{bits // 8}")
        array = array.copy()
        if form == 1003:  # as differences from the array before
            array[:, columns - written :] ^= values.reshape(written, rows).T
        else:
            array[:, columns - written :] = values.reshape(written, rows).T
        arrays.append(array)
    if position < len(data):
        raise ValueError(f"it has more than the {count} arrays that its header says")
    return arrays


def read_text(lines: Lines) -> list[IntArray]:
    columns, rows, count = integers(*lines[0], 3)
    if min(rows, columns) < (count != 0) or count < -1:
        raise ValueError(f"row {lines[0][0]} is not an OApackage header")
    require_cells(rows * columns * max(count, 1))
    if count == 0 and [line.strip() for _, line in lines[1:]] in ([], ["-1"]):
        return []
    body = (
        lines[1:-1]
        if len(lines) % (rows + 1) == 2 % (rows + 1) and lines[-1][1].strip() == "-1"
        else lines[1:]
    )
    arrays = []
    for start in range(0, len(body), rows + 1):
        integers(*body[start], 1)
        arrays.append(
            np.array([integers(*line, columns) for line in body[start + 1 : start + 1 + rows]])
        )
        if len(arrays[-1]) < rows:
            raise ValueError(f"it ends early, at row {lines[-1][0]}, within array {len(arrays)}")
    if count not in (-1, len(arrays)):
        raise ValueError(f"it has {len(arrays)} arrays, and its header says {count}")
    return arrays


def as_text(arrays: Sequence[IntArray] | IntArray, runs: int, factors: int) -> bytes:
    body = "".join(f"{i}\n{as_lines(array)}" for i, array in enumerate(arrays, 1))
    return f"{factors} {runs} {len(arrays)}\n{body}-1\n".encode()
