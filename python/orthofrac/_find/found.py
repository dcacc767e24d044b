"""A design that `find` returned, with what is proved of it."""

from fractions import Fraction
from typing import Any, Literal

from .._design.describe import description, word_lengths_line
from .._design.design import Design
from .._design.model import block_count
from .._formats.display import Report, printable
from .._formats.run_table import RunTable
from .._problem.problem import Problem
from .budget import Limit
from .outlook import outlook

_FACTS = (
    "size_proved_minimal",
    "size_lower_bound",
    "aberration_proved_minimal",
    "aberration_lower_bound",
    "stopped_by",
    "exact",
    "_problem",
    "_no_size_is_exact",
    "_best_known",
    "_regular",
)


class FoundDesign(Design):
    """The result of :func:`find`. A flag that is False means "not proved", not "false"."""

    exact: bool = True
    """It meets all the conditions, those on blocks and whole plots too. Only `nearly` and
    `max_runs` give one that may not."""
    size_proved_minimal: bool = False
    """No smaller design meets the conditions and, if this one does, estimates the model."""
    size_lower_bound: int = 1
    """Nor does any with fewer runs than this."""
    aberration_proved_minimal: bool = False
    """No such design of this size has a lexicographically smaller word-length pattern."""
    aberration_lower_bound: tuple[Fraction, ...] = ()
    """The leading word lengths A_0, A_1, ... that no such design can undercut."""
    stopped_by: Limit | None = None
    """The limit, "time" or "memory", that cut the search short; None if it ran its course."""
    _problem: Problem | None = None
    _no_size_is_exact = False
    _best_known = False
    _regular = False

    @property
    def aberration_status(self) -> Literal["proved least", "best known", "best found"]:
        """The best known is as good as any in orthofrac's catalogue, which long searches made; that
        is no proof. The best found comes from this search alone."""
        if self.aberration_proved_minimal:
            return "proved least"
        return "best known" if self._best_known else "best found"

    def summary(self) -> str:
        """What can be estimated, what is mixed up with what, and what more runs would buy; and then
        the word lengths, with what is proved of them. A notebook shows it as a table."""
        return self._summary()

    def _summary(self, sheet: RunTable | None = None) -> str:
        """For a sheet of this design, as `description` takes it."""
        problem = self._problem or Problem(self._factors.by_name(), strength=self.strength())
        lines = [
            f"{len(self)} runs ({self._size_verdict()})",
            *description(self, problem, sheet),
            None if self._no_size_is_exact else outlook(self, problem, self.exact, self._regular),
            f"{word_lengths_line(self)} ({self._aberration_verdict()})",
            self.stopped_by and f"the search stopped when {self.stopped_by} ran out",
        ]
        return Report("\n".join(map(printable, filter(None, lines))))

    def _size_verdict(self) -> str:
        if self.size_proved_minimal:
            return "the fewest possible"
        if self._no_size_is_exact:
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
        known = "the best known to orthofrac, but " * self._best_known
        return f"{known}not proved least; A_{len(bound) - 1} is at least {bound[-1]}"

    def __getstate__(self) -> dict[str, Any]:
        return super().__getstate__() | {name: getattr(self, name) for name in _FACTS}

    def __setstate__(self, state: dict[str, Any]) -> None:
        super().__setstate__(state)
        vars(self).update({name: state[name] for name in _FACTS if name in state})
        if "exact" not in state:  # its problem was not kept, so go by the default strength
            self.exact = self.size_proved_minimal or not any(self.aberration_lower_bound[1:3])
