"""What suits a design of numeric factors: correlations, and the variance of a prediction."""

import dataclasses
import itertools
from typing import NamedTuple

import numpy as np

from .._base.arguments import IntArray
from .._formats.display import settled
from .._formats.run_table import RunTable
from .._problem.problem import FactorSet
from .model import Columns, Model

_MOST_COLUMNS = 1400
_POINTS, _STEPS = 4000, 20


class Correlations(NamedTuple):
    """The largest of each kind. Second-order terms are the interactions of two and the squares."""

    among_main_effects: float
    with_second_order: float
    among_second_order: float


def second_order(model: Model) -> Model:
    """With every main effect, product of two factors and square, whatever the model has."""
    every = range(len(model.levels))
    squares = [(j, j) for j in model.values if model.levels[j] > 2]
    effects: list[FactorSet] = [*((j,) for j in every), *itertools.combinations(every, 2), *squares]
    return dataclasses.replace(model, effects=effects)


def correlation_table(runs: IntArray, model: Model) -> tuple[Columns, IntArray]:
    """Between the columns, with 0 within one term; and the term of each."""
    columns = model.matrix(runs)[:, 1:]
    columns = columns - columns.mean(axis=0)
    columns /= np.maximum(np.linalg.norm(columns, axis=0), 1e-6)
    terms = np.repeat(np.arange(len(model.effects)), model.widths)
    return abs(columns.T @ columns).round(9) * (terms[:, None] != terms), terms


def correlations_of(runs: IntArray, model: Model) -> Correlations | None:
    """None if the terms are too many."""
    if (whole := second_order(model)).size > _MOST_COLUMNS:
        return None
    table, terms = correlation_table(runs, whole)
    k = int(np.sum(terms < len(model.levels)))
    parts = table[:k, :k], table[:k, k:], table[k:, k:]
    return Correlations(*(float(part.max(initial=0)) for part in parts))


def prediction_variances(
    table: RunTable, model: Model, ratio: float
) -> tuple[float, Columns, float]:
    """In units of the noise's variance: the mean; the values at random points of the region, in
    increasing order; and the most at those and at random corners, edges and faces."""
    covariance = model.covariance(table.runs, table.blocks, table.whole_plots, ratio)
    named, allowed = model.region or ((), np.zeros((1, 0), np.int64))
    free = [j for j in model.values if j not in named]
    fine = dataclasses.replace(
        model, values={**model.values, **dict.fromkeys(free, np.linspace(-1, 1, _STEPS + 1))}
    )
    rng = np.random.default_rng(0)
    points = rng.integers(model.levels, size=(2, _POINTS, len(model.levels)))
    points[0][:, free] = np.rint(rng.uniform(0, _STEPS, (_POINTS, len(free))))
    points[1][:, free] = rng.choice([0, 0, _STEPS // 2, _STEPS, _STEPS], (_POINTS, len(free)))
    points[:, :, named] = rng.choice(allowed, (2, _POINTS))
    inside, outside = (((rows := fine.matrix(p)) @ covariance * rows).sum(axis=1) for p in points)
    mean = float(np.vdot(covariance, model.moments))
    return mean, np.sort(inside), float(max(inside.max(), outside.max()))


def surface_lines(table: RunTable, model: Model, ratio: float) -> list[str]:
    lines = []
    if found := correlations_of(table.runs, model):
        first, mixed, second = (f"{value:.2f}" if value else "none" for value in found)
        lines.append(
            f"largest correlation among the main effects: {first}; between them and the "
            f"interactions and squares: {mixed}; among those: {second}"
        )
    mean, _, most = prediction_variances(table, model, ratio)
    return [
        *lines,
        f"variance of a prediction, where that of one run is 1: {settled(mean):.3g} on average, "
        f"and up to about {settled(most):.3g}",
    ]
