"""One design, and its analysis."""

import copy
import math
from collections.abc import Hashable, Iterable, Mapping
from fractions import Fraction
from typing import TYPE_CHECKING, Any, Self, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _core
from .._base.arguments import IntArray, Seed, integer
from .._base.control import Control
from .._base.platform import PathLike
from .._base.progress import ProgressOption
from .._formats.display import as_html, as_text
from .._formats.frames import to_frame
from .._formats.reading import Reading
from .._formats.run_table import RunTable
from .._problem.factors import Exponent, FactorKey, Factors, FactorsLike, parse_factors
from .._problem.problem import Problem, require_problem
from .._problem.strata import strata_counts, vanishes
from .aliases import Aliases, Effect, aliases_of, confounding
from .arrange import folded, partition, random_order, reordered, steady_factors
from .coding import code_runs, recode, runs_counted
from .generators import defining_relation, generators_of, runs_from, spelt_generators
from .isomorphism import canonical_runs, in_standard_order
from .margins import is_balanced, margin, most_copies
from .model import Model, checked_ratio
from .plot import figure_of
from .polynomial import Polynomial, coefficients_of, counts_from
from .response import Response, mean_of
from .verify import meets_conditions
from .word_lengths import WordLengths

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame

    from .._sheet.sheet import Sheet

Term: TypeAlias = Iterable[int] | Mapping[FactorKey, int]
FactorKeys: TypeAlias = FactorKey | Iterable[FactorKey]


class Design:
    """A fraction of a full factorial: a list of runs, which may repeat. It is immutable.

    Level k of a factor with n levels stands for the root of unity exp(2πik/n).

    Parameters
    ----------
    array
        One run a row, all in codes 0..n-1 or all in labels. A column of -1 and +1 takes +1 as
        level 0. A DataFrame brings its headings, its categories as labels, and any index levels
        named block and whole_plot.
    levels
        The factors, in any form that :class:`Problem` takes, or a Problem. A table that could be
        either is labels if `levels` is a dict or `array` a DataFrame, and codes if `array` is a
        NumPy array; otherwise it is refused. Without `levels`, a factor's labels are the values in
        its column, in increasing order.
    names
        The factors' names, where `levels` is not given.
    """

    blocks: IntArray | None = None
    """Each run's block, from 0, if the design has blocks."""
    whole_plots: IntArray | None = None
    """Each run's whole plot, from 0, if the design is a split plot."""
    reading: Reading | None = None
    """How the design was taken from a file, if it was."""
    _made = 0  # leading runs that were made already
    _origin: "Sheet | None" = None  # the sheet that holds those, with their results
    _problem: Problem | None = None  # in the same codes; runs that we add must keep to it
    _noise: tuple[int, ...] = ()  # the factors that cannot be controlled in use

    def __init__(
        self,
        array: ArrayLike,
        levels: Problem | FactorsLike | None = None,
        *,
        names: Iterable[str] | None = None,
    ) -> None:
        runs, factors, self.blocks, self.whole_plots = code_runs(array, levels, names)
        self._adopt(runs, factors)
        self._problem = levels if isinstance(levels, Problem) else None

    def _adopt(self, runs: IntArray, factors: Factors) -> None:
        runs.flags.writeable = False
        self._array = runs
        self._factors = factors
        self._words = WordLengths(runs, factors.levels)

    @classmethod
    def _of(
        cls,
        runs: IntArray,
        factors: Factors,
        blocks: IntArray | None = None,
        whole_plots: IntArray | None = None,
    ) -> Self:
        design = cls.__new__(cls)
        design._adopt(runs, factors)
        design.blocks, design.whole_plots = blocks, whole_plots
        return design

    @classmethod
    def from_counts(cls, problem: Problem, counts: ArrayLike) -> Self:
        """The design that runs each point as often as `counts` says, in the order of the points."""
        design = cls._of(runs_counted(counts, require_problem(problem).levels), problem._factors)
        design._problem = problem
        return design

    @classmethod
    def from_coefficients(
        cls, problem: Problem, coefficients: Mapping[Exponent, complex] | ArrayLike
    ) -> Self:
        """The design whose counting function is Σ c_α X^α: an array indexed by α, or {α: c_α}."""
        return cls.from_counts(
            problem, counts_from(coefficients, require_problem(problem)._factors)
        )

    @classmethod
    def from_generators(
        cls, factors: Problem | FactorsLike, generators: str | Iterable[str]
    ) -> Self:
        """The regular fraction with generators such as ``"E=ABC F=-BCD"``, in standard order.

        Letters go by position and skip I; names work too, joined by ``:``. A factor counts as +1
        at its larger number, or else at its second label. Two levels without labels get +1 and -1.
        For a larger prime number of levels the codes add up: ``"D=AB^2+1"`` is D = A + 2B + 1.
        A fraction with a run that the problem forbids is refused.
        """
        given = factors._factors if isinstance(factors, Problem) else parse_factors(factors)
        pairs = zip(given.given_labels, given.levels, strict=True)
        labels = tuple(own or ((1, -1) if n == 2 else None) for own, n in pairs)
        design = cls._of(runs_from(generators, given), Factors(given.names, given.levels, labels))
        design._problem = factors if isinstance(factors, Problem) else None
        design._require_allowed("that fraction", 0)
        return design

    def _require_allowed(self, subject: str, first: int) -> None:
        """For the runs from `first` on, which we have added."""
        if (problem := self._problem) is None:
            return
        for i in np.flatnonzero(problem._forbids(self._array[first:]))[:1]:
            settings = zip(self.names, problem.labels, self._array[first + i], strict=True)
            run = ", ".join(f"{name}={labels[k]}" for name, labels, k in settings)
            raise ValueError(f"{subject} has the run {run}, which is forbidden")
        if problem.max_replicates and most_copies(self._array) > problem.max_replicates:
            raise ValueError(
                f"{subject} has more copies of a run than the {problem.max_replicates} allowed"
            )

    @property
    def array(self) -> IntArray:
        """The coded runs, one a row. Read-only."""
        return self._array

    @property
    def levels(self) -> tuple[int, ...]:
        """Each factor's number of levels."""
        return self._factors.levels

    @property
    def names(self) -> tuple[str, ...]:
        """Each factor's name."""
        return self._factors.names

    @property
    def labels(self) -> tuple[tuple[Hashable, ...], ...]:
        """Each factor's labels, in the order of their codes."""
        return self._factors.labels

    @property
    def _table(self) -> RunTable:
        return RunTable(self._array, self._factors, self.blocks, self.whole_plots)

    def counts(self) -> IntArray:
        """The counting function: how often each point is run, as a vector in C order."""
        return self.margin(range(len(self.levels))).reshape(-1)

    def margin(self, factors: FactorKeys) -> IntArray:
        """The runs at each combination of some factors: a table with an axis for each."""
        return margin(self._array, self.levels, self._factors.indices("factors", factors))

    def coefficients(self) -> NDArray[np.complex128]:
        """The c_α of the counting function, indexed by α. Zeros are exact; the rest is rounded."""
        return coefficients_of(self.margin(range(len(self.levels))))

    def polynomial(self) -> Polynomial:
        """The counting polynomial Σ c_α X^α."""
        table = self.coefficients()
        terms = {tuple(a): complex(table[tuple(a)]) for a in np.argwhere(table).tolist()}
        return Polynomial(terms, self.names, table.size)

    def strata_counts(self, alpha: Term) -> IntArray:
        """n_{α,h} for each h: the runs on which the conjugate of X^α is ω_h."""
        return strata_counts(self._array, self._factors.exponent("alpha", alpha), self.levels)

    def mean(self, response: Response) -> complex:
        """The mean of a response over the runs.

        The response is a term's exponents, as a tuple; a polynomial {α: c_α}; a function of one
        run in complex coding; or an array of values: one for each run, or else one for each point.
        """
        return mean_of(response, self._array, self._factors)

    def is_centred(self, alpha: Term) -> bool:
        """Whether the term X^α has mean zero, in exact arithmetic."""
        return vanishes(self.strata_counts(alpha))

    def are_orthogonal(self, alpha: Term, beta: Term) -> bool:
        """Whether the terms X^α and X^β are orthogonal, in exact arithmetic."""
        first = self._factors.exponent("alpha", alpha)
        second = self._factors.exponent("beta", beta)
        return self.is_centred(np.subtract(first, second) % self.levels)

    def projects_onto(self, factors: FactorKeys) -> bool:
        """Whether every combination of these factors is run equally often."""
        return is_balanced(self._array, self.levels, self._factors.indices("factors", factors))

    def gwlp(
        self,
        *,
        max_length: int | None = None,
        time_limit: float | None = None,
        threads: int | None = None,
        progress: ProgressOption = None,
    ) -> tuple[Fraction, ...]:
        """The generalized word-length pattern A_0, ..., A_m, exactly; or up to A_`max_length`.

        Short words take time linear in the runs, and long ones quadratic in the distinct runs.
        """
        longest = len(self.levels) if max_length is None else integer("max_length", max_length, 0)
        with Control(time_limit, threads, progress) as control:
            return self._words.up_to(longest, control)

    def strength(self) -> int:
        """The largest t such that every set of t factors is balanced."""
        with Control() as control:
            return self._words.strength(control)

    def generalized_resolution(
        self,
        *,
        time_limit: float | None = None,
        threads: int | None = None,
        progress: ProgressOption = None,
    ) -> float:
        """Grömping and Xu's (2014): R + 1 - r, infinite for a full factorial.

        R is the strength plus one, and r² the greatest A_R of any R factors, over the fewest
        degrees of freedom among them.
        """
        with Control(time_limit, threads, progress) as control:
            length = self._words.strength(control) + 1
            if length > len(self.levels):
                return math.inf
            worst = _core.worst_confounding(self._array, self.levels, length, control)
        return length + 1 - math.sqrt(worst)

    def d_efficiency(self, problem: Problem | None = None, *, variance_ratio: float = 1) -> float:
        """det(X'X / N)^(1/p): 1 if the model is orthogonal, and 0 if it cannot be estimated.

        The model is the mean and the main effects; with a problem, also the interactions that it
        states, and the design's blocks. A split plot is then judged by X'V⁻¹X, for that ratio of
        variances between and within whole plots. It has 1 if they cost only the hard factors.
        """
        ratio = checked_ratio(variance_ratio)
        if problem is None:
            return Model(self.levels, [(j,) for j in range(len(self.levels))]).efficiency(
                self._array
            )
        table = self._coded_for(problem)._table
        groups = table.blocks, table.whole_plots
        return Model.of(problem).efficiency(table.runs, *groups, steady_factors(table), ratio)

    def aliases(self, order: int = 2) -> Aliases:
        """Each pair of effects of up to `order` factors that are not orthogonal, such as
        ``(("A",), ("B", "C"))``, with their largest canonical correlation, to nine places.

        At 1 they share a contrast, and with two levels cannot be told apart.
        """
        return aliases_of(self._array, self._factors, integer("order", order, 1))

    def confounded_with_blocks(self, order: int = 2) -> dict[Effect, float]:
        """The same for each effect that is not orthogonal to the blocks."""
        order = integer("order", order, 1)
        return (
            {}
            if self.blocks is None
            else confounding(self._array, self._factors, self.blocks, order)
        )

    def generators(self) -> str | None:
        """In the form that :meth:`from_generators` reads; empty for a full factorial.

        None unless the design is a regular fraction, or equal copies of one, whose generators have
        only factors with a prime number of levels.
        """
        found = generators_of(self._array, self._factors)
        return None if found is None else spelt_generators(found, self._factors)

    def defining_relation(self) -> str | None:
        """Such as ``"I = ABCE = -ADEF = -BCDF"``; None where :meth:`generators` is."""
        found = generators_of(self._array, self._factors)
        return None if found is None else defining_relation(found, self._factors)

    def fold_over(self, factors: FactorKeys | None = None) -> "Design":
        """The runs, and then their mirror images in some factors or all, as two blocks.

        A mirror image has the highest level for the lowest, and so on. A design that has blocks
        gets as many again. A mirror image that the design's problem forbids is refused.
        """
        every = range(len(self.levels))
        positions = every if factors is None else self._factors.indices("factors", factors)
        if not positions:
            raise ValueError("factors must name at least one factor to fold over")
        design = Design._of(*folded(self._table, positions))
        design._made, design._origin, design._problem = self._made, self._origin, self._problem
        design._noise = self._noise
        design._require_allowed("the fold-over", len(self))
        return design

    def is_regular(self) -> bool:
        """Whether the runs are distinct and form a coset of a subgroup of Z_n1 × … × Z_nm.

        From four levels up, the answer depends on which level has which code.
        """
        return _core.is_coset(self._array, self.levels)

    def satisfies(self, problem: Problem) -> bool:
        """Whether the design meets all of a problem's conditions.

        Factors match by name and levels by label, if both sides have the same; else by position.
        """
        strict = bool(require_problem(problem)._forbid)
        with Control() as control:
            return meets_conditions(self._coded_for(problem, strict=strict).array, problem, control)

    def canonical(
        self,
        problem: Problem | None = None,
        *,
        time_limit: float | None = None,
        threads: int | None = None,
        progress: ProgressOption = None,
    ) -> "Design":
        """The one member of the design's isomorphism class that stands for all, with sorted runs.

        The group is the problem's. Without a problem it permutes each factor's levels, and factors
        with equal level counts. Which member is canonical may change between versions.
        """
        with Control(time_limit, threads, progress) as control:
            runs, _ = self._labelled(problem, control)
        return Design._of(runs, (problem or self)._factors)

    def automorphism_order(
        self,
        problem: Problem | None = None,
        *,
        time_limit: float | None = None,
        threads: int | None = None,
        progress: ProgressOption = None,
    ) -> int:
        """How many elements of the group keep the counting function; see :meth:`canonical`."""
        with Control(time_limit, threads, progress) as control:
            return self._labelled(problem, control)[1]

    def is_isomorphic(
        self,
        other: "Design",
        problem: Problem | None = None,
        *,
        time_limit: float | None = None,
        threads: int | None = None,
        progress: ProgressOption = None,
    ) -> bool:
        """Whether the group takes this design to the other; see :meth:`canonical`.

        Without a problem, the two may list their factors in different orders.
        """
        if not isinstance(other, Design):
            raise TypeError(f"other must be a Design, not {type(other).__name__}")
        with Control(time_limit, threads, progress) as control:
            shapes = {(len(design), *sorted(design.levels)) for design in (self, other)}
            if problem is None and len(shapes) > 1:
                return False
            first, second = [
                in_standard_order(design._labelled(problem, control)[0], (problem or design).levels)
                for design in (self, other)
            ]
        return np.array_equal(first, second)

    def _labelled(self, problem: Problem | None, control: Control) -> tuple[IntArray, int]:
        coded = self if problem is None else self._coded_for(problem)
        return canonical_runs(coded.array, coded.levels, problem, control)

    def _coded_for(self, problem: Problem, *, strict: bool = False) -> "Design":
        factors = require_problem(problem)._factors
        if factors == self._factors:
            return self
        runs = recode(self._array, self._factors, factors, strict=strict)
        return Design._of(runs, factors, self.blocks, self.whole_plots)

    def randomized(self, seed: Seed = None) -> Self:
        """The same runs in a random order. Blocks and whole plots stay together, and included runs
        stay first."""
        table = reordered(self._table, random_order(self._table, self._made, seed))
        design = copy.copy(self)
        design._adopt(table.runs, self._factors)
        design._words.known = self._words.known
        design.blocks, design.whole_plots = table.blocks, table.whole_plots
        return design

    def to_pandas(self) -> "DataFrame":
        """A categorical column for each factor. Any blocks and whole plots are the index."""
        return to_frame(self._table)

    def write(
        self,
        path: PathLike,
        *,
        overwrite: bool | None = None,
        randomize: bool = False,
        seed: int | None = None,
        replicates: int = 1,
        centre_points: int = 0,
        responses: str | Iterable[str] = (),
        standard_order: bool = False,
        coded: bool = False,
    ) -> None:
        """Saves the design as a .csv, .tsv or .xlsx sheet, or as .oa in bare codes.

        The file appears whole or not at all.

        Parameters
        ----------
        overwrite
            By default any file is replaced, except a sheet that holds results. True replaces that
            too, and False none.
        randomize, seed
            Put the runs in the order of :meth:`randomized`, and record it and its seed.
        replicates
            How often to run the design. Each copy has blocks and whole plots of its own.
        centre_points
            How many runs to add with the numeric factors midway. They are shared out over the
            blocks, the whole plots and the levels of the other factors.
        responses
            The names of empty columns, for the results.
        standard_order
            Add each run's place in standard order.
        coded
            Write -1 for the low level and +1 for the high one.
        """
        from .._sheet.save import write_design

        options = randomize, seed, replicates, centre_points, responses, standard_order, coded
        write_design(self, path, overwrite, *options)

    def plot(self) -> "Figure":
        """A matplotlib figure of the aliasing between effects, and of the word lengths."""
        return figure_of(self._array, self._factors, self.gwlp(), self.strength())

    def __len__(self) -> int:
        return len(self._array)

    def __eq__(self, other: object) -> bool:
        """Equal designs have the same factors, and the same runs in the same order, in the same
        blocks and whole plots, however these are numbered."""
        if not isinstance(other, Design):
            return NotImplemented
        return self._identity() == other._identity()

    def __hash__(self) -> int:
        return hash(self._identity())

    def _identity(self) -> tuple[Hashable, ...]:
        groups = map(partition, (self.blocks, self.whole_plots))
        return self.names, self.labels, self._array.tobytes(), *groups

    def __getstate__(self) -> dict[str, Any]:
        return {
            "array": self._array,
            "levels": self._factors.by_name(),
            "blocks": self.blocks,
            "whole_plots": self.whole_plots,
            "reading": self.reading,
            "made": self._made,
            "origin": self._origin,
            "_problem": self._problem,
            "noise": self._noise,
        }

    def __setstate__(self, state: dict[str, Any]) -> None:
        # The first two forms spelt out the codes of a factor that has no labels.
        levels = state.get("levels") or {
            name: range(len(own)) if own == tuple(range(len(own))) else own
            for name, own in state["factors"].items()
        }
        self._adopt(np.array(state["array"]), parse_factors(levels))
        self.blocks, self.reading, self._made = state["blocks"], state["reading"], state["made"]
        self.whole_plots, self._origin = state.get("whole_plots"), state.get("origin")
        self._problem, self._noise = state.get("_problem"), state.get("noise", ())

    def __repr__(self) -> str:
        return as_text(self._table)

    def _repr_html_(self) -> str:
        return as_html(self._table)
