"""One experiment, whole."""

import functools
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from numpy.typing import NDArray

from .._base.arguments import IntArray, optional_module
from .._base.platform import PathLike
from .._design.design import Design
from .._formats.cells import Numeral, spelt
from .._formats.display import columns_as_html, columns_as_text
from .._formats.reading import Reading
from .._formats.write import format_of
from .._problem.factors import parse_factors
from .columns import amount
from .headings import RUN_ORDER, SEED
from .lay_out import Options, lay_out
from .plan import plan_from
from .record import Record
from .save import save, sheet_bytes

if TYPE_CHECKING:
    from pandas import DataFrame


class Sheet:
    """An experiment as a table: the runs in their order, with blocks, whole plots, centre points,
    results and any other columns. It is immutable. :func:`read_sheet` makes one from a file.

    The options are those of :meth:`Design.write`, but the runs are in random order by default.
    """

    def __init__(
        self,
        design: Design,
        *,
        randomize: bool = True,
        seed: int | None = None,
        replicates: int = 1,
        centre_points: int = 0,
        responses: str | Iterable[str] = (),
        standard_order: bool = False,
        coded: bool = False,
    ) -> None:
        options = randomize, seed, replicates, centre_points, responses, standard_order, coded
        self._record = lay_out(_require_design(design), Options(*options))

    @classmethod
    def _of(cls, record: Record) -> Self:
        sheet = cls.__new__(cls)
        sheet._record = record
        return sheet

    @functools.cached_property
    def design(self) -> Design:
        """The runs that are not centre points, in the order of the rows."""
        return self._record.design()

    @property
    def responses(self) -> dict[str, NDArray[Any]]:
        """Each column of results, with a value for every row, centre points included.

        An empty cell is NaN. The array holds floats, or objects if it has text such as "failed".
        """
        cells = self._record.cells
        return {name: _as_array(cells[name]) for name in self._record.plan.responses}

    @property
    def centre_points(self) -> NDArray[np.bool_]:
        """For each row, whether it is a centre point. The others are the runs of `design`."""
        return self._record.centre.copy()

    @property
    def run_order(self) -> IntArray:
        """The rows, from 0, in the order in which they are run: by RunOrder, if there is one."""
        record = self._record
        order = record.groups(RUN_ORDER)
        return np.arange(len(record)) if order is None else np.argsort(order, kind="stable")

    @property
    def notes(self) -> tuple[str, ...]:
        """The text of the file's rows outside the table. They are written as a last column."""
        return self._record.notes

    @property
    def reading(self) -> Reading | None:
        """How the sheet was taken from a file, if it was."""
        return self._record.reading

    def extend(self, design: Design, *, randomize: bool = True, **options: Any) -> "Sheet":
        """This sheet with all that it holds, and then the further runs of a design.

        The design begins with this sheet's runs, as ``sheet.design.fold_over()`` and
        ``find(problem, include=sheet)`` do. The options of :class:`Sheet` are for the new rows.
        """
        chosen = Options(randomize, **options)
        return Sheet._of(lay_out(_require_design(design), chosen, self._record))

    def to_pandas(self) -> "DataFrame":
        """Every row and column, as they are written. Factors with text labels are categorical."""
        pandas, record = optional_module("pandas", "pandas"), self._record
        shown, columns = record.plan.shown, {}
        levels = {n: shown.labels[j] for j, n in enumerate(shown.names) if not shown.is_numeric(j)}
        for name, cells in record.columns().items():
            if name in levels:
                columns[name] = pandas.Categorical(
                    cells, list(dict.fromkeys([*levels[name], *cells]))
                )
            elif name in record.plan.responses:
                columns[name] = _as_array(cells)
            elif name == record.own.get(SEED):
                columns[name] = _plain(amount(x) if x != "" else x for x in cells)
            else:
                columns[name] = _plain(cells)
        frame: DataFrame = pandas.DataFrame(columns)
        return frame

    def write(self, path: PathLike, *, overwrite: bool | None = None) -> None:
        """Saves the sheet as .csv, .tsv or .xlsx, whole or not at all.

        By default it replaces any file except a sheet that holds results; see :meth:`Design.write`.
        """
        save(path, sheet_bytes(self._record, format_of(path)), overwrite)

    def __len__(self) -> int:
        return len(self._record)

    def __eq__(self, other: object) -> bool:
        """Equal sheets are written alike."""
        if not isinstance(other, Sheet):
            return NotImplemented
        return self._identity() == other._identity()

    def __hash__(self) -> int:
        return hash(self._identity())

    def _identity(self) -> tuple[tuple[str, ...], ...]:
        return tuple((name, *map(spelt, cells)) for name, cells in self._record.columns().items())

    def __getstate__(self) -> dict[str, Any]:
        record = self._record
        parts = {name: getattr(record, name) for name in ("cells", "own", "notes", "reading")}
        return {"plan": record.plan.text(), "levels": record.plan.factors.by_name(), **parts}

    def __setstate__(self, state: dict[str, Any]) -> None:
        # The plan's text would make text of labels that are neither that nor numbers.
        plan = replace(plan_from(state.pop("plan")), factors=parse_factors(state.pop("levels")))
        self._record = Record(plan, **state)

    def __repr__(self) -> str:
        return columns_as_text(f"Sheet of {len(self)} runs", self._record.cells)

    def _repr_html_(self) -> str:
        return columns_as_html(f"Sheet of {len(self)} runs", self._record.cells)


def _require_design(value: object) -> Design:
    if not isinstance(value, Design):
        raise TypeError(f"design must be a Design, not {type(value).__name__}")
    return value


def _plain(cells: Iterable[Hashable]) -> list[Hashable]:
    """Numbers without their spelling, and NaN for an empty cell."""
    return [
        np.nan if x == "" else +x if isinstance(x, Numeral) and isinstance(x, int | float) else x
        for x in cells
    ]


def _as_array(cells: Sequence[Hashable]) -> NDArray[Any]:
    values = [np.nan if x == "" else x if (a := amount(x)) is None else float(a) for x in cells]
    return np.array(values, object if any(isinstance(x, str) for x in values) else float)
