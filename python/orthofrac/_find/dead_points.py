"""The points that no design can use, because of those that are forbidden.

A combination of the equations that is nowhere negative must vanish on every design, so the points
where it is positive are dead; and by Farkas' lemma one combination shows them all. Linear programs
in floating point propose it, and integers check it.
"""

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._base.arguments import IntArray
from .._base.control import Control
from .._errors import TooLargeError

_SCALE = 2.0**40
_WORK = 5 * 10**8


def dead_points(equations: IntArray, control: Control) -> NDArray[np.bool_]:
    """Marks the columns that are proved to be zero in every non-negative solution."""
    weights = _proposal(equations, control)
    dead = weights @ equations > 0.5
    if not dead.any():
        return dead
    # Rounding would spoil the zeros, so it is done on a basis of the combinations that have them.
    weights, equations = weights[used := abs(weights) > 1e-9], equations[used]
    every = list(range(len(equations)))
    try:
        basis = _core.Shadow(equations.T[~dead], False, every, control).basis()
    except TooLargeError:
        return np.zeros_like(dead)
    rounded = list(map(round, _SCALE * np.linalg.lstsq(basis.T, weights)[0]))
    values = np.array(rounded, object) @ basis.astype(object) @ equations.astype(object)
    return np.asarray((values > 0) & (values >= 0).all(), bool)


def _proposal(equations: IntArray, control: Control) -> NDArray[np.float64]:
    """Weights for the equations that give at least 1 in the most columns, and 0 in the others."""
    dead = np.zeros(equations.shape[1], bool)
    # Columns are struck out until those that are left can all be 1 or more.
    while not dead.all():
        left = np.ascontiguousarray(equations[:, ~dead])
        weights = _core.blocking_weights(left, (-left.sum(axis=1)).tolist(), _WORK, control)
        if weights is None or not (found := weights @ left > 1e-6).any():
            break
        dead[~dead] = found
    # No solution has the sum 1 on those that were struck out.
    targets = [0] * len(equations) + [1]
    stacked = np.ascontiguousarray(np.vstack([equations, dead]))
    weights = _core.blocking_weights(stacked, targets, _WORK, control)
    return np.divide(weights[:-1], -weights[-1]) if weights else np.zeros(len(equations))
