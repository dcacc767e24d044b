"""Standard output and standard error, which the caller may have closed, or sent to a full disk."""

import errno
import functools
import io
import os
import stat
import sys
from typing import Any, TextIO

import click

from .._base.platform import is_closed_pipe, redirected_encoding

_OUTPUT = "standard output"


class _Stream(io.FileIO):
    """A result that cannot be written is an error, once. A message that cannot is dropped."""

    def write(self, data: Any, /) -> int:
        try:
            return super().write(data)
        except OSError as error:
            with open(os.devnull, "wb") as null:
                os.dup2(null.fileno(), self.fileno())  # or the flush at exit would fail again
            if self.fileno() == 2:
                return super().write(data)
            reason = "It is closed" if error.errno == errno.EBADF else error.strerror
            code = errno.EPIPE if is_closed_pipe(error) else error.errno
            raise OSError(code, reason, _OUTPUT) from None


def open_streams() -> None:
    # The next file to be opened would take a closed one's number, and get what is written there.
    # These stand-ins refuse to be written.
    while (spare := os.open(os.devnull, os.O_RDONLY)) <= 2:
        os.set_inheritable(spare, True)
    os.close(spare)
    sys.stdout, sys.stderr = _text(1, sys.stdout), _text(2, sys.stderr)


def _text(descriptor: int, given: TextIO | None) -> TextIO:
    if isinstance(given, io.TextIOWrapper) and given.isatty():
        given.reconfigure(errors="backslashreplace")  # a Windows console needs Python's own stream
        return given
    buffer = io.BufferedWriter(_Stream(descriptor, "w", closefd=False))
    encoding = "utf-8" if given is None else redirected_encoding(given)
    return io.TextIOWrapper(buffer, encoding, "backslashreplace", line_buffering=True)


def starts_a_file() -> bool:
    """Whether standard output is redirected to a file that is still empty."""
    if not isinstance(getattr(sys.stdout.buffer, "raw", None), _Stream):
        return False
    output = os.fstat(1)
    return stat.S_ISREG(output.st_mode) and not output.st_size


def printing(command: click.Command) -> click.Command:
    """Makes a command fail before its work, if its result is for an output that takes none."""
    work = command.callback
    assert work is not None

    @functools.wraps(work)
    def checked(**options: Any) -> None:
        if options.get("output") is None:
            _Stream(1, "w", closefd=False).write(b"")
        work(**options)

    command.callback = checked
    return command
