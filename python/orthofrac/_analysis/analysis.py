"""What `analyse` returns."""

import math
import numbers
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NoReturn, TypeAlias

import numpy as np

from .._base.arguments import choice
from .._base.platform import PathLike
from .._design.model import Columns
from .._formats.atomic_write import write_atomically
from .follow_up import FollowUp
from .optimum import Setting
from .report import page, sections
from .robust import MeanAndSpread
from .sentences import Goal, as_text
from .study import Study

Term: TypeAlias = tuple[str, ...]

_GOALS = {"maximise": "maximise", "maximize": "maximise", "max": "maximise"}
_GOALS |= {"minimise": "minimise", "minimize": "minimise", "min": "minimise"}


def goal_of(goal: object) -> Goal:
    if isinstance(goal, numbers.Real) and not isinstance(goal, bool) and math.isfinite(goal):
        return float(goal)
    return _GOALS[choice("goal, unless it is a number,", goal, list(_GOALS))]


class _Shown:
    _studies: Sequence[Study]

    def _goals(self, goal: str | float | None) -> list[Goal]:
        return ["maximise", "minimise"] if goal is None else [goal_of(goal)]

    def summary(self, goal: str | float | None = None) -> str:
        """What the command prints. By default it has the highest and the lowest setting."""
        return "\n\n".join(as_text(study, self._goals(goal)) for study in self._studies)

    def report(
        self, path: PathLike, goal: str | float | None = None, *, overwrite: bool = True
    ) -> None:
        """Writes one HTML page, with the pictures in it. It needs no network."""
        write_atomically(path, page(self._studies, self._goals(goal)).encode(), overwrite=overwrite)

    def __repr__(self) -> str:
        return self.summary()

    def _repr_html_(self) -> str:
        return sections(self._studies, self._goals(None))


class Analysis(_Shown):
    """The analysis of one response. A term is a tuple of names: ``("a",)``, ``("a", "b")``, or
    ``("a", "a")`` for a square. A notebook shows the report."""

    def __init__(self, study: Study) -> None:
        self._study, self._studies = study, [study]

    @property
    def response(self) -> str:
        """Its heading."""
        return self._study.response.name

    @property
    def method(self) -> str:
        """How the effects were tested, in words."""
        return self._study.outcome.method

    @property
    def effects(self) -> dict[Term, float]:
        """High minus low, which is twice the coefficient on the scale from -1 to 1. With more
        levels, the greatest difference that the term makes."""
        return {self._study.term(t): self._study.effect(t) for t in self._study.outcome.estimates}

    @property
    def intervals(self) -> dict[Term, tuple[float, float]]:
        """Of the effects; NaN for a term with several degrees of freedom, or with no test."""
        return {self._study.term(t): self._study.interval(t) for t in self._study.outcome.estimates}

    @property
    def p_values(self) -> dict[Term, float]:
        """NaN for a term that cannot be tested."""
        return {self._study.term(t): own.p for t, own in self._study.outcome.estimates.items()}

    @property
    def active(self) -> list[Term]:
        """The terms that were found to matter."""
        return list(map(self._study.term, self._study.active))

    @property
    def aliases(self) -> dict[Term, dict[Term, float]]:
        """How much of each other term's effect an estimate takes on. A full alias has ±1."""
        name = self._study.term
        return {
            name(t): {name(u): x for u, x in own.items()} for t, own in self._study.aliases.items()
        }

    @property
    def probabilities(self) -> dict[Term, float]:
        """In a supersaturated design, the probability that each term is active."""
        return {self._study.term(t): x for t, x in self._study.outcome.probabilities.items()}

    @property
    def variance(self) -> dict[str, dict[str, float]]:
        """The rest of the analysis of variance: "blocks", "curvature", "residual", "lack of fit",
        "pure error", and "between" and "within whole plots"; each with `freedom`, `mean_square`
        and `p`."""
        return {
            name: dict(zip(("freedom", "mean_square", "p"), rest, strict=True))
            for name, *rest in self._study.outcome.lines
        }

    @property
    def missing(self) -> list[int]:
        """The rows of the file that have no result."""
        return [
            self._study.record.row(i)
            for i in np.flatnonzero(np.isnan(self._study.response.values)).tolist()
        ]

    @property
    def residuals(self) -> Columns:
        """For every row of the sheet; NaN where it has no result."""
        values = self._study.response.analysed.copy()
        values[~np.isnan(values)] -= self._study.fitted
        return values

    @property
    def follow_up(self) -> FollowUp | None:
        """If active effects are aliased: the further `runs` that part them, and the `command`."""
        return self._study.follow_up

    @property
    def settings(self) -> list[MeanAndSpread]:
        """With noise factors: the `levels`, `mean` and `deviation` of each setting."""
        return list(self._study.spreads)

    def best(self, goal: str | float = "maximise") -> Setting:
        """The allowed `levels` that "maximise" or "minimise" the response, or bring it closest to a
        number; with the `prediction`, and its `interval` for one more run."""
        return self._study.best(goal_of(goal))

    def to_dict(self, goal: str | float | None = None) -> dict[str, Any]:
        """The numbers, as ``--json`` prints them."""
        study, intervals, aliases = self._study, self.intervals, self.aliases
        terms = [
            {
                "term": term,
                "effect": effect,
                "interval": intervals[term],
                "p": estimate.p,
                "freedom": len(estimate.coefficients),
                "error": estimate.error and estimate.error.name,
                "active": term in self.active,
                "probability": self.probabilities.get(term),
                "aliases": [{"term": u, "share": x} for u, x in aliases.get(term, {}).items()],
            }
            for (term, effect), estimate in zip(
                self.effects.items(), study.outcome.estimates.values(), strict=True
            )
        ]
        facts = {
            "response": self.response,
            "distribution": study.response.kind,
            "method": self.method,
            "runs": len(study.data.y),
            "missing": self.missing,
            "terms": terms,
            "variance": self.variance,
            "best": [{"goal": own, **study.best(own)._asdict()} for own in self._goals(goal)],
            "follow_up": self.follow_up and self.follow_up._asdict(),
            "settings": [spread._asdict() for spread in self.settings],
            "notes": study.outcome.notes,
        }
        return {key: _plain(value) for key, value in facts.items()}


def _plain(value: object) -> Any:
    """JSON has no NaN."""
    if isinstance(value, dict):
        return {key: _plain(own) for key, own in value.items()}
    if isinstance(value, list | tuple):
        return list(map(_plain, value))
    return None if isinstance(value, float) and not math.isfinite(value) else value


class Analyses(_Shown, Mapping[str, Analysis]):
    """The :class:`Analysis` of each of several responses, by its heading."""

    def __init__(self, analyses: Sequence[Analysis]) -> None:
        self._analyses = {analysis.response: analysis for analysis in analyses}
        self._studies = [analysis._study for analysis in analyses]

    def __getitem__(self, response: str) -> Analysis:
        return self._analyses[response]

    def __iter__(self) -> Iterator[str]:
        return iter(self._analyses)

    def __len__(self) -> int:
        return len(self._analyses)

    def __getattr__(self, name: str) -> NoReturn:
        if name.startswith("_") or not hasattr(Analysis, name):
            raise AttributeError(name)
        raise AttributeError(
            f"the sheet has several responses ({', '.join(self)}); choose one, as in "
            f"analyse(sheet, {next(iter(self))!r}).{name}"
        )
