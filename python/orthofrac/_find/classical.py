"""The classical designs for a quadratic model."""

import itertools
from fractions import Fraction
from typing import Any

import numpy as np

from .._base.arguments import integer
from .._design.design import Design
from .._design.model import Columns, Model
from .._problem.factors import FactorsLike
from .._problem.problem import Problem
from .._problem.ranges import Range
from .find import find


def central_composite(
    factors: Problem | FactorsLike, *, rotatable: bool = False, centre_points: int | None = None
) -> Design:
    """The corners of a cube, two runs on each axis, and centre points (Box and Wilson, 1951).

    The factors are ranges, or numbers with one midway between the ends. From five factors on, the
    corners are a fraction of resolution V. No run leaves the ranges: the axial runs are at their
    ends, and so are the corners unless the design is to be `rotatable`, which moves them inwards.
    There are 3 centre points by default, and 6 from five factors on.
    """
    problem = _quadratic(factors, "a central composite design", 2)
    count = len(problem.levels)
    fraction = find(
        Problem([2] * count, strength=min(count, 4)), regular=True, seed=0, progress=False
    )
    corners = (2.0 * fraction.array - 1) / (len(fraction) ** 0.25 if rotatable else 1)
    if rotatable:
        problem = _with_level(problem, Fraction(f"{corners.max():.4f}"))
    return _design(problem, np.vstack([corners, -np.eye(count), np.eye(count)]), centre_points)


def box_behnken(factors: Problem | FactorsLike, *, centre_points: int | None = None) -> Design:
    """Runs in which a few factors are at their ends and the rest midway (Box and Behnken, 1960).

    Those are every pair, but with six or seven factors the triples of their paper. The arguments
    are those of :func:`central_composite`.
    """
    problem = _quadratic(factors, "a Box–Behnken design", 3)
    count = len(problem.levels)
    sets = np.array(list(itertools.combinations(range(count), 2)))
    if count in (6, 7):
        sets = (np.arange(count)[:, None] + [0, 1, 3]) % count
    signs = np.array(list(itertools.product((-1, 1), repeat=sets.shape[1])))
    return _design(problem, (signs @ np.eye(count)[sets]).reshape(-1, count), centre_points)


def _quadratic(factors: Problem | FactorsLike, what: str, least: int) -> Problem:
    given = factors if isinstance(factors, Problem) else Problem(factors)
    problem = given._with(model="quadratic", forbid=given._exclusions())
    values = Model.of(problem).values
    for j, name in enumerate(problem.names):
        if j not in values or abs(values[j]).min() > 1e-9:
            raise ValueError(
                f"{what} needs numeric factors with a level midway, and {name} is none; give a "
                "range, or let find choose a design for the quadratic model"
            )
    if len(problem.levels) < least:
        raise ValueError(f"{what} needs at least {least} factors; find serves for fewer")
    return problem


def _with_level(problem: Problem, coded: Fraction) -> Problem:
    """Five levels for each factor, of which two are at plus and minus that."""
    labels: Any = problem.labels
    ranges = (Range(min(own), max(own)) for own in labels)
    places = Fraction(-1), -coded, Fraction(0), coded, Fraction(1)
    levels = [list(map(own.at, places)) for own in ranges]
    return problem._with(
        factors=dict(zip(problem.names, levels, strict=True)), forbid=problem._exclusions()
    )


def _design(problem: Problem, coded: Columns, centre_points: int | None) -> Design:
    count, values = len(problem.levels), Model.of(problem).values
    centres = (3 if count < 5 else 6) if centre_points is None else centre_points
    coded = np.vstack([coded, np.zeros((integer("centre_points", centres, 0), count))])
    codes = [abs(values[j][:, None] - column).argmin(axis=0) for j, column in enumerate(coded.T)]
    design = Design._of(np.column_stack(codes), problem._factors)
    design._problem = problem
    design._require_allowed("that design", 0)
    if not design.d_efficiency(problem):
        raise ValueError("that design needs a centre point for its squares to be estimated")
    return design
