"""Proofs that a size is impossible, beyond counting, and lower bounds on aberration."""

import itertools
import math
from collections import Counter
from collections.abc import Sequence

import numpy as np

from .. import _core
from .._design.word_lengths import krawtchouk
from .._problem.matrices import cyclotomic_matrix
from .dead_points import dead_points
from .goal import Goal

_MOST_DISTANCES = 24
_MOST_POINTS = 400


def hopeless(goal: Goal, *, brief: bool = False) -> str | None:
    """Why no size works, if the forbidden points show it. If `brief`, without a linear program."""
    conditions, problem = goal.conditions, goal.problem
    for combination in conditions.forbidden:
        factors = {j for j, _ in combination}
        if not factors:
            return "every point is forbidden"
        if len(factors) <= conditions.strength or any(
            map(factors.issubset, conditions.projections)
        ):
            names = " and ".join(problem.names[j] for j, _ in combination)
            levels = ", ".join(
                f"{problem.names[j]} = {problem.labels[j][k]!r}" for j, k in combination
            )
            return f"balance of {names} needs runs with {levels}, which is forbidden"
    if conditions.forbidden and not brief and math.prod(goal.levels) <= _MOST_POINTS:
        allowed = problem.allowed()
        usable = np.zeros(len(allowed), bool)
        usable[allowed] = ~dead_points(cyclotomic_matrix(problem)[:, allowed], goal.control)
        if not usable.any():
            return "no weights on the points that are not forbidden meet the conditions"
        table = usable.reshape(*goal.levels[: goal.counted], -1)
        if not table[tuple(goal.include.T)].any(axis=-1).all():
            return "no design that avoids the forbidden points holds all the included runs"
    return None


def refuted(goal: Goal, runs: int) -> str | None:
    """Why there is no orthogonal array of this size, if a classical bound shows it."""
    strength = goal.conditions.strength
    if strength < 2:
        return None
    for s in set(goal.levels):
        columns = sum(n % s == 0 for n in goal.levels)
        # Fixing the levels of all but two factors of a balanced set leaves strength 2.
        if columns > strength and runs % s**strength == 0:
            most = _bose_bush(runs // s**strength, s) + strength - 2
            if columns > most:
                return f"the Bose-Bush bound allows at most {most} factors of {s} levels"
    if runs < strength * goal.conditions.rao_bound() and _delsarte_refutes(goal, runs):
        return "Delsarte's linear programming bound rules it out"
    return None


def _bose_bush(index: int, s: int) -> int:
    b = (index - 1) % (s - 1)
    most = (index * s * s - 1) // (s - 1)
    if b == 0:
        return most
    theta = (math.isqrt(1 + 4 * s * (s - 1 - b)) - (2 * s - 2 * b - 1)) // 2
    return most - theta - 1


def _delsarte_refutes(goal: Goal, runs: int) -> bool:
    """The distances between runs have a distribution whose transform is the word lengths."""
    groups = Counter(goal.levels)
    if (
        math.prod(m + 1 for m in groups.values()) > _MOST_DISTANCES
        or math.prod(goal.levels) > 2**40
    ):
        return False
    transform = np.ones((1, 1), np.int64)
    lengths = np.zeros(1, np.int64)
    for n, m in groups.items():
        table = np.array([krawtchouk(n, m - d, d) for d in range(m + 1)], np.int64).T
        transform = np.kron(transform, table)
        lengths = np.add.outer(lengths, np.arange(m + 1)).ravel()
    # The unknowns: pairs at each distance, the word lengths that may be positive, and a scale.
    words = -np.eye(len(lengths), dtype=np.int64)[:, lengths > goal.conditions.strength]
    scale = transform[:, 0] - runs * (lengths == 0)
    return not _core.widest_solution(np.column_stack([transform, words, scale]), goal.control)[-1]


def least_words(levels: Sequence[int], runs: int, length: int) -> int:
    """A bound on runs² A_length where there are no shorter words: each set of that many factors
    has at best every combination equally often, give or take one (Grömping and Xu)."""
    groups = Counter(levels)
    total = 0
    for kind in itertools.combinations_with_replacement(groups, length):
        sets = math.prod(math.comb(groups[n], k) for n, k in Counter(kind).items())
        cells = math.prod(kind)
        total += sets * (runs % cells) * (cells - runs % cells)
    return total
