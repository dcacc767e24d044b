"""From a file to a table or to bare arrays. The format is told from the content."""

import contextlib
import os
from collections.abc import Iterator
from pathlib import Path

from .._base.arguments import IntArray
from .._base.platform import PathLike
from .._errors import TooLargeError
from . import arrays, oapackage, tables, workbook
from .lines import numbered_lines
from .text import decode, read_bytes


class UnclearError(ValueError):
    """Only the user can say which columns are the factors. Each choice is a condition in words, and
    the columns to take under it, by their positions and headings."""

    def __init__(self, question: str, *choices: tuple[str, dict[int, str]]) -> None:
        super().__init__(question, *choices)
        self.question, self.choices = question, choices

    def __str__(self) -> str:
        def keys(columns: dict[int, str]) -> list[str] | list[int]:
            names = list(columns.values())
            return names if len(set(names)) == len(names) else list(columns)

        answers = (f"{when}, give factors={keys(columns)}" for when, columns in self.choices)
        return "; ".join([self.question, *answers])


@contextlib.contextmanager
def naming(path: PathLike) -> Iterator[None]:
    """Puts the file's name before a complaint about its content."""
    try:
        yield
    except UnclearError as error:
        raise UnclearError(f"{os.fspath(path)}: {error.question}", *error.choices) from None
    except (ValueError, TooLargeError) as error:
        kind = TooLargeError if isinstance(error, TooLargeError) else ValueError
        raise kind(f"{os.fspath(path)}: {error}") from None


def content_of(
    path: PathLike, sheet: str | None, encoding: str | None
) -> tuple[tables.Table | list[IntArray], str | None]:
    """A table or bare arrays; and the encoding, if it was guessed."""
    data = read_bytes(path)
    if workbook.is_workbook(data):
        return workbook.table_of(data, sheet), None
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
