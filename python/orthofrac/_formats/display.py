"""Runs and reports as text for a terminal, and as HTML for a notebook."""

import itertools
from collections.abc import Hashable, Mapping, Sequence

from .._base.notebook import html_table
from .cells import spelt
from .run_table import RunTable

_MOST_ROWS = 64
_MOST_COLUMNS = 24


def _shown(count: int, most: int) -> list[int | None]:
    """The positions to show; None stands for those left out."""
    if count <= most:
        return list(range(count))
    return [*range(most // 2), None, *range(count - most // 4, count)]


def _cells(table: RunTable) -> list[list[str]]:
    runs, factors, blocks, plots = table
    groups = {name: g for name, g in (("block", blocks), ("plot", plots)) if g is not None}
    columns, labels = _shown(len(factors.names), _MOST_COLUMNS), factors.labels
    names = ("…" if j is None else factors.names[j] for j in columns)
    rows = [["run", *groups, *names]]
    for i in _shown(len(runs), _MOST_ROWS):
        if i is None:
            rows.append(["…"] * len(rows[0]))
            continue
        levels = ("…" if j is None else str(labels[j][runs[i, j]]) for j in columns)
        rows.append([str(i + 1), *(str(g[i] + 1) for g in groups.values()), *levels])
    return rows


def level_counts(levels: tuple[int, ...]) -> str:
    """As in "2^4 3"."""
    stretches = [(n, len(list(same))) for n, same in itertools.groupby(levels)]
    return " ".join(f"{n}^{k}" if k > 1 else str(n) for n, k in stretches)


def _title(table: RunTable) -> str:
    return f"Design of {len(table.runs)} runs, levels {level_counts(table.factors.levels)}"


def printable(text: str) -> str:
    """Text from a file must not steer the terminal."""
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in text)


def _lined_up(title: str, cells: list[list[str]]) -> str:
    rows = [list(map(printable, row)) for row in cells]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join([title, *("  ".join(map(str.rjust, row, widths)) for row in rows)])


def as_text(table: RunTable) -> str:
    return _lined_up(_title(table), _cells(table))


def as_html(table: RunTable) -> str:
    header, *rows = _cells(table)
    return html_table(_title(table), header, rows)


def _some_cells(columns: Mapping[str, Sequence[Hashable]]) -> list[list[str]]:
    listed = [[name, *cells] for name, cells in columns.items()]
    chosen = _shown(len(listed), _MOST_COLUMNS)
    return [
        ["…" if i is None or j is None else spelt(listed[j][i]) for j in chosen]
        for i in _shown(len(listed[0]), _MOST_ROWS + 1)
    ]


def columns_as_text(title: str, columns: Mapping[str, Sequence[Hashable]]) -> str:
    return _lined_up(title, _some_cells(columns))


def columns_as_html(title: str, columns: Mapping[str, Sequence[Hashable]]) -> str:
    header, *rows = _some_cells(columns)
    return html_table(title, header, rows)


class Report(str):
    """Text that a notebook shows as a table. A line is a subject, a colon and what is said of it;
    one that is indented goes on with the last."""

    __slots__ = ()

    def _repr_html_(self) -> str:
        rows = []
        for line in self.split("\n"):
            subject, colon, said = line.partition(": ")
            has_subject = colon and not line.startswith(" ")
            rows.append([subject, said.strip()] if has_subject else ["", line.strip()])
        return html_table("", [], rows, prose=True)

    def __reduce__(self) -> tuple[type[str], tuple[str]]:
        return str, (str(self),)


def settled(value: float) -> float:
    """Without the last digits, which differ between machines, and would tip a rounded half."""
    return float(f"{value:.10g}")
