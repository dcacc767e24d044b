"""A picture of designs for a model: the correlations of its terms, and the prediction variance."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from .._base.arguments import optional_module
from .comparison import on_one_scale
from .describe import named
from .design import Design
from .plot import draw_correlations
from .power import PowerSettings
from .surface import correlation_table, prediction_variances, second_order

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_COLUMNS = 140


def model_figure(designs: Sequence[Design], titles: Sequence[str], name: str) -> "Figure":
    """The correlations are those of the first design."""
    pyplot = optional_module("matplotlib.pyplot", "plot")
    figure: Figure = pyplot.figure(figsize=(13, 7), layout="constrained")
    left, right = figure.subplots(1, 2, width_ratios=[1.5, 1])
    models, first = on_one_scale(list(designs), name), designs[0]
    shown = whole if (whole := second_order(models[0])).size <= _MOST_COLUMNS else models[0]
    table, terms = correlation_table(first.array, shown)
    names = [named([shown.effects[k]], first.names) for k in terms]
    draw_correlations(
        left, names, table + np.eye(len(table)), int(np.sum(terms < len(first.names)))
    )
    left.set_title(f"Correlation of terms in {titles[0]}", parse_math=False)
    for design, title, model in zip(designs, titles, models, strict=True):
        variances = np.zeros(0)
        if model.efficiency(design.array, design.blocks):
            variances = prediction_variances(design._table, model, PowerSettings().variance_ratio)[
                1
            ]
        label = f"{title}: {len(design)} runs" + ", too few for the model" * (not len(variances))
        right.plot(np.linspace(0, 1, len(variances)), variances, label=f" {label}")
    for text in right.legend(frameon=False).get_texts():
        text.set_parse_math(False)
    right.set(
        xlim=(0, 1),
        ylim=(0, None),
        xlabel="share of the region",
        title=f"Prediction with the {name} model",
    )
    right.set_ylabel("variance, where that of one run is 1")
    right.spines[["top", "right"]].set_visible(False)
    return figure
