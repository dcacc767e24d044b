"""The checkpoint file: a header, and then records that are only ever appended.

The header says how many bytes count and what their checksum is, and is rewritten after they have
reached the disk. So whenever a call dies, the file holds the state of its last commit; and a file
that is shorter than its header says has been damaged. docs/files.md gives the layout.
"""

import contextlib
import os
import shutil
import stat
import struct
import weakref
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from .._base.platform import (
    REPLACES_OPEN_FILES,
    PathLike,
    after_fork,
    open_descriptor,
    sync_folder,
    try_lock,
    with_retries,
)
from .._errors import CheckpointError

VERSION = 1
_MAGIC = b"orthofrac state\n"
_HEADER = struct.Struct("<16sI32s192sQI")
"""The magic, the version, the identity, a description, the committed length, its checksum."""
_BODY = _HEADER.size + 4
_RECORD = struct.Struct("<BQQ")
"""The bytes of an entry, or 0 for a state; the columns; and the bytes that follow."""
_BLOCK = 2**24
_LEAST_WASTE = 2**20


class _Record(NamedTuple):
    entry: int
    columns: int
    size: int
    start: int


class Checkpoint:
    """Holds the file's lock while it is open. Use it in a `with` block."""

    def __init__(self, path: PathLike, identity: bytes, description: str) -> None:
        self.name = os.fspath(path)
        self._path = Path(os.path.realpath(path))
        self._identity, self._description = identity, description.encode()
        self._file = -1
        self._results: list[_Record] = []
        self._state: _Record | None = None
        self._end = self._committed = _BODY
        self._checksum = 0

    def __enter__(self) -> Self:
        try:
            with self._failing("cannot be opened"):
                self._lock()
                if os.fstat(self._file).st_size:
                    self._verify()
                else:
                    self._begin()
        except BaseException:
            self._close()
            raise
        return self

    def __exit__(self, *_: object) -> None:
        with contextlib.suppress(OSError):
            if self._end > self._committed:
                os.ftruncate(self._file, self._committed)
        self._close()

    def state(self) -> bytes | None:
        return None if self._state is None else self._read(self._state.start, self._state.size)

    def results(self) -> Iterator[NDArray[Any]]:
        for entry, columns, size, start in self._results:
            yield np.frombuffer(self._read(start, size), f"<u{entry}").reshape(-1, columns)

    def add_results(self, rows: NDArray[Any]) -> None:
        """Rows of non-negative integers. They count from the next commit."""
        kind = np.min_scalar_type(rows.max()).newbyteorder("<")
        with self._failing():
            self._append(kind.itemsize, rows.shape[1], rows.astype(kind, copy=False).tobytes())

    def commit(self, state: bytes) -> None:
        with self._failing():
            self._append(0, 0, state)
            self._write_header()
        needed = len(state) + sum(_RECORD.size + record.size for record in self._results)
        if self._end - needed > max(needed, _LEAST_WASTE):
            with contextlib.suppress(OSError):  # there may be no room for the copy
                self._compact(state)

    def refusal(self, reason: str) -> CheckpointError:
        return CheckpointError(f"the checkpoint {self.name} {reason}; it was left as it is")

    @contextlib.contextmanager
    def _failing(
        self, what: str = "keeps its last saved state, and takes no more"
    ) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise CheckpointError(f"the checkpoint {self.name} {what}: {error.strerror}") from error

    def _close(self) -> None:
        if self._file >= 0:
            os.close(self._file)
        self._file = -1

    def _lock(self) -> None:
        _OPEN.add(self)
        # Another call may put a compacted file in its place between the opening and the locking.
        # Some network drives never tell that two are the same file, so the last try stands.
        for _ in range(5):
            self._close()
            self._file = open_descriptor(self._path, os.O_RDWR | os.O_CREAT)
            if not stat.S_ISREG(os.fstat(self._file).st_mode):
                raise self.refusal("is not a plain file")
            if not try_lock(self._file):
                raise self.refusal("is in use by another call")
            if os.path.samestat(os.fstat(self._file), self._path.stat()):
                return

    def _reopen(self) -> None:
        """Another call may have had the file while it was closed."""
        with self._failing():
            with_retries(self._lock)
            if self._read(0, _BODY) != self._header():
                raise self.refusal("was changed by another call")

    def _begin(self) -> None:
        with self._failing("cannot be written"):
            try:
                self._write_header()
                sync_folder(self._path.parent)
            except BaseException:
                # Part of a header would be refused as damaged. An empty file is taken for none.
                with contextlib.suppress(OSError):
                    os.ftruncate(self._file, 0)
                    self._path.unlink()
                raise

    def _read(self, start: int, size: int) -> bytes:
        os.lseek(self._file, start, os.SEEK_SET)
        return b"".join(os.read(self._file, min(_BLOCK, left)) for left in range(size, 0, -_BLOCK))

    def _write(self, start: int, data: bytes) -> None:
        os.lseek(self._file, start, os.SEEK_SET)
        done = 0
        while done < len(data):
            done += os.write(self._file, memoryview(data)[done:])

    def _verify(self) -> None:
        header = self._read(0, _BODY)
        if not header.startswith(_MAGIC[: len(header)]):
            raise self.refusal("is not one of orthofrac's, or is damaged")
        if len(header) < _BODY:
            raise self.refusal("is damaged: it ends within its header")
        _, version, identity, description, length, checksum = _HEADER.unpack_from(header)
        if header != _sealed(header[:-4]):
            raise self.refusal("is damaged: its header does not match its checksum")
        if version != VERSION:
            raise self.refusal(f"has format version {version}, which needs a newer orthofrac")
        if identity != self._identity:
            held = description.rstrip(b"\0").decode(errors="replace")
            raise self.refusal(f"belongs to another problem, or other arguments ({held})")
        if not _BODY <= length <= (size := os.fstat(self._file).st_size):
            raise self.refusal(f"is damaged: it has {size:,} of its {length:,} bytes")
        for at in range(_BODY, length, _BLOCK):
            self._checksum = zlib.crc32(self._read(at, min(_BLOCK, length - at)), self._checksum)
        if self._checksum != checksum:
            raise self.refusal("is damaged: its contents do not match their checksum")
        self._committed = length
        while self._end < length:
            head = self._read(self._end, _RECORD.size).ljust(_RECORD.size, b"\xff")
            self._enter(*_RECORD.unpack(head))
        if self._end > length or not all(map(_is_table, self._results)):
            raise self.refusal("is damaged: a record is malformed")

    def _enter(self, entry: int, columns: int, size: int) -> None:
        record = _Record(entry, columns, size, self._end + _RECORD.size)
        self._end = record.start + size
        if entry:
            self._results.append(record)
        else:
            self._state = record

    def _append(self, entry: int, columns: int, data: bytes) -> None:
        head, start = _RECORD.pack(entry, columns, len(data)), self._end
        self._enter(entry, columns, len(data))
        self._write(start, head)
        self._write(start + len(head), data)
        self._checksum = zlib.crc32(data, zlib.crc32(head, self._checksum))

    def _write_header(self) -> None:
        os.fsync(self._file)
        self._committed = self._end  # from here on the new header may be the one on the disk
        self._write(0, self._header())
        os.fsync(self._file)

    def _header(self) -> bytes:
        fields = _MAGIC, VERSION, self._identity, self._description, self._end, self._checksum
        return _sealed(_HEADER.pack(*fields))

    def _compact(self, state: bytes) -> None:
        """Puts in the file's place a copy without the earlier states."""
        draft = self._path.with_name(f".{self._path.name}.orthofrac-draft")
        draft.unlink(missing_ok=True)
        copy = Checkpoint(draft, self._identity, self._description.decode())
        try:
            copy._lock()
            shutil.copymode(self._path, draft)
            for entry, columns, size, start in self._results:
                copy._append(entry, columns, self._read(start, size))
            copy._append(0, 0, state)
            copy._write_header()
            if not REPLACES_OPEN_FILES:
                copy._close()
                self._close()
            draft.replace(self._path)
            copy.name, copy._path = self.name, self._path
            self.__dict__, copy.__dict__ = copy.__dict__, self.__dict__
            sync_folder(self._path.parent)
        finally:
            copy._close()
            if self._file < 0:
                self._reopen()
            draft.unlink(missing_ok=True)


def _sealed(header: bytes) -> bytes:
    return header + zlib.crc32(header).to_bytes(4, "little")


def _is_table(record: _Record) -> bool:
    row = record.entry * record.columns
    return record.entry in (1, 2, 4, 8) and 0 < row <= record.size and record.size % row == 0


_OPEN: weakref.WeakSet[Checkpoint] = weakref.WeakSet()


def _close_in_child() -> None:
    """A forked worker would share the lock, and hold it after its parent was killed."""
    for checkpoint in _OPEN:
        checkpoint._close()


after_fork(_close_in_child)
