"""Which columns are factors. Each is judged by itself, and then beside the others."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from .._problem.factors import FactorKey
from . import headings
from .centre import centre_points
from .columns import EMPTY, Column
from .suspects import Verdict, is_orthogonal, nearly_even, together, verdict_on

_ADVICE = "name the factors with factors="


@dataclass
class Roles:
    columns: list[Column]
    reasons: dict[int, str] = field(default_factory=dict)
    """Why a column is no factor, by its position."""
    doubts: dict[int, str] = field(default_factory=dict)

    @property
    def factors(self) -> list[Column]:
        return [column for column in self.columns if column.position not in self.reasons]

    def ignored(self) -> dict[str, str]:
        return {
            column.name or f"column {column.position + 1}": self.reasons[column.position]
            for column in sorted(self.columns, key=lambda column: column.position)
            if column.position in self.reasons and (column.name or column.labels)
        }

    def spare(self) -> list[Column]:
        return [c for c in self.columns if c.position in self.reasons and c.full]

    def flags(self) -> Column | None:
        """The column that marks centre points."""
        return next((c for c in self.spare() if c.key in ("centerpt", "pttype")), None)

    def leave_out(self, column: Column, reason: str, because: str = "") -> None:
        self.reasons[column.position] = reason
        self.doubts.pop(column.position, None)
        if because:
            doubt = f"{column.heading} is left out, as {because}; to keep it, {_ADVICE}"
            self.doubts[column.position] = doubt

    def keep(self, column: Column, though: str) -> None:
        doubt = f"{column.heading} is taken as a factor, though {though}"
        self.doubts[column.position] = f"{doubt}; to leave it out, {_ADVICE}"


def select(columns: list[Column], factors: Sequence[FactorKey]) -> Roles:
    chosen: list[Column] = []
    for key in factors:
        matches = [c for c in columns if key in (c.position, c.heading)]
        if len(matches) > 1:  # a key beside the table may repeat a heading
            matches = [c for c in matches if c.full]
        if not matches and (matches := [c for c in columns if key and key in c.other_names]):
            matches[0].name = str(key)
        if len(matches) != 1:
            names = ", ".join(c.heading for c in columns)
            raise ValueError(
                f"factors names {key!r}, which is not one column; the columns are {names}"
            )
        chosen += matches
    if not chosen:
        raise ValueError("factors must name at least one column")
    rest = [column for column in columns if column not in chosen]
    return Roles(chosen + rest, {column.position: "not asked for" for column in rest})


def recognise(columns: list[Column]) -> Roles:
    roles = Roles(columns)
    sure = {column.position for column in headings.declared(columns)}
    for column in columns:
        if column.position not in sure and (reason := _by_itself(column, roles)):
            roles.leave_out(column, reason)
    if roles.factors:
        corners = ~centre_points(roles.factors, roles.flags(), strict=False)[0]
        weighed = Roles([column.on(corners) for column in columns], roles.reasons, roles.doubts)
        for weigh in (_weigh_response_headings, _weigh_functions, _weigh_balance, _weigh_places):
            weigh(weighed, sure)
    if not roles.factors:
        found = ", ".join(f"{name} ({reason})" for name, reason in roles.ignored().items())
        raise ValueError(f"no column looks like a factor: {found}; name them with factors=")
    return roles


def _by_itself(column: Column, roles: Roles) -> str | None:
    distinct, filled, rows = len(column.labels), int(column.counts.sum()), len(column.codes)
    left = roles.columns[: column.position]
    leading = all(other.position in roles.reasons for other in left)
    if not distinct:
        return "empty"
    if headings.is_bookkeeping(column, roles.columns):
        return "bookkeeping"
    if not column.full and _stands_apart(column, roles.columns):
        return "beside the table"
    if leading and headings.may_label_runs(column) and 2 * distinct > rows > 3:
        return "bookkeeping"
    if distinct == 1 and column.full:
        return "constant"
    singles = int((column.counts == 1).sum())
    scattered = distinct > 3 and singles > 2 and 2 * singles >= distinct
    if scattered and column.numbered and headings.continues_series(column, roles.columns):
        return None
    return "response" if scattered or 2 * filled < rows or distinct == filled < rows else None


def _stands_apart(column: Column, columns: list[Column]) -> bool:
    """Whether an empty column lies between it and every full one, or it alone has no heading."""
    full = [other for other in columns if other.full]
    if not column.name and any(other.name for other in full):
        return True
    gaps = [other.position for other in columns if not other.labels and not other.name]
    return bool(full) and all(
        any((gap - column.position) * (gap - other.position) < 0 for gap in gaps) for other in full
    )


def _weigh_response_headings(roles: Roles, sure: set[int]) -> None:
    """A response is seldom as well balanced as a factor."""
    named = [c for c in roles.factors if headings.is_response(c) and c.position not in sure]
    others = [c for c in roles.factors if c not in named and c.even]
    for column in named:
        if not column.even or not all(is_orthogonal(column, other) for other in others):
            roles.leave_out(column, "response")
        elif any(other.position > column.position for other in others) or (
            len(column.codes) >= 8 and not column.numbered and not headings.has_outcomes(column)
        ):
            roles.keep(column, "it is named like a response")
        else:
            roles.leave_out(column, "response", "it is named like a response")


def _weigh_functions(roles: Roles, sure: set[int]) -> None:
    """A column that follows from the others may be a label, an interaction or a coded copy."""
    if len(roles.columns[0].codes) < 4:
        return
    full = [column for column in roles.factors if column.full]
    coded = [c for c in full if set(c.labels) in ({-1, 1}, {-1, 0, 1}) and c.position not in sure]
    natural = [column for column in full if column not in coded]
    twins = [next((n for n in natural if _are_twins(c, n)), None) for c in coded[: len(natural)]]
    if 1 < len(coded) == len(set(twins) - {None}) and len(coded[0].codes) > len(coded):
        for column, twin in zip(coded, twins, strict=True):
            roles.leave_out(column, "coded copy", f"it repeats {twin and twin.heading}")
    for column in [c for c in roles.factors if c.full and c.position not in sure]:
        others = [other for other in roles.factors if other.full and other is not column]
        parents = headings.parents_named(column, full)
        if parents and together(parents).determines(column):
            roles.leave_out(column, "interaction", "it follows from the columns in its name")
        elif len(column.labels) > 2 and not headings.continues_series(column, others):
            _weigh_label(column, others, roles)


def _are_twins(first: Column, second: Column) -> bool:
    return len(first.labels) == len(second.labels) and first.determines(second)


def _weigh_label(column: Column, others: list[Column], roles: Roles) -> None:
    smaller = [other for other in others if len(other.labels) < len(column.labels)]
    if not (steady := [other for other in smaller if column.determines(other)]):
        return
    names = ", ".join(other.heading for other in steady[:6])
    one_each = len(together(steady).labels) == len(column.labels)
    of_all = one_each and not any(nearly_even(other) for other in smaller if other not in steady)
    if one_each and (
        headings.spells_runs(column) or (column.name and headings.may_label_runs(column))
    ):
        roles.leave_out(column, "bookkeeping")
    elif of_all and (not column.numeric or (column.name and column.position < steady[0].position)):
        roles.leave_out(column, "label of the runs", f"it only names the combinations of {names}")
    elif column.even and all(map(nearly_even, smaller)):
        roles.keep(column, f"it may only number the groups of runs with one setting of {names}")


def _weigh_balance(roles: Roles, sure: set[int]) -> None:
    """An uneven column at either end of even ones may be a response with few values."""
    columns = roles.factors
    even = [column for column in columns if nearly_even(column)]
    for column in columns:
        if column.position in sure or column.even or not even or even == [column]:
            continue
        others = [other for other in even if other is not column]
        measured = headings.may_be_measured(column) and not headings.continues_series(
            column, others
        )
        if measured and not any(set(column.labels) == set(c.labels) == {-1, 1} for c in others):
            roles.leave_out(column, "response", "it is uneven and looks like a result")
        elif len(others) > 1 and not others[0].position < column.position < others[-1].position:
            inner = [c for c in roles.factors if others[0].position < c.position < column.position]
            if not _follows_response(column, roles) and all(map(nearly_even, inner)):
                _weigh_suspect(column, others, roles)


def _weigh_suspect(column: Column, others: list[Column], roles: Roles) -> None:
    if not column.full:
        filled = int(column.counts.sum())
        if column.numeric and filled < len(column.codes) - 1 and EMPTY not in column.codes[:filled]:
            roles.leave_out(column, "response")
        return
    match verdict_on(column, others, last=column.position == len(roles.columns) - 1):
        case Verdict.RESPONSE:
            roles.leave_out(column, "response", "it alone is uneven, and has many values")
        case Verdict.LIKELY_FACTOR:
            roles.keep(column, "it is uneven, and may be a response")
        case Verdict.UNCLEAR:
            raise ValueError(
                f"{column.heading} could be a response with few values, or a factor that is out of "
                f"balance; {_ADVICE}"
            )


def _follows_response(column: Column, roles: Roles) -> bool:
    first = roles.factors[0].position
    return any(
        first < j < column.position and why == "response" for j, why in roles.reasons.items()
    )


def _weigh_places(roles: Roles, sure: set[int]) -> None:
    """What stands to the right of the results was most likely noted during the experiment."""
    later = [c for c in roles.factors if c.position not in sure and _follows_response(c, roles)]
    before = [column for column in roles.factors if column not in later]
    if len(even := [column for column in later if column.even]) > len(before):
        sides = [", ".join(c.heading for c in side) for side in (before, even)]
        raise ValueError(
            f"the factors could be before the response ({sides[0]}) or after it ({sides[1]}); "
            "name them with factors="
        )
    for column in later:
        balanced = column.even and np.all([is_orthogonal(column, other) for other in before])
        because = "it stands after a response, though it is balanced" if balanced else ""
        roles.leave_out(column, "after a response", because)
