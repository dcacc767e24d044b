"""From a sheet to its analysis, by the method that the design calls for."""

import functools
import os
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from .._base.arguments import items
from .._base.platform import PathLike
from .._design.describe import named, some
from .._design.model import Model, block_count
from .._design.power import chance
from .._formats.cells import matches
from .._formats.read import UnclearError, naming
from .._problem.factors import FactorKey
from .._problem.problem import FactorSet
from .._sheet.read import read_sheet
from .._sheet.record import Record
from .._sheet.sheet import Sheet
from .analysis import Analyses, Analysis
from .fitting import Data, statsmodels, with_parents
from .methods.binary import binary
from .methods.ordinary import ordinary
from .methods.screening import screening
from .methods.split_plot import split_plot
from .methods.supersaturated import supersaturated
from .responses import Response, column_named, has_results, remarks_on, response_of
from .study import Study
from .terms import ModelLike, aliases_of, pairs_of, rows_of, stated_model, with_interactions

_GUESSED = "with the interactions that fit"


def analyse(
    sheet: Sheet | PathLike,
    response: str | Iterable[str] | None = None,
    *,
    model: ModelLike | None = None,
    alpha: float = 0.05,
    distribution: str | None = None,
    noise: FactorKey | Iterable[FactorKey] | None = None,
) -> Analysis | Analyses:
    """The effects in a filled sheet, tested by the method that its design calls for.

    It needs the extra ``[analysis]``. ``analyze`` is the same function.

    Parameters
    ----------
    sheet
        A :class:`Sheet`, or a file for :func:`read_sheet`.
    response
        A column of results, or a list of them; by default all that are filled in. One gives an
        :class:`Analysis`, and several give :class:`Analyses`.
    model
        "linear", "interactions", "screening", "quadratic" or "full"; or the terms, as
        ``["a", "b", "a:b", "a^2"]`` or as tuples of names. By default it is the plan's, with the
        interactions of two factors that the design can also estimate.
    alpha
        The level of the tests. Intervals have the confidence 1 - alpha.
    distribution
        "normal", "count" or "binary". By default it is told from the values and the heading.
    noise
        The factors that cannot be controlled in use; by default those of the plan.

    Raises
    ------
    ValueError
        For text among the results, with its row and column. An empty cell, "NA" or "failed" is a
        run without a result, which is left out and named.
    """
    statsmodels("regression.linear_model")
    wanted = (
        [response]
        if isinstance(response, str)
        else None
        if response is None
        else items("response", response, "names")
    )
    options = model, chance("alpha", alpha), distribution, noise
    if isinstance(sheet, Sheet):
        return _analysis_of(sheet._record, wanted, *options)
    if not isinstance(sheet, str | os.PathLike):
        raise TypeError(f"sheet must be a Sheet or the name of a file, not {type(sheet).__name__}")
    record = sheet_with(sheet, wanted or [])._record
    with naming(sheet):
        return _analysis_of(record, wanted, *options)


def sheet_with(path: PathLike, responses: list[str], **options: object) -> Sheet:
    """A column that is named as a response is no factor, however it looks."""

    def others(names: Iterable[str]) -> list[str]:
        return [name for name in names if matches([name], responses, numbers=False) == [-1]]

    read = functools.partial(read_sheet, path, **options)  # type: ignore[arg-type]
    try:
        sheet = read()
    except UnclearError as error:
        readings = {tuple(others(columns.values())) for _, columns in error.choices}
        if len(error.choices) < 2 or len(readings) > 1:
            raise
        return read(factors=readings.pop())
    names = sheet._record.plan.factors.names
    return sheet if len(rest := others(names)) in (0, len(names)) else read(factors=rest)


def _analysis_of(
    record: Record,
    wanted: list[str] | None,
    model: ModelLike | None,
    alpha: float,
    distribution: str | None,
    noise: FactorKey | Iterable[FactorKey] | None,
) -> Analysis | Analyses:
    filled = [name for name in record.plan.responses if has_results(record.cells[name])]
    names = list(dict.fromkeys(column_named(record, name) for name in wanted)) if wanted else filled
    if not names:
        empty = (
            f"{', '.join(record.plan.responses)} is not filled in"
            if record.plan.responses
            else None
        )
        raise ValueError(
            empty or "it has no column of results; add one beside the factors, or name the response"
        )
    varied = record.plan.noise if noise is None else record.plan.factors.indices("noise", noise)
    if len(varied) == len(record.plan.factors.names):
        raise ValueError("noise names every factor, and leaves none to control")
    responses = [response_of(record, name, distribution) for name in names]
    responses[0].notes.extend(remarks_on(record, is_chosen=bool(wanted)))
    stated, kind = stated_model(record, model)
    if model is None and kind != "screening" and stated.size <= len(record):
        stated = with_interactions(stated, record.table)
        kind = kind if kind == "quadratic" else _GUESSED
    found = [Analysis(_study(record, own, stated, kind, alpha, tuple(varied))) for own in responses]
    return found[0] if len(found) == 1 else Analyses(found)


def _study(
    record: Record,
    response: Response,
    model: Model,
    kind: str | None,
    alpha: float,
    noise: FactorSet,
) -> Study:
    rows = ~np.isnan(response.values)
    runs, factors, blocks, plots = table = rows_of(record.table, rows)
    data = Data(table, response.analysed[rows], model, alpha)
    mains = data.with_terms([term for term in model.effects if len(term) == 1])
    lost: list[FactorSet] = []
    if mains.model.size + block_count(blocks) - 1 > len(data.y) > 3 and plots is None:
        data, outcome = mains, supersaturated(mains)
    elif kind == "screening" and plots is None and not mains.model.lost(runs, blocks):
        outcome = screening(data)
    else:
        lost = list(model.lost(runs, blocks))
        data = data.with_terms([term for term in model.effects if term not in lost])
        while again := data.model.lost(data.table.runs, data.table.blocks):
            lost, data = (
                [*lost, *again],
                data.with_terms([t for t in data.model.effects if t not in again]),
            )
        if not data.model.effects:
            raise ValueError(f"the runs with a result for {response.name} can estimate no effect")
        outcome = ordinary(data, is_sparse=kind == _GUESSED) if plots is None else split_plot(data)
    if response.kind == "binary":
        outcome = binary(data, outcome)
    active = outcome.active
    if active is None:
        active = [term for term, estimate in outcome.estimates.items() if estimate.p < alpha]
    if outcome.kept is data and kind != "quadratic":
        untested = [term for term, estimate in outcome.estimates.items() if np.isnan(estimate.p)]
        outcome.kept = data.with_terms(with_parents([*active, *untested], list(data.model.effects)))
    tested = replace(model, effects=list(outcome.estimates))
    if outcome.probabilities:
        aliases = aliases_of(
            outcome.kept.model, data.table, [t for t in data.model.effects if t not in active]
        )
    else:
        others = dict.fromkeys([*lost, *pairs_of(data.table)])
        aliases = aliases_of(
            tested, data.table, [term for term in others if term not in tested.effects]
        )
    outcome.notes[:0] = [*_cost_of_missing(record, response, data), *response.notes]
    if lost:
        outcome.notes.append(
            f"These cannot be estimated, and are left out: {named(lost, factors.names)}."
        )
    fit = outcome.kept if outcome.noise is None else data
    return Study(record, response, fit, outcome, active, aliases, noise)


def _cost_of_missing(record: Record, response: Response, data: Data) -> list[str]:
    missing = np.flatnonzero(np.isnan(response.values)).tolist()
    if not missing:
        return []
    many, cost = len(missing) > 1, f"{len(missing)} degree{'s' * (len(missing) > 1)} of freedom"
    whole = replace(data, table=record.table, y=np.zeros(len(record)))
    if not data.model.lost(data.table.runs, data.table.blocks):
        before, after = (
            np.linalg.pinv(d.matrix.T @ d.matrix).diagonal()[1 : data.model.size]
            for d in (whole, data)
        )
        cost += (
            f", and makes the standard errors up to {np.sqrt(after / before).max() - 1:.0%} larger"
        )
    rows = some((str(record.row(i)) for i in missing), 20)
    subject = (
        f"Rows {rows} have no result, and are" if many else f"Row {rows} has no result, and is"
    )
    return [f"{subject} left out. That costs {cost}."]
