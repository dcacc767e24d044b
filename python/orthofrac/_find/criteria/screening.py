"""Screening designs: main effects that no second-order term disturbs."""

import numpy as np

from ..._design.surface import correlation_table, second_order
from ..layouts.layout import Candidate
from .criterion import Criterion, Value

_MOST_COMPARED = 500
"""Terms whose correlations are looked at."""


class Screening(Criterion):
    words = "precise main effects that are clear of every interaction of two factors and square"
    regroups = False

    def value(self, candidate: Candidate) -> Value:
        """First the promises, in exact arithmetic; then few zeros; then the correlations."""
        model = self.spec.model
        signs = (
            np.hstack(model.effect_columns(candidate.runs)[: self.spec.count]).round().astype(int)
        )
        blocks = np.zeros(len(signs), int) if candidate.blocks is None else candidate.blocks
        # In a block that is its own mirror image, the odd moments vanish.
        own, mirrored = (sorted(np.column_stack([blocks, x]).tolist()) for x in (signs, -signs))
        products = signs.T @ signs
        precision = int(products.diagonal().min())
        apart = int(abs(products - np.diag(products.diagonal())).max())
        worst = spread = 0.0
        if (whole := second_order(model)).size <= _MOST_COMPARED:
            table, _ = correlation_table(candidate.runs, whole)
            worst, spread = float(table.max()), round(float((table**2).sum()), 6)
        efficiency = round(self.spec.efficiency(candidate), 9)
        return own != mirrored, apart > 0, -precision, apart, worst, spread, -efficiency

    def meets_bound(self, candidate: Candidate) -> bool:
        return False
