"""For more contrasts than runs: E(s²), and then the largest correlation."""

import numpy as np

from ..._design.pairs import pair_shares
from ..layouts.layout import Candidate
from ..spec import Spec
from .aberration import Aberration
from .criterion import Value


class Supersaturation(Aberration):
    """E(s²) is a multiple of A_2, which serves for more levels too. Factors that are fully aliased
    come before all else, as no analysis can tell them apart."""

    words = "the least E(s²), and then the least largest correlation"

    @staticmethod
    def suits(spec: Spec, runs: int) -> bool:
        problem = spec.problem
        stated = problem._projections or problem._terms or len(problem._effects()) > spec.count
        return problem.strength == 1 and not stated and not spec.regular and runs < spec.model.size

    def value(self, candidate: Candidate) -> Value:
        pattern, shares = (
            self.pattern(candidate.runs),
            pair_shares(candidate.runs, self.spec.problem.levels),
        )
        return int(np.sum(shares == 1)), pattern[:3], float(shares.max(initial=0)), pattern

    def meets_bound(self, candidate: Candidate) -> bool:
        """With two levels, the inner products go in steps of 4."""
        aliased, words, worst, _ = self.value(candidate)
        least = (4 + self.runs % 4) / self.runs if max(self.spec.problem.levels) == 2 else 0
        is_even = not aliased and words == self.lower_bound(words) and worst <= least**2 + 1e-9
        return (is_even and self.runs > 8) or super().meets_bound(candidate)
