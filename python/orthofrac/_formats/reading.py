"""The account that a reader gives of a file."""

from typing import NamedTuple


class _Fields(NamedTuple):
    factors: tuple[str, ...]
    """The columns taken as factors."""
    ignored: dict[str, str]
    """The other columns, each with the reason."""
    centre_points: tuple[int, ...]
    """The rows of the file that were left out as centre points."""
    guessed_encoding: str | None = None


class Reading(_Fields):
    """What :func:`read_design` made of a file: the named tuple `factors`, `ignored`,
    `centre_points` and `guessed_encoding`, with two more attributes."""

    skipped_rows: tuple[int, ...] = ()
    """The rows that are neither runs nor the columns' names: titles, keys, units and notes."""
    doubts: tuple[str, ...] = ()
    """Where another reading is plausible: which was taken, and how to choose the other."""
