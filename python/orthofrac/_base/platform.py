"""All that differs between Linux, macOS and Windows."""

import contextlib
import errno
import os
import re
import shlex
import sys
import time
from collections.abc import Callable, Iterable, Iterator
from typing import TextIO, TypeAlias, TypeVar

PathLike: TypeAlias = str | os.PathLike[str]
Result = TypeVar("Result")

WINDOWS = sys.platform == "win32"
REPLACES_OPEN_FILES = not WINDOWS
SHELL_DROPS_CARETS = WINDOWS
"""cmd.exe takes the ^ out of 2^5."""
MARKS_REDIRECTED_TABLES = WINDOWS
"""Whether a table that is redirected to a file keeps the byte order mark that Excel needs."""

if sys.platform == "win32":
    import msvcrt

    _LOCKED_BYTE = 2**40
    """Far past the end, since a lock also keeps readers out."""

    def open_descriptor(path: PathLike, flags: int, *, follow_links: bool = True) -> int:
        return os.open(path, flags | os.O_BINARY, 0o666)

    def try_lock(descriptor: int) -> bool:
        os.lseek(descriptor, _LOCKED_BYTE, os.SEEK_SET)
        try:
            msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
        except PermissionError:
            return False
        return True

    def sync_folder(folder: PathLike) -> None:
        """Windows cannot open a folder as a file."""

    def after_fork(callback: Callable[[], object]) -> None:
        """Windows has no forks."""

    def process_limits() -> dict[str, int]:
        return {}

else:
    import fcntl
    import resource

    def open_descriptor(path: PathLike, flags: int, *, follow_links: bool = True) -> int:
        return os.open(path, flags if follow_links else flags | os.O_NOFOLLOW, 0o666)

    def try_lock(descriptor: int) -> bool:
        """Locks a file until it is closed. False if another has the lock."""
        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            return False
        return True

    def sync_folder(folder: PathLike) -> None:
        """A new name is not on the disk until its folder is. Some file systems cannot do that."""
        try:
            descriptor = os.open(folder, os.O_RDONLY)
        except PermissionError:
            return
        try:
            os.fsync(descriptor)
        except OSError as error:
            if error.errno not in (errno.EINVAL, errno.ENOTSUP, errno.EBADF):
                raise
        finally:
            os.close(descriptor)

    def after_fork(callback: Callable[[], object]) -> None:
        """Has it called in each forked child."""
        os.register_at_fork(after_in_child=callback)

    def process_limits() -> dict[str, int]:
        """The bytes that `ulimit` allows, by psutil's name for what they limit."""
        kinds = {"vms": resource.RLIMIT_AS, "data": resource.RLIMIT_DATA}
        sizes = {figure: resource.getrlimit(kind)[0] for figure, kind in kinds.items()}
        return {figure: size for figure, size in sizes.items() if size != resource.RLIM_INFINITY}


def usable_processors() -> int:
    if sys.platform == "linux":
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def why_no_4ti2() -> str:
    if WINDOWS:
        return "orthofrac for Windows has no 4ti2. Use the native engine, which is the default"
    return (
        "this orthofrac was built without 4ti2. Use the native engine, which is the default, or "
        "install it again without ORTHOFRAC_WITHOUT_4TI2"
    )


class FileInUseError(PermissionError):
    """Windows keeps a file from being replaced, or even read, while a program has it open."""


@contextlib.contextmanager
def naming_other_programs(path: PathLike) -> Iterator[None]:
    """Windows says only that access is denied."""
    try:
        yield
    except PermissionError:
        if not (WINDOWS and os.path.isfile(path)):
            raise
        reason = "It is open in another program, such as Excel, or protected; close it there"
        if not os.access(path, os.W_OK):
            reason = "It is read-only"
        raise FileInUseError(errno.EACCES, reason, os.fspath(path)) from None


def with_retries(action: Callable[[], Result]) -> Result:
    """For a step on a file that was just closed, which on Windows a virus scanner may hold."""
    for _ in range(20 if WINDOWS else 0):
        with contextlib.suppress(PermissionError):
            return action()
        time.sleep(0.05)
    return action()


def is_closed_pipe(error: OSError) -> bool:
    return error.errno == errno.EPIPE or (WINDOWS and error.errno == errno.EINVAL)


def redirected_encoding(stream: TextIO) -> str:
    """On Windows, Python takes a legacy code page, which cannot hold every name."""
    return "utf-8" if WINDOWS and not os.environ.get("PYTHONIOENCODING") else stream.encoding


def command_line(words: Iterable[str]) -> str | None:
    """To paste into this system's shell. On Windows that may be cmd.exe or PowerShell, and it is
    None if one of them would take some of the words for more than text."""
    if not WINDOWS:
        return shlex.join(words)
    words = list(words)
    between = " ".join(words).split("%")[1:-1]
    if any(name.split(":")[0] in os.environ for name in between) or any(
        re.search(r'["“”„`\x00-\x1f]|\$[\w({?^$]', word) for word in words
    ):
        return None
    # A backslash would escape the closing quote.
    return " ".join(
        word if re.fullmatch(r"[\w=+/\\-]+", word) else '"' + re.sub(r"(\\+)$", r"\1\1", word) + '"'
        for word in words
    )
