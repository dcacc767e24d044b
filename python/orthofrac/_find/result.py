"""A design that `find` returned, with what is proved of it."""

from fractions import Fraction
from typing import Any, Literal, NamedTuple

from .._design.arrange import grouped_order, reordered
from .._design.describe import description, word_lengths_line
from .._design.design import Design
from .._design.model import block_count
from .._design.power import PowerSettings
from .._formats.display import Report, printable
from .._formats.run_table import RunTable
from .._problem.problem import Problem
from .budget import Limit
from .criteria.screening import Screening
from .criteria.supersaturation import Supersaturation
from .criteria.variance import A
from .incumbent import is_exact
from .next_size import outlook
from .search import Search
from .task import Task


class _Facts(NamedTuple):
    exact: bool = True
    size_proved_minimal: bool = False
    size_lower_bound: int = 1
    aberration_proved_minimal: bool = False
    aberration_lower_bound: tuple[Fraction, ...] = ()
    stopped_by: Limit | None = None
    no_size_is_exact: bool = False
    best_known: bool = False
    regular: bool = False
    variance_ratio: float = 1
    power: float = 0.8
    alpha: float = 0.05
    chosen_for: str | None = None


_STORED = [name if k < 6 else f"_{name}" for k, name in enumerate(_Facts._fields)]
"""Their names in a pickle."""


class FoundDesign(Design):
    """The result of :func:`find`. A flag that is False means "not proved", not "false"."""

    _facts = _Facts()

    @property
    def exact(self) -> bool:
        """It meets all the conditions, those on blocks and whole plots too. Only `nearly` and
        `max_runs` give one that may not. For a numeric model: it is a screening design."""
        return self._facts.exact

    @property
    def size_proved_minimal(self) -> bool:
        """No smaller design meets the conditions and, if this one does, estimates the model."""
        return self._facts.size_proved_minimal

    @property
    def size_lower_bound(self) -> int:
        """Nor does any with fewer runs than this."""
        return self._facts.size_lower_bound

    @property
    def aberration_proved_minimal(self) -> bool:
        """No such design of this size has a lexicographically smaller word-length pattern."""
        return self._facts.aberration_proved_minimal

    @property
    def aberration_lower_bound(self) -> tuple[Fraction, ...]:
        """The leading word lengths A_0, A_1, ... that no such design can undercut."""
        return self._facts.aberration_lower_bound

    @property
    def stopped_by(self) -> Limit | None:
        """The limit, "time" or "memory", that cut the search short; None if it ran its course."""
        return self._facts.stopped_by

    @property
    def aberration_status(self) -> Literal["proved least", "best known", "best found"]:
        """The best known is as good as any in orthofrac's catalogue, which long searches made; that
        is no proof. The best found comes from this search alone."""
        if self.aberration_proved_minimal:
            return "proved least"
        return "best known" if self._facts.best_known else "best found"

    def summary(self) -> str:
        """What can be estimated, what is mixed up with what, and what more runs would buy; and then
        the word lengths, with what is proved of them. A notebook shows it as a table."""
        return self._summary()

    def _summary(self, sheet: RunTable | None = None) -> str:
        """For a sheet of this design, as `description` takes it."""
        problem = self._problem or Problem(self._factors.by_name(), strength=self.strength())
        facts, is_judged = self._facts, not (problem._is_numeric or self._noise)
        lines = [
            f"{len(self)} runs" + f" ({self._size_verdict()})" * is_judged,
            *description(
                self, problem, sheet, PowerSettings(facts.variance_ratio, facts.power, facts.alpha)
            ),
            facts.chosen_for and f"chosen for {facts.chosen_for}",
        ]
        if is_judged:
            lines += [
                None
                if facts.no_size_is_exact
                else outlook(self, problem, self.exact, facts.regular),
                f"{word_lengths_line(self)} ({self._aberration_verdict()})",
            ]
        lines.append(self.stopped_by and f"the search stopped when {self.stopped_by} ran out")
        return Report("\n".join(map(printable, filter(None, lines))))

    def _size_verdict(self) -> str:
        if self.size_proved_minimal:
            return "the fewest possible"
        if self._facts.no_size_is_exact:
            return "not perfectly balanced; no design of any size could be"
        if not self.exact:
            return "not perfectly balanced"
        after_made_blocks = self._made and block_count(self.blocks) > 1
        perfect = self.strength() >= min(2, len(self.levels)) and not after_made_blocks
        balance = "perfectly balanced" if perfect else "as balanced as was asked"
        return f"{balance}; no such design has fewer than {self.size_lower_bound}"

    def _aberration_verdict(self) -> str:
        bound = self.aberration_lower_bound
        if self.aberration_proved_minimal:
            return "the least possible"
        known = "the best known to orthofrac, but " * self._facts.best_known
        return f"{known}not proved least; A_{len(bound) - 1} is at least {bound[-1]}"

    def __getstate__(self) -> dict[str, Any]:
        return super().__getstate__() | dict(zip(_STORED, self._facts, strict=True))

    def __setstate__(self, state: dict[str, Any]) -> None:
        super().__setstate__(state)
        facts = _Facts(**{name.lstrip("_"): state[name] for name in _STORED if name in state})
        if "exact" not in state:  # its problem was not kept, so go by the default strength
            balanced = not any(facts.aberration_lower_bound[1:3])
            facts = facts._replace(exact=facts.size_proved_minimal or balanced)
        self._facts = facts


def result_of(
    search: Search,
    task: Task,
    standard: PowerSettings,
    effect: float | None,
    *,
    no_size_is_exact: bool,
) -> FoundDesign:
    """After the made runs, the others go by block, by whole plot, and by their levels."""
    spec, candidate, criterion = search.spec, task.best, task.criterion
    assert candidate is not None
    table = RunTable(candidate.runs, spec.problem._factors, candidate.blocks, candidate.whole_plots)
    table = reordered(table, grouped_order(table, len(spec.made), candidate.runs.T[::-1]))
    design = FoundDesign._of(*table)
    design._made, design._problem = len(spec.made), spec.problem
    is_numeric, reasons = spec.problem._is_numeric, []
    if criterion and (is_numeric or isinstance(criterion, A | Supersaturation)):
        reasons.append(criterion.words)
    if effect:
        reasons.append(f"the fewest runs found to give that power for a change of {effect:g}")
    facts = _Facts(
        isinstance(criterion, Screening), aberration_lower_bound=(Fraction(1), Fraction(0))
    )
    if not is_numeric:
        facts = _proved(search, task, design, facts._replace(no_size_is_exact=no_size_is_exact))
    standard = standard if spec.layout.hard else standard._replace(variance_ratio=1)
    design._facts = facts._replace(
        stopped_by=search.budget.stopped_by,
        regular=spec.regular,
        chosen_for="; and for ".join(reasons) or None,
        **standard._asdict(),
    )
    return design


def _proved(search: Search, task: Task, design: Design, facts: _Facts) -> _Facts:
    """Of the size and the aberration."""
    assert task.best is not None
    facts = facts._replace(exact=task.criterion is None or task.lowers_aberration)
    with search.budget.stage(), search.control.overtime():  # the words of many runs take long
        if not (facts.exact or facts.no_size_is_exact or search[task.runs].reason):
            facts = facts._replace(exact=is_exact(search.spec, task.best, search.control))
        pattern = design._words.known = task.pattern
        proved = pattern == task.least or task.aberration.is_least(pattern)
        facts = facts._replace(
            aberration_proved_minimal=proved,
            aberration_lower_bound=pattern if proved else task.aberration.lower_bound(pattern),
            best_known=task.best_known,
        )
    least = search.size_lower_bound(task.best)
    return facts._replace(
        size_lower_bound=least, size_proved_minimal=facts.exact and least == task.runs
    )
