"""Any designs, judged on one model."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from .._base.arguments import choice
from .._formats.display import Report, printable, settled
from .._problem.models import CURVED, MODELS, by_value
from .._problem.problem import Problem
from .._problem.ranges import Range
from .arrange import steady_factors
from .describe import named
from .design import Design
from .fit import Fit
from .model import Model
from .power import PowerSettings, tests_of
from .surface import correlations_of, prediction_variances

_MOST_TERMS = 1400
_LABELS = {
    "model": "model",
    "runs": "runs",
    "not_estimable": "cannot be estimated",
    "error_degrees_of_freedom": "left for the error",
    "d_efficiency": "D-efficiency",
    "mean_variance": "mean variance of an estimate",
    "mean_prediction_variance": "mean variance of a prediction",
    "most_prediction_variance": "largest such variance, about",
    "among_main_effects": "correlation of main effects",
    "with_second_order": "of main effects with second-order terms",
    "among_second_order": "of second-order terms",
    "least_main_effect": "least main effect found with 80% power",
}


def model_for(design: Design, name: str | None) -> Model:
    """At the design's own levels, which may be too few for the model."""
    factors, own = design._factors, design._problem
    specs = {
        key: tuple(spec) if isinstance(spec, Range) else spec
        for key, spec in factors.by_name().items()
    }
    rules = own._exclusions() if own else []
    if name in CURVED and not by_value(factors, name):
        model = Model.of(
            Problem(specs, model="interactions" if name == "quadratic" else "linear", forbid=rules)
        )
        return replace(model, effects=[*model.effects, *((j, j) for j in model.values)])
    return Model.of(Problem(specs, model=name, forbid=rules))


def recognised_model(design: Design) -> tuple[str, bool] | None:
    """The model that a design of numeric factors seems made for, and whether that is plain: it is
    its plan's, or the main effects are orthogonal by value and not by level."""
    if design._problem and design._problem._is_numeric:
        return design._problem.model or "linear", True
    factors = design._factors
    if not by_value(factors, "quadratic") or sum(factors.levels) ** 2 > 18 * _MOST_TERMS:
        return None
    if not any(design.gwlp(max_length=2)[1:]):
        return None
    found = correlations_of(design.array, model_for(design, "screening"))
    is_plain = found is not None and found.among_main_effects == found.with_second_order == 0
    for name in ("quadratic", "screening") if is_plain else ("quadratic",):
        if model_for(design, name).efficiency(design.array):
            return name, is_plain
    return None


def plain_model(design: Design) -> str | None:
    name, is_plain = recognised_model(design) or (None, False)
    return name if is_plain else None


def model_facts(design: Design, name: str, model: Model | None = None) -> dict[str, Any]:
    model, table, standard = model or model_for(design, name), design._table, PowerSettings()
    fit = Fit(table, model)
    facts: dict[str, Any] = dict.fromkeys(_LABELS) | {"model": name, "runs": len(design)}
    facts["not_estimable"] = [named([term], design.names) for term in fit.inestimable()]
    facts |= found._asdict() if (found := correlations_of(table.runs, model)) else {}
    if facts["not_estimable"]:
        return facts
    groups, ratio = (table.blocks, table.whole_plots), standard.variance_ratio
    mean, _, most = prediction_variances(table, model, ratio)
    tests = [test for term, test in tests_of(fit, ratio).items() if len(term) == 1]
    if all(test.error for test in tests):
        sizes = (test.least_effect(standard.power, standard.alpha) for test in tests)
        facts["least_main_effect"] = max(sizes)
    return facts | {
        "error_degrees_of_freedom": fit.error(),
        "d_efficiency": model.efficiency(table.runs, *groups, steady_factors(table), ratio),
        "mean_variance": float(model.covariance(table.runs, *groups, ratio).diagonal().mean()),
        "mean_prediction_variance": mean,
        "most_prediction_variance": most,
    }


def spelt_facts(facts: Mapping[str, Any]) -> dict[str, str]:
    def spelt(value: Any) -> str:
        if isinstance(value, list):
            return ", ".join(value[:6]) + ", …" * (len(value) > 6) or "nothing"
        if isinstance(value, float):
            return f"{settled(value):.3g}"
        return "-" if value is None else str(value)

    return {label: spelt(facts[key]) for key, label in _LABELS.items()}


def on_one_scale(designs: list[Design], name: str) -> list[Model]:
    """Each numeric factor is coded by its least and its greatest value in any of the designs, if
    they have the same factors."""
    models = [model_for(design, name) for design in designs]
    if len({frozenset(design.names) for design in designs}) > 1:
        return models
    values = [dict(model.values) for model in models]
    for factor in designs[0].names:
        places = [design.names.index(factor) for design in designs]
        labels: list[Any] = [
            d._factors.given_labels[j] for d, j in zip(designs, places, strict=True)
        ]
        if all(j in own for j, own in zip(places, values, strict=True)) and all(labels):
            low, high = min(map(min, labels)), max(map(max, labels))
            # Ranges that do not all share their middle are in other units.
            if all(min(own) <= (low + high) / 2 <= max(own) for own in labels):
                for j, own, numbers in zip(places, values, labels, strict=True):
                    own[j] = (2 * np.array(numbers, float) - low - high) / (high - low)
    return [replace(model, values=own) for model, own in zip(models, values, strict=True)]


def compare(designs: Mapping[str, Design] | Iterable[Design], model: str) -> str:
    """A table with a column for each design: what it can estimate of the model, and how well.

    Variances are in units of the noise's. Factors of the same name are put on one scale. An effect
    is a change from low to high, in standard deviations of the noise, tested at the 5% level.
    """
    listed = dict(designs) if isinstance(designs, Mapping) else dict(enumerate(designs, 1))
    if not listed or not all(isinstance(design, Design) for design in listed.values()):
        raise TypeError("designs must be a list of designs, or a dict from names to designs")
    own = list(listed.values())
    models = on_one_scale(own, choice("model", model, MODELS))
    columns = [spelt_facts(model_facts(d, model, m)) for d, m in zip(own, models, strict=True)]
    rows = {"design": list(map(str, listed))}
    rows |= {label: [column[label] for column in columns] for label in _LABELS.values()}
    widths = [max(map(len, column)) for column in zip(*rows.values(), strict=True)]
    lines = (
        f"{label}:".ljust(max(map(len, rows)) + 2) + "  ".join(map(str.rjust, cells, widths))
        for label, cells in rows.items()
    )
    return Report("\n".join(map(printable, lines)))
