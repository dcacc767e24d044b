"""The mean of a response over a design's runs."""

from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from ._arguments import per_point, rectangular
from ._factors import Exponent
from ._strata import roots_of_unity, vanishes

if TYPE_CHECKING:
    from ._design import Design

Response: TypeAlias = Exponent | Mapping[Exponent, complex] | Callable[..., Any] | ArrayLike


def mean_of(response: Response, design: "Design") -> complex:
    runs, levels = design.array, design.levels
    if isinstance(response, tuple):
        counts = design.strata_counts(response)
        total = 0 if vanishes(counts) else counts @ roots_of_unity(len(counts)).conj()
        return complex(total) / len(runs)
    if isinstance(response, Mapping):
        return sum((c * mean_of(tuple(alpha), design) for alpha, c in response.items()), 0j)
    if callable(response):
        roots = [roots_of_unity(n)[runs[:, j]] for j, n in enumerate(levels)]
        values = np.array([response(run) for run in np.stack(roots, axis=1)])
    else:
        values = rectangular("response", response)
        if values.shape != (len(runs),):
            name = f"response, unless it has one value for each of the {len(runs)} runs,"
            values = per_point(name, values, levels)[np.ravel_multi_index(tuple(runs.T), levels)]
    mean: complex = np.asarray(values.mean()).item()
    return mean
