"""From a file to a table or to bare arrays. The format is told from the content."""

import contextlib
import os
from collections.abc import Iterator
from pathlib import Path

from .._base.arguments import IntArray, PathLike
from .._errors import TooLargeError
from . import arrays, oapackage, tables
from .lines import numbered_lines
from .text import decode, read_bytes
from .workbook import workbook


@contextlib.contextmanager
def naming(path: PathLike) -> Iterator[None]:
    """Puts the file's name before a complaint about its content."""
    try:
        yield
    except (ValueError, TooLargeError) as error:
        kind = TooLargeError if isinstance(error, TooLargeError) else ValueError
        raise kind(f"{os.fspath(path)}: {error}") from None


def content_of(
    path: PathLike, sheet: str | None, encoding: str | None
) -> tuple[tables.Table | list[IntArray], str | None]:
    """A table or bare arrays; and the encoding, if it was guessed."""
    data = read_bytes(path)
    if data.startswith(b"PK\3\4"):
        return workbook(data, sheet), None
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise ValueError("it is an old or encrypted Excel file; save it as .xlsx or .csv")
    if sheet is not None:
        raise ValueError("sheet= is for workbooks, and this is none")
    if oapackage.is_binary(data):
        return oapackage.read_binary(data), None
    text, guess = decode(data, encoding)
    suffixes = {suffix.lower() for suffix in Path(path).suffixes}
    lines = numbered_lines(text)
    tabular = suffixes & {".csv", ".tsv"}
    found = arrays.packed(lines) if tabular else arrays.text_arrays(lines, suffixes)
    if found is not None:
        return found, None
    return tables.delimited(text), guess
