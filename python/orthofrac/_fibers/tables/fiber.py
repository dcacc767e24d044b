"""All the tables with the margins of a given one."""

import functools
from collections.abc import Hashable
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from ... import _core
from ..._base.arguments import (
    UNBOUNDED,
    IntArray,
    Seed,
    choice,
    core_seed,
    integer,
    optional_module,
    rectangular,
    upper_bounds,
)
from ..._base.control import Control
from ..._base.progress import ProgressOption
from ..._bases.system import LinearSystem
from ..._design.design import Design
from ..._errors import IncompleteError, InfeasibleError, TooLargeError
from ..._problem.problem import FactorSet
from ..slicing import Sliced
from . import decomposable
from .chain import Floats, walk
from .counts import Counts, MarginsLike, counts_of
from .polytope import Polytope, count_of, counting, listing
from .slicing import cut

if TYPE_CHECKING:
    from pandas import Series

_MOST_LISTED = 20_000
_SLICE_WORK = 10**9
"""About nanoseconds, before a chain takes over."""


class Fiber:
    """All the tables of counts that share some margins with a given one.

    The methods take `time_limit`, `threads`, `progress` and `memory_limit`, as
    :func:`hilbert_basis` does.

    Parameters
    ----------
    table
        An array with an axis for each factor; a pandas cross-table, or Series; or a DataFrame or a
        file with a row for each cell. Or a :class:`LinearSystem` of non-negative columns with a
        `rhs`, which takes none of the other arguments.
    margins
        Tuples of axes, or of names: ``[(0, 1), (0, 2), (1, 2)]`` for no three-way interaction. By
        default each factor alone, which is independence.
    zeros
        Structural zeros: a boolean array of the table's shape, or a list of cells by their indices.
    upper
        The most in a cell: a number, or an array of the table's shape.
    counts
        The heading of the counts in a long table, unless it is "count", "n", "freq" or the like.
    design
        For counts observed on a fraction: the Design, with one count a run in `table`. Or True, if
        the rows of a long table are its runs; otherwise a cell without a row holds 0.
    """

    def __init__(
        self,
        table: Any,
        margins: MarginsLike | None = None,
        *,
        zeros: ArrayLike | None = None,
        upper: ArrayLike | None = None,
        counts: str | None = None,
        design: Design | bool | None = None,
    ) -> None:
        self._margins: list[FactorSet] = []
        self._counts: Counts | None = None
        if isinstance(table, LinearSystem):
            if any(x is not None for x in (margins, zeros, upper, counts, design)):
                raise ValueError("a LinearSystem states the whole fiber, and takes nothing else")
            self._shape: tuple[int, ...] = table._matrix.shape[1:]
            self._polytope = _of_system(table)
            return
        self._counts = own = counts_of(table, counts, design)
        self._shape, self._margins = own.values.shape, own.margins(margins)
        most = np.where(_mask(zeros, self._shape).ravel(), 0, upper_bounds(upper, self._shape))
        for cell in np.argwhere(own.values > most.reshape(self._shape)).tolist():
            raise ValueError(f"the cell {tuple(cell)} holds more than zeros or upper allows")
        equations = np.vstack(list(map(own.margin, self._margins)))
        targets = equations @ own.values.ravel()
        self._polytope = Polytope(equations, targets, most, int(own.values.sum()))

    @property
    def names(self) -> tuple[str, ...]:
        """Each factor's name; none for a system."""
        return self._counts.names if self._counts else ()

    @property
    def labels(self) -> tuple[tuple[Hashable, ...], ...]:
        """Each factor's levels, in the order of its axis."""
        return self._counts.labels if self._counts else ()

    def count(
        self,
        *,
        time_limit: float | None = None,
        threads: int | None = None,
        progress: ProgressOption = None,
        memory_limit: float | str | None = None,
    ) -> int:
        """The number of tables, exactly. A sum over corners, which suits few cells and any counts,
        takes turns with a count by slices, which suits small counts, and with the list."""
        with (
            Control(time_limit, threads, progress, memory_limit) as control,
            control.computing("the count", None),
        ):
            polytope, sliced = self._polytope, self._sliced
            corners = counting(lambda: polytope.by_corners(control), control)
            slices = counting(
                lambda: sliced and _core.slice_count(sliced.slicing, True, control), control
            )
            counters = [(corners, 1.0), (slices, 1.0), (listing(polytope, control), 0.05)]
            return count_of(counters if polytope.total else counters[2:], control)

    def enumerate(
        self,
        *,
        time_limit: float | None = None,
        threads: int | None = None,
        progress: ProgressOption = None,
        memory_limit: float | str | None = None,
    ) -> IntArray:
        """Every table, along a first axis, in decreasing lexicographic order."""
        with (
            Control(time_limit, threads, progress, memory_limit) as control,
            control.computing("the list", None),
        ):
            rows = self._polytope.listed(control)
        assert rows is not None
        return self._shaped(rows)

    def bounds(
        self,
        *,
        time_limit: float | None = None,
        threads: int | None = None,
        progress: ProgressOption = None,
        memory_limit: float | str | None = None,
    ) -> tuple[IntArray, IntArray]:
        """Each cell's least and greatest value in any of the tables."""
        if self._counts and (order := self._order):
            return decomposable.frechet_bounds(self._counts.values, order)
        with (
            Control(time_limit, threads, progress, memory_limit) as control,
            control.computing("the bounds", None),
        ):
            polytope, least = self._polytope, self._start(control)
            greatest, most = least, polytope.most()
            for cell in control.checked(range(int(np.prod(self._shape))), "bounding cells"):
                for sign in (1, -1):
                    if (greatest[cell] < most[cell]) if sign > 0 else least[cell]:
                        found = polytope.extreme(cell, sign, control)
                        least, greatest = np.minimum(least, found), np.maximum(greatest, found)
        return self._shaped(least[None])[0], self._shaped(greatest[None])[0]

    def sample(
        self,
        n: int,
        *,
        law: str = "uniform",
        method: str = "auto",
        seed: Seed = None,
        time_limit: float | None = None,
        threads: int | None = None,
        progress: ProgressOption = None,
        memory_limit: float | str | None = None,
    ) -> IntArray:
        """`n` random tables, along a first axis.

        Parameters
        ----------
        law
            "uniform"; or "hypergeometric", in which a table's chance goes by 1 over the product of
            its cells' factorials, as under the log-linear model.
        method
            "exact" gives independent draws of exactly that law, however long it takes. "chain"
            takes them from Markov chains, which are nearly so, and raises IncompleteError if those
            do not settle. "auto" is exact where that takes up to about a second.
        """
        n, rng = integer("n", n, 0), np.random.default_rng(core_seed(seed))
        weighted = choice("law", law, ("uniform", "hypergeometric")) == "hypergeometric"
        choice("method", method, ("auto", "exact", "chain"))
        with (
            Control(time_limit, threads, progress, memory_limit) as control,
            control.computing("the sample", None, only_limits=True),
        ):
            if 48 * n * len(self._polytope.upper) > control.memory:
                raise TooLargeError(f"{n:,} tables would not fit in memory")
            start, rows = self._start(control), None
            if method != "chain" or not n:
                rows = self._exact_draws(
                    n, rng, control, weighted=weighted, at_any_cost=method == "exact"
                )
            if rows is None:
                if weighted and not self._counts:  # the chain would weigh the slacks too
                    raise IncompleteError(
                        'a system\'s hypergeometric draws need its list; give method="exact"', None
                    )
                tables = walk(
                    self._polytope, start, n, None, rng, control, hypergeometric=weighted
                ).tables
                rows = rng.permutation(tables.reshape(-1, len(start)))[:n]
        return self._shaped(rows)

    def to_pandas(self, table: ArrayLike) -> "Series[Any]":
        """An array of the table's shape, with a row for each cell under its names and labels."""
        pandas, values = optional_module("pandas", "pandas"), rectangular("table", table)
        if values.shape != self._shape:
            raise ValueError(f"table must have the shape {self._shape}, not {values.shape}")
        index = None
        if own := self._counts:
            index = pandas.MultiIndex(own.labels, own.cells.T, names=own.names)
        series: Series[Any] = pandas.Series(values.ravel(), index)
        return series

    def __repr__(self) -> str:
        margins = ", ".join(":".join(self.names[j] for j in s) for s in self._margins)
        shape = " × ".join(map(str, self._shape))
        return f"<Fiber of {shape} cells{f', with the margins {margins}' * bool(margins)}>"

    def _shaped(self, rows: IntArray) -> IntArray:
        """Without the slacks."""
        return np.ascontiguousarray(rows[:, : np.prod(self._shape)]).reshape(
            len(rows), *self._shape
        )

    def _start(self, control: Control) -> IntArray:
        start = self._counts.values.ravel() if self._counts else self._polytope.first(control)
        if start is None:
            raise InfeasibleError("the system has no solution")
        return start

    @functools.cached_property
    def _sliced(self) -> Sliced | None:
        return self._counts and cut(self._counts, self._margins, self._polytope.upper)

    @functools.cached_property
    def _order(self) -> list[FactorSet] | None:
        """Of a whole table without bounds, if its margins are decomposable."""
        is_plain = (
            self._counts and self._counts.runs is None and (self._polytope.upper == UNBOUNDED).all()
        )
        return decomposable.joining_order(self._margins, len(self._shape)) if is_plain else None

    def _dealt(self, n: int, rng: np.random.Generator, control: Control) -> IntArray | None:
        """Hypergeometric draws in closed form, if there is one."""
        if self._counts and self._order and self._polytope.total <= decomposable.MOST_TOTAL:
            return decomposable.hypergeometric_draws(
                self._counts.values, self._order, n, rng, control
            )
        return None

    def _exact_draws(
        self,
        n: int,
        rng: np.random.Generator,
        control: Control,
        *,
        weighted: bool,
        at_any_cost: bool,
    ) -> IntArray | None:
        polytope = self._polytope
        if not n:
            return np.empty((0, len(polytope.upper)), np.int64)
        if weighted and (rows := self._dealt(n, rng, control)) is not None:
            return rows
        if (listed := polytope.listed(control, _MOST_LISTED)) is None and not weighted:
            work = UNBOUNDED // 2 if at_any_cost else _SLICE_WORK
            if (rows := self._by_slices(n, work, rng, control)) is not None:
                return rows
        if listed is None and (not at_any_cost or (listed := polytope.listed(control)) is None):
            return None
        logs = log_weights(listed[:, : np.prod(self._shape)]) * weighted
        chances = np.exp(logs - logs.max())
        return np.take(listed, rng.choice(len(listed), n, p=chances / chances.sum()), axis=0)

    def _by_slices(
        self, n: int, work: int, rng: np.random.Generator, control: Control
    ) -> IntArray | None:
        """The engine gives each table as a list of its individuals' cells."""
        sliced, total, cells = self._sliced, self._polytope.total, len(self._polytope.upper)
        if sliced is None or 16 * n * total > control.memory:
            return None
        job, draws = (
            _core.slice_count(sliced.slicing, True, control),
            np.empty((n, total), np.int64),
        )
        seed = int(rng.integers(2**62))
        if (
            job is None
            or job.sample(draws, sliced.points, work, seed, control) != _core.Sampled.done
        ):
            return None
        draws += cells * np.arange(n)[:, None]
        return np.bincount(draws.ravel(), minlength=n * cells).reshape(n, cells)


def log_weights(tables: IntArray) -> Floats:
    """Of the hypergeometric law, up to a constant."""
    from scipy import special  # type: ignore[import-untyped]

    if (most := int(tables.max(initial=0))) < tables.size:
        return np.asarray(-special.gammaln(np.arange(1, most + 2))[tables].sum(axis=-1))
    return np.asarray(-special.gammaln(tables + 1).sum(axis=-1))


def _mask(zeros: ArrayLike | None, shape: tuple[int, ...]) -> np.ndarray:
    mask = np.zeros(shape, bool)
    if zeros is None or not (given := rectangular("zeros", zeros)).size:
        return mask
    if given.dtype == bool and given.shape == shape:
        return given
    cells = given.reshape(-1, 1) if len(shape) == given.ndim == 1 else given
    if (
        cells.dtype.kind not in "iu"
        or cells.shape[1:] != (len(shape),)
        or not ((cells >= 0) & (cells < shape)).all()
    ):
        raise ValueError(f"zeros must be a boolean array of shape {shape}, or a list of its cells")
    mask[tuple(cells.T)] = True
    return mask


def _of_system(system: LinearSystem) -> Polytope:
    if (system._signs != 1).any() or system._lattice is not None:
        raise ValueError(
            "a fiber needs a matrix whose columns are all non-negative, or it may be unbounded; "
            "zsolve takes any system"
        )
    slacks = -np.diag(system._relations)[:, system._relations != 0]
    upper = np.append(system._upper, np.full(slacks.shape[1], UNBOUNDED))
    with Control() as control:
        return Polytope.of(np.hstack([system._matrix, slacks]), system._rhs, upper, control)
