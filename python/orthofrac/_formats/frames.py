"""To and from pandas."""

from collections.abc import Hashable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from .._base.arguments import IntArray, optional_module
from .run_table import RunTable

if TYPE_CHECKING:
    import pandas as pd

_GROUPS = "block", "whole_plot"


def to_frame(table: RunTable) -> "pd.DataFrame":
    """Codes, as against the labels 0 and 1, are categories in a RangeIndex."""
    pandas = optional_module("pandas", "pandas")
    columns = zip(table.factors.by_name().items(), table.runs.T, strict=True)
    frame: pd.DataFrame = pandas.DataFrame(
        {
            name: pandas.Categorical.from_codes(
                codes, pandas.RangeIndex(levels) if isinstance(levels, range) else list(levels)
            )
            for (name, levels), codes in columns
        }
    )
    groups = zip(_GROUPS, table[2:], strict=True)
    if indexes := [pandas.Index(g, name=name) for name, g in groups if g is not None]:
        return frame.set_index(indexes)
    return frame


def groups_in(frame: Any, factors: Sequence[str]) -> tuple[IntArray | None, IntArray | None]:
    """The blocks and whole plots: in the index, or in columns that are known to be no factors."""

    def groups(name: str) -> IntArray | None:
        if name in frame.index.names:
            values = frame.index.get_level_values(name)
        elif factors and name in frame and name not in factors and frame.shape[1] > len(factors):
            values = frame[name]
        else:
            return None
        codes: IntArray = values.factorize(sort=True)[0].astype(np.int64)
        if codes.min(initial=0) < 0:
            raise ValueError(f"array has a run without a {name}")
        return codes

    return groups(_GROUPS[0]), groups(_GROUPS[1])


def from_frame(frame: Any) -> tuple[NDArray[Any], list[str], dict[int, Sequence[Hashable]]]:
    """The cells, the names, and the levels of the categorical columns."""
    pandas = optional_module("pandas", "pandas")
    names = [str(name) for name in frame.columns]
    if (missing := np.argwhere(frame.isna().to_numpy())).size:
        i, j = missing[0]
        raise ValueError(f"array has a missing value at row {frame.index[i]}, column {names[j]}")
    levels: dict[int, Sequence[Hashable]] = {}
    for j, (_, column) in enumerate(frame.items()):
        if column.dtype == "category":
            own = column.cat.categories
            is_range = isinstance(own, pandas.RangeIndex)
            levels[j] = range(own.start, own.stop, own.step) if is_range else list(own)
    return frame.astype(object).to_numpy(), names, levels
