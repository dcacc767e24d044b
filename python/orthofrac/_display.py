"""A design as a table, for a terminal and for a notebook."""

import html
import itertools
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ._design import Design

_MOST_ROWS = 64
_MOST_COLUMNS = 24


def _shown(count: int, most: int) -> list[int | None]:
    """The positions to show; None stands for those left out."""
    if count <= most:
        return list(range(count))
    return [*range(most // 2), None, *range(count - most // 4, count)]


def _cells(design: "Design") -> list[list[str]]:
    columns = _shown(len(design.names), _MOST_COLUMNS)
    labels = design.labels
    blocked = design.blocks is not None
    rows = [
        ["run", *["block"] * blocked, *("…" if j is None else design.names[j] for j in columns)]
    ]
    for i in _shown(len(design), _MOST_ROWS):
        if i is None:
            rows.append(["…"] * len(rows[0]))
            continue
        levels = ("…" if j is None else str(labels[j][design.array[i, j]]) for j in columns)
        block = [] if design.blocks is None else [str(design.blocks[i] + 1)]
        rows.append([str(i + 1), *block, *levels])
    return rows


def level_counts(levels: tuple[int, ...]) -> str:
    """As in "2^4 3"."""
    runs = [(n, len(list(same))) for n, same in itertools.groupby(levels)]
    return " ".join(f"{n}^{k}" if k > 1 else str(n) for n, k in runs)


def _title(design: "Design") -> str:
    return f"Design of {len(design)} runs, levels {level_counts(design.levels)}"


def printable(text: str) -> str:
    """Text from a file must not steer the terminal."""
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in text)


def as_text(design: "Design") -> str:
    rows = [list(map(printable, row)) for row in _cells(design)]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join([_title(design), *("  ".join(map(str.rjust, row, widths)) for row in rows)])


def as_html(design: "Design") -> str:
    def line(tag: str, row: list[str]) -> str:
        return f"<tr>{''.join(f'<{tag}>{html.escape(cell)}</{tag}>' for cell in row)}</tr>"

    header, *rows = _cells(design)
    body = "".join(line("td", row) for row in rows)
    head = f"<caption>{_title(design)}</caption><thead>{line('th', header)}</thead>"
    return f"<table>{head}<tbody>{body}</tbody></table>"
