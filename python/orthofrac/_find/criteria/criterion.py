"""What every criterion has."""

import abc
from typing import Any, ClassVar, TypeAlias

from ..._base.control import Control
from ..._design.model import Columns
from ..layouts.layout import Candidate
from ..spec import Spec

Value: TypeAlias = tuple[Any, ...]
"""Less is better."""

NAMED: dict[str, type["Criterion"]] = {}
"""Those that can be asked for."""


class Criterion(abc.ABC):
    words: ClassVar[str]
    """What the best design has, to follow "chosen for"."""
    most_rounds: ClassVar[int] = 1
    """Of a search that is not thorough. It also ends after two that gain nothing."""
    regroups: ClassVar[bool] = True
    """Whether a design may have its runs shared out anew over its groups."""
    effort: float = 1
    """The share of the usual work that it deserves."""

    def __init_subclass__(cls, name: str | None = None) -> None:
        if name:
            NAMED[name] = cls

    def __init__(self, spec: Spec, runs: int, control: Control) -> None:
        self.spec, self.runs, self.control = spec, runs, control

    @abc.abstractmethod
    def value(self, candidate: Candidate) -> Value: ...

    @abc.abstractmethod
    def meets_bound(self, candidate: Candidate) -> bool:
        """Whether that proves that no design is better."""


class Optimality(Criterion):
    """A function of the information X'V⁻¹X, whatever the conditions on balance."""

    def weights(self) -> Columns | None:
        """The W of trace(M⁻¹W), on the mean and the effects; None for the determinant."""
        return None

    def meets_bound(self, candidate: Candidate) -> bool:
        return self.spec.efficiency(candidate) > 1 - 1e-9
