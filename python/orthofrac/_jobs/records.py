"""Results as rows of bytes: sorted and freed of repeats, in memory or through a temporary file."""

import bisect
import io
import itertools
import math
import os
import tempfile
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import IO, Any, Self, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._base.control import Control
from .._base.platform import PathLike
from .._formats.atomic_write import atomic_file, is_stream, require_output

Rows: TypeAlias = NDArray[np.uint8]

_BLOCK = 2**27
"""The most bytes that are sorted at once on their way to a file."""


def check_out(out: PathLike | None, overwrite: bool, checkpoint: PathLike | None) -> None:
    if out is None:
        return
    if not isinstance(out, str | os.PathLike):
        raise TypeError(f"out must be the path of a .npy file, not {out!r}")
    if Path(out).suffix.lower() != ".npy":
        raise ValueError(f"out must end in .npy, and {os.fspath(out)} does not")
    if checkpoint is not None and os.path.realpath(out) == os.path.realpath(checkpoint):
        raise ValueError("out and checkpoint must be two files")
    if is_stream(out):
        raise ValueError(f"out must be a file that can be mapped, and {os.fspath(out)} is not")
    require_output(out, overwrite)


def write_rows(
    out: PathLike, overwrite: bool, empty: NDArray[Any], blocks: Iterable[NDArray[Any]]
) -> NDArray[Any]:
    """Writes arrays like `empty` one after another into a .npy file, and maps it."""

    def header(rows: int) -> bytes:
        fields = np.lib.format.header_data_from_array_1_0(empty)
        text = io.BytesIO()
        np.lib.format.write_array_header_1_0(text, fields | {"shape": (rows, *empty.shape[1:])})
        return text.getvalue()  # NumPy pads it, so that its length does not depend on the rows

    with atomic_file(out, overwrite=overwrite) as file:
        file.write(header(count := 0))
        for block in blocks:
            file.write(np.ascontiguousarray(block, empty.dtype).data)
            count += len(block)
        file.seek(0)
        file.write(header(count))
    mapped: NDArray[Any] = np.load(out, mmap_mode="r")
    return mapped


class Records:
    """Rows of `width` bytes. With `beside`, they wait in a nameless file in that path's folder."""

    def __init__(self, width: int, control: Control, beside: PathLike | None = None) -> None:
        self._width, self._control = width, control
        self._block_rows = max(1, int(min(_BLOCK, control.memory / 16) / width))
        self._held: list[Rows] = []
        self.count = 0
        """The rows in memory."""
        self._folder = None if beside is None else Path(beside).absolute().parent
        self._file: IO[bytes] | None = None
        self._segments: list[range] = []

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._file is not None:
            self._file.close()

    @property
    def spills(self) -> bool:
        return self._folder is not None

    def add(self, rows: Rows) -> None:
        self._held.append(rows)
        self.count += len(rows)
        if self.spills and self.count >= self._block_rows:
            self._spill()

    def leading(self, most: int) -> Rows:
        """The first rows that came and are not in the file, sorted."""
        starts = itertools.accumulate(map(len, self._held), initial=0)
        pairs = zip(self._held, starts, strict=False)
        return self._sorted([rows[: most - start] for rows, start in pairs if start < most])

    def in_memory(self, most: int) -> Rows:
        """The same, and it drops them and the rest."""
        rows = self.leading(most)
        self._held, self.count = [], 0
        return rows

    def blocks(self) -> Iterator[Rows]:
        """All the rows, in order: the file's sorted segments are merged, a part of each at once."""
        self._spill()
        segments, step = self._segments, max(1, self._block_rows // max(1, len(self._segments)))
        parts = [np.empty((0, self._width), np.uint8) for _ in segments]
        while any(segments) or any(map(len, parts)):
            for i, segment in enumerate(segments):
                if segment and not len(parts[i]):
                    parts[i], segments[i] = self._read(segment[:step]), segment[step:]
            # No row that is still in the file comes before this one, or equals it.
            last = min(part[-1].tobytes() for part in parts if len(part))
            ends = [bisect.bisect_right(part, last, key=np.ndarray.tobytes) for part in parts]
            yield self._sorted([part[:end] for part, end in zip(parts, ends, strict=True)])
            parts = [part[end:] for part, end in zip(parts, ends, strict=True)]
            self._control.check("writing the results")

    def _sorted(self, arrays: list[Rows]) -> Rows:
        with self._control.overtime(math.inf):
            return _core.sorted_records(arrays, self._width, self._control)

    def _spill(self) -> None:
        if self._file is None:
            self._file = tempfile.TemporaryFile(dir=self._folder)  # noqa: SIM115
        start = self._segments[-1].stop if self._segments else 0
        rows = self.in_memory(self.count)
        self._file.seek(start * self._width)
        self._file.write(rows.data)
        self._segments.append(range(start, start + len(rows)))

    def _read(self, rows: range) -> Rows:
        assert self._file is not None
        self._file.seek(rows.start * self._width)
        data = self._file.read(len(rows) * self._width)
        return np.frombuffer(data, np.uint8).reshape(len(rows), self._width)
