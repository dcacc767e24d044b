"""A- and I-optimality."""

import math

import numpy as np

from ..._design.model import Columns
from ..layouts.layout import Candidate
from .criterion import Optimality, Value


class A(Optimality, name="A"):
    words = "the least mean variance of the estimates (A-optimal)"

    def weights(self) -> Columns:
        return np.eye(self.spec.model.size) / self.spec.model.size

    def value(self, candidate: Candidate) -> Value:
        if not self.spec.efficiency(candidate):
            return (math.inf,)
        covariance = self.spec.model.covariance(*candidate[:3], self.spec.layout.variance_ratio)
        return (float(f"{np.vdot(covariance, self.weights()):.9g}"),)


class I(A, name="I"):  # noqa: E742
    words = "the least mean variance of a prediction (I-optimal)"

    def weights(self) -> Columns:
        return self.spec.model.moments
