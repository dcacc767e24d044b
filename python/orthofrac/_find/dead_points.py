"""The points that no design can use, because of those that are forbidden.

A combination of the equations that is nowhere negative must vanish on every design, so the points
where it is positive are dead; and by Farkas' lemma one combination shows them all. A linear program
in floating point proposes it, and integers check it.
"""

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._base.arguments import IntArray
from .._base.control import Control

_SCALE = 2.0**40


def dead_points(equations: IntArray, control: Control) -> NDArray[np.bool_]:
    """Marks the columns that are proved to be zero in every non-negative solution."""
    weights = _proposal(equations, control)
    dead = weights @ equations > 0.5
    if not dead.any():
        return dead
    # Rounding would spoil the zeros, so it is done on a basis of the combinations that have them.
    every = list(range(len(equations)))
    basis = _core.Shadow(equations.T[~dead], False, every, control).basis()
    rounded = list(map(round, _SCALE * np.linalg.lstsq(basis.T, weights)[0]))
    values = np.array(rounded, object) @ basis.astype(object) @ equations.astype(object)
    return np.asarray((values > 0) & (values >= 0).all(), bool)


def _proposal(equations: IntArray, control: Control) -> NDArray[np.float64]:
    """Weights for the equations that give at least 1 in the most columns, and 0 in the others."""
    from ortools.linear_solver import pywraplp  # type: ignore[import-untyped]

    solver = pywraplp.Solver.CreateSolver("GLOP")
    endless, objective = solver.infinity(), solver.Objective()
    weights = [solver.NumVar(-endless, endless, "") for _ in equations]
    for column in control.checked(equations.T):
        gain, value = solver.NumVar(0, 1, ""), solver.Constraint(0, endless)
        objective.SetCoefficient(gain, 1)
        value.SetCoefficient(gain, -1)
        for i in np.flatnonzero(column):
            value.SetCoefficient(weights[i], float(column[i]))
    objective.SetMaximization()
    solver.SetTimeLimit(1 + int(1000 * np.clip(control.seconds_left(), 0, 10**6)))
    solved = solver.Solve() == solver.OPTIMAL
    control.check()
    return np.array([weight.solution_value() if solved else 0.0 for weight in weights])
