"""The account that a reader gives of a file."""

import dataclasses
from typing import Any, Self


@dataclasses.dataclass(frozen=True)
class Reading:
    """What :func:`read_sheet` or :func:`read_design` made of a file."""

    factors: tuple[str, ...]
    """The columns taken as factors."""
    ignored: dict[str, str]
    """The other columns, each with the reason why it is no factor."""
    centre_points: tuple[int, ...]
    """The rows of the file that are centre points, and so not in the design."""
    guessed_encoding: str | None = None
    """The legacy code page that the text was taken to be in."""
    skipped_rows: tuple[int, ...] = ()
    """The rows that are neither runs nor the columns' names: titles, keys, units and notes."""
    doubts: tuple[str, ...] = ()
    """What was read in the likeliest way, and how to choose another."""

    def __new__(cls, *values: Any, **_: Any) -> Self:
        # Pickles of the first two forms pass the leading fields here, and do not call __init__.
        reading = super().__new__(cls)
        vars(reading).update(zip(cls.__dataclass_fields__, values, strict=False))
        return reading
