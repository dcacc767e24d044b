"""D-optimality."""

from ..layouts.layout import Candidate
from .criterion import Optimality, Value


class D(Optimality, name="D"):
    words = "the greatest D-efficiency"

    def value(self, candidate: Candidate) -> Value:
        return (-round(self.spec.efficiency(candidate), 9),)
