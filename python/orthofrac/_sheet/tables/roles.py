"""Which columns are factors.

Clear evidence is a bookkeeping heading, values that are mostly distinct, a column that follows from
others as its heading says, and columns that are balanced together. The rest is a question.
"""

import itertools
from collections.abc import Iterable

import numpy as np

from ..._formats.read import UnclearError
from .. import headings
from ..columns import Column, Grid, amount, together
from .centre import centre_points
from .evidence import (
    follows_sorted,
    has_outcomes,
    imbalance,
    is_measured,
    is_scattered,
    is_sparse,
    nearly_even,
    pattern,
)
from .typos import slip_in

BOOKKEEPING, RESPONSE, EMPTY_COLUMN = "bookkeeping", "response", "empty"
BESIDE, AFTER = "beside the table", "after a response"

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
        if not column.labels:
            return EMPTY_COLUMN
        if column.position in self._grid.beside:
            return BESIDE
        if headings.is_bookkeeping(column, self._columns):
            return BOOKKEEPING
        if len(column.labels) == 1 and column.full:
            return "constant"
        if not is_scattered(column):
            return _kind_of_result(column) if is_sparse(column) else None
        near = self._columns[max(column.position - 2, 0) : column.position + 3]
        if column.numbered and column in headings.in_a_series(near):
            return None
        names_runs = headings.labels_runs(column) and not column.numeric
        return BOOKKEEPING if names_runs and column.name else _kind_of_result(column)

    def _weigh(self) -> None:
        spare = [column for column in self._columns if column.position in self.reasons]
        centre = centre_points(self.factors, spare, strict=False)[0]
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
            self.reasons[column.position] = AFTER
            if column in balanced and before and not any(imbalance(before, column)):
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
        twins = {pattern(c).tobytes(): c for c in full if -1 not in c.labels}
        if (
            1
            < len(coded)
            == len({pattern(c).tobytes() for c in coded} & set(twins))
            < len(full[0].codes)
        ):
            for column in coded:
                self.reasons[column.position] = "coded copy"
                self._doubt(column, f"it repeats {twins[pattern(column).tobytes()].heading}")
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
        """An end column that is less balanced than the rest may be a result with few values."""
        columns = [c for c in self.factors if c.position not in self._questions]
        even = [k for k, column in enumerate(columns[:-1]) if nearly_even(column)]
        start, stop = (even[0], even[-1] + 1) if even else (0, len(columns) - 1)
        core = columns[0 if self._by_program else start : stop]
        # Programs put the results last. The last column may be even by chance.
        ends = columns[: 0 if self._by_program else start] + columns[stop:]
        for column in self._open(c for c in ends if core and c not in self._series):
            whole = [*core, columns[-1]] if column.position < core[0].position else core
            self._weigh_end(column, whole[-_MOST_COMPARED:])

    def _weigh_end(self, column: Column, others: list[Column]) -> None:
        worst, own = imbalance(others), imbalance(others, column)
        exact, singles = len(others) > 1 and not any(worst), int((column.counts == 1).sum())
        fits = all(a <= max(b, 1) for a, b in zip(own, worst, strict=True))
        fits &= column.full and not (exact and singles > 1)
        numbers = sum(amount(x) is not None for x in column.labels)
        wider = numbers > max(2, *(len(c.labels) for c in others))
        outcomes = has_outcomes(column)
        if set(column.labels) == {-1, 1} or (fits and not outcomes):
            return
        if any(own) and (outcomes or numbers) and headings.is_result(column):
            self.reasons[column.position] = _kind_of_result(column)
            self._doubt(column, "it is out of balance and named like a result")
        elif wider and not any(worst) and numbers > 3 and singles > 1:
            self.reasons[column.position] = RESPONSE
        elif headings.is_result(column) or (not fits and headings.may_be_result(column)):
            self._ask(column, "is named like a response")
        elif not fits and (
            (exact and (outcomes or wider or singles > 1 or (own[0] > 1 and not self._by_program)))
            # In a design that is not exact, only the table's last column is in question.
            or (column is self._columns[-1] and (outcomes or numbers > 5))
        ):
            self._ask(column, "could be a response with few values, or a factor out of balance")

    def _counters(self) -> None:
        """1 to k at either end of factors in other units may count blocks or repeats."""
        columns = self.factors
        if self._by_program or all(column.numbered for column in columns):
            return

        def counts(column: Column) -> bool:
            return column.even and column.numbered and 0 not in column.labels

        filled_in = RESPONSE in self.reasons.values()
        leading = list(itertools.takewhile(counts, columns))
        trailing = [
            column
            for column in itertools.takewhile(counts, columns[::-1])
            if not follows_sorted(column, [c for c in columns if c.full and c is not column])
        ]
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


def _kind_of_result(column: Column) -> str:
    return RESPONSE if is_measured(column) else "text"
