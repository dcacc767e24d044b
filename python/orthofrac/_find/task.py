"""One size of a request, as the search hands it to the methods; and what they hand back."""

import functools
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from .._base.arguments import IntArray
from .._base.control import Control
from .criteria.aberration import Aberration, Pattern
from .criteria.criterion import Criterion, Value
from .layouts.layout import Candidate
from .spec import Spec

_RELABELLINGS = 30


class Impossible(NamedTuple):
    """A proof that the size has no exact design."""

    reason: str


class Inestimable:
    """A proof that every exact design of the size loses an effect."""


class Least(NamedTuple):
    """The least word lengths at the size: proved so, or else the best in the catalogue."""

    pattern: Pattern
    proved: bool


Finding: TypeAlias = Candidate | Impossible | Inestimable | Least


class Method(NamedTuple):
    """It is asked in rounds, and told how often it was asked before. It knows no other method, and
    need not check or compare its designs."""

    order: int
    """Its place in a round."""
    applies: Callable[["Task", int], bool]
    work: Callable[["Task", int], Iterable[Finding]]
    kind: Literal["constructs", "refutes", "searches"] = "searches"
    """The first two are brief enough to try on many sizes."""


@dataclass(eq=False)
class Task:
    """Only the search changes it."""

    spec: Spec
    runs: int
    control: Control
    rng: np.random.Generator
    part: Callable[[Spec, int, int], Candidate | None]
    """An exact design for another request and size: constructed, or found in so many rounds."""
    criterion: Criterion | None = None
    """None while any exact design will do."""
    thorough: bool = False

    best: Candidate | None = None
    loss: float = 1
    """Of the best: 1 if it loses an effect, or else what its whole plots cost in efficiency."""
    value: Value = ()
    reason: str | None = None
    """Why there is no exact design."""
    singular: bool = False
    """Whether it is proved that every exact design loses an effect."""
    least: Pattern | None = None
    catalogued: Pattern | None = None
    rounds: int = 0
    asked: Counter[Method] = field(default_factory=Counter)

    @functools.cached_property
    def aberration(self) -> Aberration:
        if isinstance(self.criterion, Aberration):
            return self.criterion
        return Aberration(self.spec, self.runs, self.control)

    @property
    def pattern(self) -> Pattern:
        assert self.best is not None
        return self.aberration.pattern(self.best.runs)

    @property
    def length(self) -> int:
        """That of the best design's shortest words; past the factors if it has none."""
        return self.aberration.length(self.pattern)

    @property
    def best_known(self) -> bool:
        return self.catalogued is not None and self.pattern <= self.catalogued

    @property
    def lowers_aberration(self) -> bool:
        return isinstance(self.criterion, Aberration)

    @property
    def takes_arrays(self) -> bool:
        """Whether any array of the stated problem may serve."""
        is_exact = self.criterion is None or self.lowers_aberration
        return is_exact and self.spec.layout.is_stated and not self.spec.regular

    @property
    def strengths(self) -> range:
        """Those that a new array could have, and be worth having."""
        least = self.spec.conditions.strength
        if self.criterion is None:
            return range(least, least + 1)
        least = most = max(least, min(self.length - 1, len(self.spec.levels)))
        while most < len(self.spec.levels) and self.spec.at(most + 1).conditions.allows(self.runs):
            most += 1
        return range(least, most + 1)

    def effort(self, turn: int) -> int:
        """It doubles while there is no design, and more slowly in a thorough search."""
        return int(2 ** min(turn if self.criterion is None else turn // 3 * self.thorough, 30))

    def seed(self) -> int:
        return int(self.rng.integers(2**63))

    def relabelled(self, array: IntArray) -> IntArray:
        columns = zip(array.T, self.spec.levels, strict=True)
        return np.column_stack([self.rng.permutation(n)[column] for column, n in columns])

    def candidates(
        self, arrays: Iterable[IntArray | None], *, regular: bool = False
    ) -> Iterator[Candidate]:
        """From arrays of the stated problem, relabelled where the forbidden points or the made runs
        ask for it. Those that cannot be made to fit are left out."""
        layout = self.spec.layout
        for array in arrays:
            fitted = self._fitted(array) if array is not None and layout.is_stated else None
            if fitted is not None:
                yield layout.candidate_of(fitted)._replace(array=fitted, regular=regular)

    def _fitted(self, array: IntArray) -> IntArray | None:
        spec, count = self.spec, self.spec.count
        for _ in range(_RELABELLINGS):
            array = array[_made_first(array[:, :count], spec.made)] if len(spec.made) else array
            if spec.admits(array[:, :count]):
                return array
            if not spec.restricted:
                break
            self.control.check()
            array = self.relabelled(array)
            if len(spec.made):
                shift = spec.made[0] - array[self.rng.integers(len(array)), :count]
                array[:, :count] = (array[:, :count] + shift) % spec.problem.levels
        return None


def _made_first(runs: IntArray, made: IntArray) -> IntArray:
    """The order that puts the made runs first, as far as they are there."""
    places: dict[tuple[int, ...], list[int]] = {tuple(run): [] for run in made.tolist()}
    for i, run in enumerate(map(tuple, runs.tolist())):
        places.get(run, []).append(i)
    first = np.array([own.pop() for run in made.tolist() if (own := places[tuple(run)])], np.int64)
    return np.append(first, np.delete(np.arange(len(runs)), first))
