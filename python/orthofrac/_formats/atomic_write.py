"""Writing a file so that it appears whole or not at all."""

import contextlib
import errno
import itertools
import os
import re
import secrets
import shutil
import stat
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

from .._base.platform import (
    FileInUseError,
    PathLike,
    naming_other_programs,
    sync_folder,
    with_retries,
)


def _descriptor(path: PathLike) -> int | None:
    """For a name such as /dev/stdout. What it leads to must be neither replaced nor reopened."""
    name = os.path.abspath(path)
    for _ in range(8):
        if found := re.fullmatch(rf"/(?:dev|proc/self|proc/{os.getpid()})/fd/([0-9]{{1,9}})", name):
            return int(found[1])
        if not os.path.islink(name):
            break
        name = os.path.abspath(os.path.join(os.path.dirname(name), os.readlink(name)))
    return None


def is_stream(path: PathLike) -> bool:
    """Whether it is written as it stands: an open descriptor, a named pipe or a device."""
    with contextlib.suppress(OSError):
        mode = 0 if _descriptor(path) is not None else os.stat(path).st_mode
        return not mode or stat.S_ISCHR(mode) or stat.S_ISFIFO(mode)
    return False


@contextlib.contextmanager
def _blaming(path: PathLike) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise OSError(error.errno, error.strerror, os.fspath(path)) from None


def _refusal(code: int, reason: str | None = None) -> OSError:
    return OSError(code, reason or os.strerror(code))


def _draft_for(target: Path) -> Path:
    return target.with_name(f".orthofrac-{secrets.token_hex(8)}")


def require_output(path: PathLike | None, overwrite: bool) -> None:
    """Fails before the work, not after it, if the file cannot be written."""
    if path is None:
        return
    with _blaming(path):
        if (descriptor := _descriptor(path)) is not None:
            os.write(descriptor, b"")
        elif is_stream(path):
            if not os.access(path, os.W_OK):
                raise _refusal(errno.EACCES)
            if not Path(path).is_fifo():  # opening a pipe would wait for its reader
                with open(path, "wb", buffering=0) as device:
                    device.write(b"")
        else:
            _require_file(path, overwrite)


def _require_file(path: PathLike, overwrite: bool) -> None:
    target = Path(os.path.realpath(path))
    if target.is_dir() or not os.path.basename(path):
        raise _refusal(errno.EISDIR)
    with contextlib.suppress(FileNotFoundError):
        if not stat.S_ISREG(os.stat(path).st_mode):
            raise _refusal(errno.EINVAL, "It is neither a file nor a pipe")
        if not overwrite:
            raise _refusal(errno.EEXIST)
        with naming_other_programs(target):
            # This changes nothing, and fails where replacing it would.
            with_retries(lambda: target.replace(target))
    if not target.parent.is_dir():
        raise _refusal(errno.ENOENT, "Its folder does not exist")
    draft = _draft_for(target)
    try:
        draft.write_bytes(b"\n")
    except FileNotFoundError:
        raise _refusal(errno.EACCES, "Its folder takes no new files") from None
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()


@contextlib.contextmanager
def atomic_file(path: PathLike, *, overwrite: bool) -> Iterator[BinaryIO]:
    with _blaming(path):
        if is_stream(path):
            descriptor = _descriptor(path)
            with open(path if descriptor is None else os.dup(descriptor), "wb") as file:
                yield file
            return
        target = Path(os.path.realpath(path))
        draft, is_kept = _draft_for(target), False
        try:
            with draft.open("xb") as file:
                yield file
                file.flush()
                os.fsync(file.fileno())
            try:
                with naming_other_programs(target):
                    with_retries(lambda: (_replace if overwrite else _publish)(draft, target))
            except FileInUseError as error:  # it was opened during the work, which is not lost
                is_kept = True
                reason = f"{error.strerror}. What was to replace it is saved as"
                raise _refusal(errno.EACCES, f"{reason} {_beside(draft, target).name}") from None
        finally:
            if not is_kept:
                with contextlib.suppress(OSError):
                    with_retries(draft.unlink)
        sync_folder(target.parent)


def write_atomically(path: PathLike, data: bytes, *, overwrite: bool) -> None:
    with atomic_file(path, overwrite=overwrite) as file:
        file.write(data)


def _replace(draft: Path, target: Path) -> None:
    with contextlib.suppress(FileNotFoundError):
        shutil.copymode(target, draft)
    draft.replace(target)


def _beside(draft: Path, target: Path) -> Path:
    """Gives the draft the next free name after the target's, if it can."""
    with contextlib.suppress(OSError):
        for number in itertools.count(2):
            with contextlib.suppress(FileExistsError):
                return draft.rename(target.with_stem(f"{target.stem}-{number}"))
    return draft


def _publish(draft: Path, target: Path) -> None:
    try:
        target.hardlink_to(draft)  # fails if the file exists, with no gap for a race
    except FileExistsError:
        raise
    except OSError:  # a file system without links
        target.touch(exist_ok=False)
        draft.replace(target)
