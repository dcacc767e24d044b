"""Where the runs stand in a grid, among titles, keys, notes and summaries.

The levels of a factor recur, and little else does. So the runs are the rows that have recurring
values in the columns where most values recur.
"""

import itertools
import re
import statistics
from collections import defaultdict
from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from ..._base.arguments import IntArray
from ..._formats.cells import number
from ..._formats.tables import Rows, Table, is_sentence
from ..._formats.text import require_cells
from ..columns import Mask

STATISTIC = re.compile(
    r"(grand |sub)?(total|sum|mean|average|avg|median|range|variance|effect|contrast)s?:?"
    r"|s\.?d\.?|st(an)?d(ard)?\.? ?dev.*",
    re.IGNORECASE,
)
_CAPTION = re.compile(
    r"(count|min(imum)?|max(imum)?|units?|types?):?|(low|high|mid)(:| level.*| \(.*)?|level.*"
    r"|(col|column|(note|source|comment|remark)s?)\b.*",
    re.IGNORECASE,
)


class Layout(NamedTuple):
    headers: Rows
    """The rows of words above the runs."""
    body: Rows
    levels: list[int]
    """The columns whose values recur."""
    beside: frozenset[int]
    doubts: list[str]


class _Cells:
    """Tables with an entry for each cell, and then the same for each row of the main pane."""

    def __init__(self, table: Table, wanted: Collection[str]) -> None:
        self.rows = rows = table.rows
        width = max(len(cells) for _, cells in rows)
        require_cells(width * len(rows))
        texts: defaultdict[str, int] = defaultdict(itertools.count(1).__next__, {"": 0})
        padded = itertools.chain.from_iterable(c + [""] * (width - len(c)) for _, c in rows)
        ids = np.fromiter(map(texts.__getitem__, padded), np.int64).reshape(-1, width)
        words = [bool(text) and number(text, table.decimal_comma) is None for text in texts]
        self.filled, self.word = ids > 0, np.array(words)[ids]
        keys, kinds, counts = np.unique(
            ids * width + np.arange(width), return_inverse=True, return_counts=True
        )
        self.kinds = kinds.reshape(ids.shape)
        """The same for equal cells of one column."""
        self.again = self.filled & (counts[self.kinds] > 1)
        varied = np.bincount(keys[(counts > 1) & (keys >= width)] % width, minlength=width) > 1
        self.weights = self.again.sum(axis=0) * varied
        self.pane = self._main_pane(np.isin(ids, [texts.get(name, -1) for name in wanted]))
        self._judge_rows()

    def heavy(self, pane: IntArray) -> IntArray:
        weights = self.weights[pane]
        found: IntArray = pane[(weights > 0) & (2 * weights >= weights.max())]
        return found

    def _main_pane(self, is_wanted: Mask) -> IntArray:
        """Empty columns part the panes."""

        def merit(pane: IntArray) -> tuple[int, ...]:
            heavy = self.heavy(pane)
            named = int(is_wanted[:, pane].sum(axis=1).max()) * bool(len(heavy))
            return named, min(len(heavy), 2), self.weights[heavy].sum(), self.filled[:, pane].sum()

        used = np.flatnonzero(self.filled.any(axis=0))
        return max(np.split(used, np.flatnonzero(np.diff(used) > 1) + 1), key=merit)

    def _judge_rows(self) -> None:
        own = np.isin(np.arange(self.filled.shape[1]), self.pane)
        filled, word, again = self.filled & own, self.word & own, self.again
        levels = self.heavy(self.pane)
        core = 2 * again[:, levels].sum(axis=1) > len(levels)
        if core.sum() < 3:  # too small for anything to recur
            core = filled.sum(axis=1) == statistics.mode(filled.sum(axis=1)[::-1].tolist())
            levels, again = np.flatnonzero(filled[core].any(axis=0)), filled & core[:, None]
        self.levels = levels
        self.usual = 4 * filled[core].sum(axis=0) >= 3 * core.sum()
        numeric = self.usual & (2 * word[core].sum(axis=0) < filled[core].sum(axis=0))
        self.clash = word & numeric
        # A heading recurs too, if a key has it, but never in a row that is free of clashes.
        clean = np.isin(self.kinds, self.kinds[~self.clash.any(axis=1)])
        self.is_level = again & (clean | ~word)
        self.hits = self.is_level[:, levels].sum(axis=1)
        self.given = filled[:, levels].sum(axis=1)
        self.words = word[:, levels].sum(axis=1)
        self.core = 2 * self.hits > len(levels)
        self.first = filled.argmax(axis=1)
        self.empty = filled.sum(axis=1) == 0
        steps = np.diff([row for row, _ in self.rows], prepend=0)
        self.after_gap = steps > statistics.median_low(steps[1:].tolist() or [1])

    def is_wordy(self, i: int) -> bool:
        cells = self.rows[i][1]
        prose = any(
            is_sentence(cells[j]) and len(cells[j].split()) > 3
            for j in self.levels
            if j < len(cells)
        )
        return not self.hits[i] and self.words[i] == self.given[i] and not prose

    def is_heading(self, i: int) -> bool:
        """Words that stand over numbers, or that do not follow a run."""
        wide = 2 * self.words[i] >= len(self.levels)
        wide &= self.word[i, self.usual].sum() >= min(2, self.usual.sum())
        apart = i == 0 or self.after_gap[i] or not self.hits[i - 1] or self.clash[i].any()
        return bool(wide and apart) and self.is_wordy(i)

    def is_labelled(self, i: int) -> bool:
        """Whether the row begins with a word where the runs have a number, or nothing."""
        j = self.first[i]
        stray = self.word[i, j] and not self.is_level[i, j]
        return bool(stray and (self.clash[i, j] or not self.usual[j]))

    def is_note(self, i: int, inside: bool, detached: bool) -> bool:
        """Whether it is surely no run, not even a damaged one. A row `inside` has runs on both
        sides, and one that is `detached` has a gap or a note between itself and them."""
        j, partial = self.first[i], self.given[i] < len(self.levels)
        if not self.given[i]:
            return bool(self.empty[i] or j > self.levels[0] or self.word[i, j] or detached)
        lead, labelled = self.rows[i][1][j], self.is_labelled(i)
        if self.word[i, j] and not self.is_level[i, j]:
            if STATISTIC.fullmatch(lead) or (_CAPTION.fullmatch(lead) and (labelled or partial)):
                return True
            if partial and not inside and (labelled or detached):
                return True
        if self.hits[i]:
            return False
        if partial:
            return bool(self.words[i] or detached)
        if self.words[i] and (detached or self.clash[i, self.levels].sum() > 1):
            return True
        if labelled and j < self.levels[0]:
            raise ValueError(
                f"row {self.rows[i][0]} ({lead}) could be a run or a summary; number it like the "
                "other runs, or take it out"
            )
        return False


class _Section(NamedTuple):
    """Some headings, and the rows from there to the next ones."""

    headers: list[int]
    body: list[int]


def find_table(table: Table, wanted: Collection[str]) -> Layout:
    """The section that has the `wanted` headings, or else the most runs."""
    if not table.rows:
        raise ValueError("it is empty")
    cells = _Cells(table, wanted)
    sections = [_Section([], [])]
    for i, hits in enumerate(cells.hits.tolist()):
        if not hits and cells.is_heading(i):
            sections += [_Section([], [])] * bool(sections[-1].body)
            sections[-1].headers.append(i)
        elif not hits and not sections[-1].body and cells.is_wordy(i):
            sections[-1].headers.append(i)
        else:
            sections[-1].body.append(i)

    def is_named(section: _Section) -> bool:
        names = {cell for i in section.headers for cell in table.rows[i][1]}
        return bool(wanted) and names.issuperset(wanted) and bool(cells.core[section.body].any())

    chosen = max(sections[::-1], key=lambda s: (is_named(s), cells.core[s.body].sum(), len(s.body)))
    body, doubts = _runs_among(chosen.body, cells), []
    for other in sections:
        if other is not chosen and body and _is_rival(other, chosen, cells):
            settled = is_named(chosen) and not is_named(other)
            doubts.append(_two_tables(chosen, other, cells, settled))
    return Layout(
        [table.rows[i] for i in chosen.headers],
        [table.rows[i] for i in body],
        cells.levels.tolist(),
        _beside(chosen.headers, body, cells, is_named(chosen)),
        doubts,
    )


def _runs_among(rows: list[int], cells: _Cells) -> list[int]:
    whole = (cells.hits == len(cells.levels)) & ~cells.word[np.arange(len(cells.rows)), cells.first]
    core = [i for i in rows if whole[i] or (cells.core[i] and not cells.is_note(i, False, False))]
    if not core:
        return rows
    inside = (i for i in rows if core[0] <= i <= core[-1])
    runs = [i for i in inside if whole[i] or not cells.is_note(i, True, False)]
    for outwards, shift in (
        (range(core[0] - 1, rows[0] - 1, -1), 1),
        (range(core[-1] + 1, rows[-1] + 1), 0),
    ):
        detached = False
        for i in outwards:
            detached |= bool(cells.after_gap[i + shift])
            if cells.is_note(i, False, detached):
                detached = True
            else:
                runs.append(i)
    return sorted(runs)


def _is_rival(other: _Section, chosen: _Section, cells: _Cells) -> bool:
    """Whether another section holds runs too. A key lists each level once."""
    runs = [
        i
        for i in other.body
        if cells.core[i] and not cells.is_labelled(i) and not cells.is_note(i, False, False)
    ]
    if len(runs) < 3 and not (cells.hits[runs] == len(cells.levels)).any():
        return False
    kinds = cells.kinds[runs][:, cells.levels]
    same = any(cells.rows[i][1] == cells.rows[k][1] for i in other.headers for k in chosen.headers)
    return same or runs[0] > chosen.body[0] or len(np.unique(kinds)) < kinds.size


def _two_tables(chosen: _Section, other: _Section, cells: _Cells, settled: bool) -> str:
    first, second = sorted((chosen, other), key=lambda section: section.body[0])
    for i in second.headers:
        if any(cells.rows[i][1] == cells.rows[k][1] for k in first.headers):
            raise ValueError(f"row {cells.rows[i][0]} repeats the header; keep one table in a file")
    spans = [
        f"rows {cells.rows[s.body[0]][0]} to {cells.rows[s.body[-1]][0]}" for s in (chosen, other)
    ]
    if not (settled and cells.after_gap[second.headers].any()):
        raise ValueError(
            f"the runs could be in {spans[0]} or in {spans[1]}; keep one table in a file"
        )
    return f"{spans[0]} were taken as the runs; for {spans[1]}, put them in a file of their own"


def _beside(headers: list[int], body: list[int], cells: _Cells, named: bool) -> frozenset[int]:
    """The columns past an empty one that stop short of the runs, or go on beyond them."""
    if not body:
        return frozenset()
    filled = cells.filled[body]
    panes = np.cumsum(~cells.filled[headers + body].any(axis=0))
    apart = ~np.isin(panes, panes[cells.levels])
    again = cells.again & (cells.weights > 0)
    beyond = apart & (np.delete(again, body, axis=0).sum(axis=0) > 1)
    rival = np.flatnonzero(beyond & (2 * cells.weights >= cells.weights[cells.levels].max()))
    if len(rival) > 1 and not named:
        raise ValueError(
            f"the runs could be in columns {cells.pane[0] + 1} to {cells.pane[-1] + 1} or from "
            f"column {rival[0] + 1} on; keep one table in a file, or name the factors with factors="
        )
    short = ~filled.all(axis=0) & (cells.weights == 0)
    return frozenset(np.flatnonzero(beyond | (apart & short)).tolist())
