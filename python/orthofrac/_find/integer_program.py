"""The equations on the counting function, handed to OR-Tools CP-SAT."""

import math
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor, wait
from typing import TypeAlias

import numpy as np

from .._base.arguments import IntArray
from .._problem.matrices import fiber_equations
from .goal import Goal

MOST_POINTS = 4096

Spread: TypeAlias = tuple[IntArray, int]
"""Some points, and how many runs they must have at least."""


def solve(
    goal: Goal, runs: int, effort: float, spreads: Iterable[Spread] = ()
) -> tuple[IntArray | None, bool]:
    """A design or None, and whether it is proved that there is none.

    `effort` is in CP-SAT's deterministic seconds, so the outcome does not depend on the machine.
    """
    from ortools.sat.python import cp_model

    problem = goal.problem
    model = cp_model.CpModel()
    counts = [model.new_int_var(0, min(most, runs), "") for most in problem._upper().tolist()]
    equations = zip(*fiber_equations(problem, runs), strict=True)
    for row, target in goal.control.checked(equations, "stating an integer program"):
        points = np.flatnonzero(row).tolist()
        total = cp_model.LinearExpr.weighted_sum([counts[p] for p in points], row[points].tolist())
        model.add(total == int(target))
    blocks = math.prod(goal.levels[goal.counted :])
    included = np.ravel_multi_index(tuple(goal.include.T), goal.levels[: goal.counted])
    for point, least in enumerate(np.bincount(included, minlength=len(counts) // blocks).tolist()):
        if least or (blocks > 1 and problem.max_replicates):
            copies = cp_model.LinearExpr.sum(counts[point * blocks : (point + 1) * blocks])
            model.add_linear_constraint(copies, least, min(problem.max_replicates or runs, runs))
    for among, least in spreads:
        model.add(cp_model.LinearExpr.sum([counts[p] for p in among.tolist()]) >= least)

    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    solver.parameters.max_deterministic_time = effort
    solver.parameters.random_seed = goal.seed() % 2**31
    solver.parameters.catch_sigint_signal = False
    with ThreadPoolExecutor(1) as pool:
        outcome = pool.submit(solver.solve, model)
        try:
            while wait([outcome], 0.05).not_done:
                goal.control.check("solving an integer program")
        finally:
            while wait([outcome], 0.01).not_done:
                solver.stop_search()
    if outcome.result() not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return None, outcome.result() == cp_model.INFEASIBLE
    return np.repeat(problem.points(), [solver.value(count) for count in counts], axis=0), False
