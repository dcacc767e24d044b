"""Which columns are factors.

Clear evidence is a bookkeeping heading, values that are mostly distinct, a column that follows from
others as its heading says, and columns that are balanced together. The rest is a question.
"""

import itertools
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from ..._formats.read import UnclearError
from .. import headings
from ..columns import EMPTY, Column, Grid, amount, together
from .centre import centre_points
from .slips import slip_in

BOOKKEEPING, RESPONSE, EMPTY_COLUMN = "bookkeeping", "response", "empty"

_OUTCOMES = {"pass", "fail", "passed", "failed", "ok", "nok", "ng", "good", "bad", "success"}
_ANSWERS = {"yes", "no", "y", "n", "true", "false"}
_MOST_COMPARED = 12


class Roles:
    """Each rule takes columns out of `factors`, or puts a question about them."""

    def __init__(self, grid: Grid) -> None:
        self.reasons: dict[int, str] = {}
        """Why a column is no factor, by its position."""
        self.doubts: list[str] = []
        self._questions: dict[int, str] = {}
        self._grid, self._columns = grid, grid.columns
        self._declared = {column.position for column in headings.declared_factors(grid.columns)}
        for column in grid.columns:
            if column.position not in self._declared and (reason := self._by_itself(column)):
                self.reasons[column.position] = reason
        self._by_program = headings.is_from_a_program(grid.columns)
        if self.factors:
            self._weigh()
        self._require_an_answer()

    @property
    def factors(self) -> list[Column]:
        return [column for column in self._columns if column.position not in self.reasons]

    def _open(self, columns: Iterable[Column]) -> list[Column]:
        return [
            c
            for c in columns
            if c.position not in self._declared and c.position not in self.reasons
        ]

    def _by_itself(self, column: Column) -> str | None:
        distinct, filled, rows = len(column.labels), int(column.counts.sum()), len(column.codes)
        if not distinct:
            return EMPTY_COLUMN
        if column.position in self._grid.beside:
            return "beside the table"
        if headings.is_bookkeeping(column, self._columns):
            return BOOKKEEPING
        if distinct == 1 and column.full:
            return "constant"
        singles = int((column.counts == 1).sum())
        scattered = distinct > 3 and singles > 2 and 2 * singles >= distinct
        if scattered and column.name and column.numbered and self._is_in_series(column):
            return None
        if scattered and headings.labels_runs(column) and (column.name or column.position == 0):
            return BOOKKEEPING if column.numbered or not column.numeric else RESPONSE
        sparse = (2 * filled < rows or distinct == filled < rows) and not _has_dittos(column)
        return _kind_of_result(column) if scattered or sparse else None

    def _is_in_series(self, column: Column) -> bool:
        return column in headings.in_a_series(self._columns[max(column.position - 2, 0) :][:5])

    def _weigh(self) -> None:
        spare = [column for column in self._columns if column.position in self.reasons]
        centre = centre_points(self.factors, spare + self.factors, strict=False)[0]
        self._columns = [column.on(~centre) for column in self._columns]
        for column in self._open(self._columns):
            if centre.any() and column.full and len(column.labels) == 1:
                self.reasons[column.position] = BOOKKEEPING  # it marks the centre points
        self._series = headings.in_a_series(self.factors)
        for rule in (self._after_results, self._derived, self._out_of_balance, self._counters):
            if self.factors:
                rule()

    def _after_results(self) -> None:
        """What stands to the right of the results was noted at the bench, unless it is balanced."""
        first = self.factors[0].position
        results = [j for j, why in self.reasons.items() if why == RESPONSE and j > first]
        later = [c for c in self._open(self._columns) if results and c.position > min(results)]
        before = [column for column in self.factors if column.position < min(results, default=0)]
        allowed = max([1, *(int(np.ptp(column.counts)) for column in before)])
        balanced = {
            c for c in later if np.ptp(c.counts) <= allowed and 1 < len(c.labels) < c.counts.sum()
        }
        balanced -= {column for column in later if headings.is_result(column)}
        for column in later:
            if column in balanced and (len(balanced) > len(before) or not self._by_program):
                self._ask(column, "stands after a response, and is as balanced as a factor")
                continue
            self.reasons[column.position] = "after a response"
            if column in balanced and all(_spread(column, c) == 0 for c in before[:_MOST_COMPARED]):
                self._doubt(column, "it stands after a response, though it is balanced")

    def _derived(self) -> None:
        """A column that follows from others may be an interaction, a coded copy or a run's name."""
        full = [column for column in self.factors if column.full]
        named = {column.name: column for column in full}
        for column in self._open(full):
            if (parents := headings.parents_named(column, named)) and together(parents).determines(
                column
            ):
                self.reasons[column.position] = "interaction"
                self._doubt(column, "it follows from the columns in its name")
        full = [column for column in self.factors if column.full]
        coded = [c for c in self._open(full) if set(c.labels) in ({-1, 1}, {-1, 0, 1})]
        twins = {_pattern(c): c for c in full if -1 not in c.labels}
        if 1 < len(coded) == len({_pattern(c) for c in coded} & set(twins)) < len(full[0].codes):
            for column in coded:
                self.reasons[column.position] = "coded copy"
                self._doubt(column, f"it repeats {twins[_pattern(column)].heading}")
        full = [column for column in self.factors if column.full]
        largest = sorted(full, key=lambda column: -len(column.labels))[:_MOST_COMPARED]
        for column in self._open(c for c in largest if c not in self._series):
            smaller = [c for c in full if len(c.labels) < len(column.labels)]
            if steady := [c for c in smaller if len(c.labels) > 1 and column.determines(c)]:
                self._weigh_finer(column, steady)

    def _weigh_finer(self, column: Column, steady: list[Column]) -> None:
        """Each of its values goes with one setting of the `steady` columns."""
        one_each = len(together(steady).labels) == len(column.labels)
        if one_each and column.name and headings.labels_runs(column):
            self.reasons[column.position] = BOOKKEEPING
        elif column.even and column.name and not self._by_program:
            names = ", ".join(other.heading for other in steady[:6])
            self._ask(column, f"may only name groups of runs, as it fixes {names}")

    def _out_of_balance(self) -> None:
        """A column outside those that are balanced together may be a result with few values."""
        columns = [c for c in self.factors if c.position not in self._questions]
        even = [column for column in columns if _nearly_even(column)]
        unknown = [c for c in self._open(columns) if c not in self._series]
        if len(even) > 2 and not _balanced(even) and _balanced(even[:-1]):
            even.pop()  # a result may be even by chance
        exact, inside = len(even) > 1 and _balanced(even), set(even)
        most = max((len(column.labels) for column in even), default=0)
        shared = {frozenset(column.labels) for column in even}
        for column in unknown:
            outcome, named = _has_outcomes(column), headings.may_be_result(column)
            if column in inside:
                if column is columns[-1] and outcome and headings.is_result(column):
                    self._ask(column, "is named like a response, and is as balanced as a factor")
                continue
            at_an_end = not even or not even[0].position < column.position < even[-1].position
            numbers = sum(amount(x) is not None for x in column.labels)
            wider = bool(even) and numbers > max(most, 2) and not _nearly_even(column)
            like_others = frozenset(column.labels) in shared
            if named and (outcome or numbers or headings.is_result(column)) and at_an_end:
                if not (outcome or wider) and like_others:
                    continue
                if exact or self._by_program or headings.is_result(column):
                    self.reasons[column.position] = _kind_of_result(column)
                    self._doubt(column, "it is uneven and named like a result")
                else:
                    self._ask(column, "is named like a response")
            elif wider and exact and numbers > 3 and (column.counts == 1).sum() > 1 and at_an_end:
                self.reasons[column.position] = RESPONSE
            elif (wider and (exact or numbers > 2 * most)) or (
                at_an_end
                and outcome
                and (exact or (even and not like_others and _is_extreme(column, columns)))
            ):
                self._ask(column, "could be a response with few values, or a factor out of balance")
            elif (
                at_an_end
                and exact
                and not (like_others or self._by_program or _nearly_even(column))
            ):
                self._ask(column, "is out of balance, and the other factors are not")

    def _counters(self) -> None:
        """1 to k at either end of factors in other units may count blocks or repeats."""
        columns = self.factors
        if self._by_program or all(column.numbered for column in columns):
            return

        def counts(column: Column) -> bool:
            return column.even and column.numbered and 0 not in column.labels

        filled_in = RESPONSE in self.reasons.values()
        leading = list(itertools.takewhile(counts, columns))
        trailing = [c for c in itertools.takewhile(counts, columns[::-1]) if _may_group(c, columns)]
        for column in self._open(c for c in leading + trailing if c not in self._series):
            if column.name and (filled_in or self._questions or headings.labels_runs(column)):
                self._ask(column, f"counts from 1 to {len(column.labels)}, as blocks or repeats do")

    def _ask(self, column: Column, why: str) -> None:
        self._questions.setdefault(column.position, f"{column.heading} {why}")

    def _doubt(self, column: Column, because: str) -> None:
        advice = "to keep it, name the factors with factors="
        self.doubts.append(f"{column.heading} is left out, as {because}; {advice}")

    def _require_an_answer(self) -> None:
        self._columns = self._grid.columns
        every = {column.position: column.heading for column in self.factors}
        if not every:
            found = ", ".join(
                f"{c.heading} ({self.reasons[c.position]})" for c in self._columns[:12]
            )
            raise ValueError(f"no column looks like a factor: {found}; name them with factors=")
        sure = {j: name for j, name in every.items() if j not in self._questions}
        for column in self.factors:
            if slip := slip_in(column, self._grid.rows):
                others = {j: name for j, name in sure.items() if j != column.position}
                raise UnclearError(slip, *[("if that column is no factor", others)] * bool(others))
        if self._questions:
            they = "it is" if len(self._questions) == 1 else "they are"
            choices = [(f"if {they} no factor{'s' * (they != 'it is')}", sure)] * bool(sure)
            question = "; ".join(text for _, text in sorted(self._questions.items())[:6])
            raise UnclearError(question, *choices, (f"if {they}", every))


def is_measured(column: Column) -> bool:
    """Whether a column that is no factor holds results, as against notes."""
    numbers = sum(
        n for x, n in zip(column.labels, column.counts, strict=True) if amount(x) is not None
    )
    if headings.is_notes(column) or not column.labels:
        return False
    return 2 * numbers >= column.counts.sum() or _has_outcomes(column) or headings.is_result(column)


def _kind_of_result(column: Column) -> str:
    return RESPONSE if is_measured(column) else "text"


def _has_dittos(column: Column) -> bool:
    """Whether it has a value only where that changes, at even steps from the first run."""
    starts = np.flatnonzero(column.codes != EMPTY)
    steps = np.diff(starts, append=len(column.codes))
    return bool(
        starts[0] == 0
        and len(starts) > 1
        and np.ptp(steps) == 0
        and not headings.may_be_result(column)
    )


def _has_outcomes(column: Column) -> bool:
    """Counts, scores, or words such as pass and fail."""
    if column.numeric:
        values: Any = sorted(column.labels)
        whole = all(isinstance(x, int) and 0 <= x < 2**53 for x in values)
        return whole and len(values) > 1 and int(np.diff(values).min()) == 1
    return {str(x).lower() for x in column.labels} <= _OUTCOMES | _ANSWERS | {"0", "1"}


def _nearly_even(column: Column) -> bool:
    """As even as the number of runs allows, and each value comes back."""
    return column.full and bool(np.ptp(column.counts) <= 1 < column.counts.min())


def _is_extreme(column: Column, columns: Sequence[Column]) -> bool:
    """Whether no other column is as uneven."""
    return all(np.ptp(c.counts) < np.ptp(column.counts) for c in columns if c is not column)


def _spread(first: Column, second: Column) -> int:
    """How much more often one pair of labels occurs than another."""
    cells = len(first.labels) * len(second.labels)
    if not (first.full and second.full) or cells > len(first.codes):
        return len(first.codes)
    return int(
        np.ptp(np.bincount(first.codes * len(second.labels) + second.codes, minlength=cells))
    )


def _balanced(columns: Sequence[Column]) -> bool:
    pairs = itertools.combinations(columns[-_MOST_COMPARED:], 2)
    return all(_spread(first, second) == 0 for first, second in pairs)


def _pattern(column: Column) -> bytes:
    """The same for columns that differ only in their labels."""
    return np.unique(column.codes, return_index=True)[1][column.codes].tobytes()


def _may_group(column: Column, columns: Sequence[Column]) -> bool:
    """Not if the other factors alone sort the runs and fix its value, as in a printed fraction."""
    others = [other for other in columns if other is not column and other.full]
    if not others or not together(others).determines(column):
        return True
    firsts = [np.unique(c.codes, return_index=True)[1][c.codes] for c in others]
    orders = np.lexsort(firsts[::-1]), np.lexsort(firsts)
    return not any(np.array_equal(order, np.arange(len(order))) for order in orders)
