"""Where the table of runs stands in a grid, among titles, keys, notes and summaries."""

import functools
import itertools
import re
import statistics
from collections import Counter
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field

from .cells import number
from .tables import Rows, Table, is_sentence

Place = tuple[int, str]
"""A column, and a cell's text."""

_EDGE = 50
"""What is not a run is looked for in so many rows at each end."""
_STATISTIC = re.compile(
    r"(grand |sub)?(total|sum|mean|average|avg|median|range|variance|effect|contrast)s?:?"
    r"|s\.?d\.?|st(an)?d(ard)?\.? ?dev.*",
    re.IGNORECASE,
)
_NO_RUN = re.compile(
    rf"{_STATISTIC.pattern}|(count|min(imum)?|max(imum)?|units?|types?):?"
    r"|(low|high|mid)(:| level.*| \(.*)?|level.*|(col|column|(note|source|comment|remark)s?)\b.*",
    re.IGNORECASE,
)
"""What may stand before a row that is no run."""


def cell_at(cells: list[str], j: int) -> str:
    return cells[j] if j < len(cells) else ""


class Shape:
    """What the runs among some rows look like. Their levels recur, and little else does."""

    def __init__(self, rows: Rows, decimal_comma: bool) -> None:
        self.is_word = functools.cache(
            lambda cell: bool(cell) and number(cell, decimal_comma) is None
        )
        grid = [cells for _, cells in rows]
        self.counts = [Counter(filter(None, c)) for c in itertools.zip_longest(*grid)]
        recurring = [[n for n in counts.values() if n > 1] for counts in self.counts]
        weights = [(len(counts) > 1, sum(counts)) for counts in recurring]
        self.weight = sum(cells for varied, cells in weights if varied)
        core = weights.index(max(weights))
        runs = [cells for cells in grid if self.counts[core][cell_at(cells, core)] > 1]
        if len(runs) < 3:
            usual = statistics.mode(sum(map(bool, cells)) for cells in reversed(grid))
            runs = [cells for cells in grid if sum(map(bool, cells)) == usual]
        columns = [list(filter(None, column)) for column in itertools.zip_longest(*runs)]
        loose = {j for j, column in enumerate(columns) if 4 * len(column) < 3 * len(runs)}
        self.filled = [
            j
            for j, column in enumerate(columns)
            if len(column) == len(runs) or loose.isdisjoint(range(min(j, core), max(j, core) + 1))
        ]
        """The columns that a run fills. Past a gap, where notes may stand, it must be every run."""
        self.levels = [
            j for j in self.filled if 2 * sum(self.counts[j][c] > 1 for c in columns[j]) > len(runs)
        ] or self.filled
        """Those among them whose values recur."""
        self.numeric = {
            j for j in self.filled if 3 * sum(map(self.is_word, columns[j])) < len(columns[j])
        }

    def recurs(self, cells: list[str], j: int) -> bool:
        return j < len(cells) and self.counts[j][cells[j]] > 1

    def has_levels(self, cells: list[str]) -> bool:
        """For a row from elsewhere."""
        return all(cell_at(cells, j) in self.counts[j] for j in self.levels)

    def clashes(self, cells: list[str], j: int) -> bool:
        return j in self.numeric and self.is_word(cell_at(cells, j)) and not self.recurs(cells, j)

    def is_whole(self, cells: list[str]) -> bool:
        return all(cell_at(cells, j) and not self.clashes(cells, j) for j in self.levels)

    def is_alien(self, cells: list[str]) -> bool:
        """Whether a row is surely no run, not even a damaged one."""
        first = next(j for j, cell in enumerate(cells) if cell)
        given = [j for j in self.levels if cell_at(cells, j)]
        known = any(self.recurs(cells, j) and len(self.counts[j]) > 1 for j in given)
        partial = len(given) < len(self.levels)
        if not given:
            return first > min(self.levels, default=-1) or any(map(self.is_word, cells))
        if self.is_word(cells[first]) and not self.recurs(cells, first):
            odd = first in self.numeric or first not in self.filled
            if (odd and partial) or ((odd or partial) and _NO_RUN.fullmatch(cells[first])):
                return True
            levels = (cell for cell, count in self.counts[first].items() if count > 1)
            if not known and len(given) > 1 and _STATISTIC.fullmatch(cells[first]):
                return not any(map(_NO_RUN.fullmatch, levels))
        if known:
            return False
        if partial:
            return any(self.is_word(cells[j]) for j in given)
        return len(given) > 1 and all(self.clashes(cells, j) for j in given)


@dataclass
class Section:
    """Some rows of words, and the rows from there to the next such."""

    headers: Rows = field(default_factory=list)
    body: Rows = field(default_factory=list)

    def names(self) -> set[str]:
        return {cell for _, cells in self.headers for cell in cells}


@dataclass
class Layout:
    headers: Rows
    """The rows of words above the runs."""
    body: Rows
    shape: Shape
    doubts: list[str]


def find_table(table: Table, wanted: Collection[str]) -> Layout:
    """The section that has the `wanted` headings, or else the most recurring values."""
    if not (rows := table.rows):
        raise ValueError("it is empty")
    middle = rows[_EDGE:-_EDGE]
    edges = rows[:_EDGE] + rows[_EDGE + len(middle) :]
    step = statistics.median_low([b - a for (a, _), (b, _) in itertools.pairwise(edges)] or [1])
    gaps = {b for (a, _), (b, _) in itertools.pairwise(edges) if b - a > step}
    gaps -= {rows[-_EDGE][0]} if middle else set()
    sections = list(_sections(edges, Shape(edges, table.decimal_comma), gaps))[::-1]
    shapes = [Shape(section.body, table.decimal_comma) for section in sections]

    def merit(k: int) -> tuple[bool, bool, int, int]:
        body = sections[k].body
        spans = bool(middle) and body[0][0] < middle[0][0] < body[-1][0]
        named = bool(wanted) and sections[k].names().issuperset(wanted)
        return spans, named, shapes[k].weight, len(body)

    best = max(range(len(sections)), key=merit)
    chosen, shape, doubts = sections[best], shapes[best], []
    for other, other_shape in zip(sections, shapes, strict=True):
        if other is not chosen and _is_rival(other, other_shape, chosen, shape):
            doubts += _two_tables(chosen, other, settled=merit(best)[1])
    body = _runs_among(chosen.body, shape, gaps)
    if middle and body and body[0][0] < middle[0][0]:
        body = sorted(body + middle, key=lambda row: row[0])
    return Layout(chosen.headers, body or chosen.body, shape, doubts)


def _sections(rows: Rows, shape: Shape, gaps: set[int]) -> Iterator[Section]:
    """From the last to the first. A header is a row of words that do not occur under it."""
    above = Counter((j, cell) for _, cells in rows for j, cell in enumerate(cells))
    section, below = Section(), Counter[Place]()
    for (row, cells), (_, before) in itertools.pairwise([*reversed(rows), (0, [])]):
        above.subtract(enumerate(cells))
        given = [(j, cells[j]) for j in shape.filled if cell_at(cells, j)]
        if _is_wordy(cells, shape, stacked=bool(section.headers)) and _heads(
            given, section.body[-3:], before, row in gaps, (above, below), shape
        ):
            section.headers.insert(0, (row, cells))
            continue
        if section.headers:
            yield Section(section.headers, section.body[::-1])
            section, below = Section(), Counter()
        section.body.append((row, cells))
        if len(given) >= len(shape.levels):  # a narrower table below may repeat the names
            below.update(given)
    yield Section(section.headers, section.body[::-1])


def _heads(
    given: list[Place],
    next_rows: Rows,
    before: list[str],
    after_gap: bool,
    seen: tuple[Counter[Place], Counter[Place]],
    shape: Shape,
) -> bool:
    """Whether a row's words are headings, and not a run's levels.

    `seen` has the cells above the row, and those under it in its section.
    """
    above, below = seen
    # The nearest of the next rows may hold units.
    over_numbers = [
        place
        for place in given
        if sum(_is_number(shape, cells, place[0]) for _, cells in next_rows) > 1
    ]
    if any(below[place] for place in given):
        return after_gap and 2 * len({cell for _, cell in over_numbers}) > max(len(given), 2)
    if len(over_numbers) > (not after_gap and all(above[place] for place in over_numbers)):
        return True
    amid_runs = not after_gap and (
        all(shape.recurs(before, j) for j in shape.levels) or len(before) == len(shape.counts) == 1
    )
    new = 2 * sum(above[place] > 0 for place in given) <= len(given)
    return new and not amid_runs and max(below.values(), default=0) > 1


def _is_number(shape: Shape, cells: list[str], j: int) -> bool:
    return bool(cell_at(cells, j)) and not shape.is_word(cells[j])


def _is_wordy(cells: list[str], shape: Shape, *, stacked: bool) -> bool:
    given = [j for j in shape.filled if cell_at(cells, j)]
    words = [j for j in given if shape.is_word(cells[j])]
    if set(given) & set(shape.levels) - set(words) or 2 * len(words) <= len(given):
        return False
    if any(is_sentence(cells[j]) and len(cells[j].split()) > 3 for j in given):
        return False
    wide = stacked or 2 * len(given) >= len(shape.filled)
    return wide and (len(given) >= min(2, len(shape.filled)) or given[0] > 0)


def _is_rival(other: Section, other_shape: Shape, chosen: Section, shape: Shape) -> bool:
    """Whether another section may hold runs too. A key above lists each level once."""
    runs = [cells for _, cells in other.body if shape.has_levels(cells)]
    if other.body[0][0] < chosen.body[0][0] and not other_shape.weight:
        return bool(runs and other.headers) and other.headers[-1][1] in (
            cells for _, cells in chosen.headers
        )
    if any(not _NO_RUN.fullmatch(next(filter(None, cells))) for cells in runs):
        return True
    return len(other.body) > 3 and 2 * other_shape.weight > shape.weight


def _two_tables(chosen: Section, other: Section, *, settled: bool) -> list[str]:
    first, second = sorted((chosen, other), key=lambda section: section.body[0][0])
    for row, cells in second.headers:
        if any(cells == earlier for _, earlier in first.headers):
            raise ValueError(f"row {row} repeats the header; keep one table in a file")
    spans = [f"rows {s.body[0][0]} to {s.body[-1][0]}" for s in (chosen, other)]
    if not settled:
        raise ValueError(
            f"the runs could be in {spans[0]} or in {spans[1]}; keep one table in a file, or name "
            "the factors with factors="
        )
    doubt = f"{spans[0]} were taken as the runs; for {spans[1]}, put them in a file of their own"
    return [doubt] * (not other.headers or other.names() >= chosen.names())


def _runs_among(rows: Rows, shape: Shape, gaps: set[int]) -> Rows:
    """Without the rows that are surely no runs, and the notes beyond them at either end."""
    alien = [shape.is_alien(cells) for _, cells in rows]
    whole = [i for i, (_, cells) in enumerate(rows) if shape.is_whole(cells) and not alien[i]]
    if not whole:
        return rows

    def is_note(i: int, gap_before: int) -> bool:
        cells = rows[i][1]
        return alien[i] or (
            rows[gap_before][0] in gaps and any(shape.clashes(cells, j) for j in shape.filled)
        )

    start = next((i + 1 for i in reversed(range(whole[0])) if is_note(i, i + 1)), 0)
    end = next((i for i in range(whole[-1] + 1, len(rows)) if is_note(i, i)), len(rows))
    return [rows[i] for i in range(start, end) if not alien[i]]
