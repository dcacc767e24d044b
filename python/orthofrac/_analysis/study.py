"""All that was found of one response, by the factors' positions."""

import functools
import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .._design.describe import named
from .._design.model import Columns, contrasts, span_of
from .._problem.problem import FactorSet
from .._sheet.record import Record
from .fitting import Data, Outcome, least_squares
from .follow_up import FollowUp, follow_up
from .optimum import Setting, best_setting
from .responses import Response
from .robust import MeanAndSpread, spreads


@dataclass(eq=False)
class Study:
    record: Record
    response: Response
    data: Data
    """With the terms that the residuals are taken from."""
    outcome: Outcome
    active: list[FactorSet]
    aliases: dict[FactorSet, dict[FactorSet, float]]
    noise: FactorSet

    def name(self, term: FactorSet) -> str:
        return named([term], self.record.plan.factors.names)

    def term(self, term: FactorSet) -> tuple[str, ...]:
        return tuple(self.record.plan.factors.names[j] for j in term)

    def cells(self, term: FactorSet) -> Columns:
        """What a term adds at each level of its factors: a table with an axis for each."""
        model, table = self.data.model, self.outcome.estimates[term].coefficients
        counts = [model.levels[j] for j in dict.fromkeys(term)]
        parts: list[Any] = [
            model.values[j][:, None] ** term.count(j)
            if j in model.values
            else contrasts(np.arange(n), n)
            for j, n in zip(dict.fromkeys(term), counts, strict=True)
        ]
        return np.asarray(functools.reduce(np.kron, parts) @ table).reshape(counts)

    def is_single(self, term: FactorSet) -> bool:
        return all(j in self.data.model.values for j in term)

    def effect(self, term: FactorSet) -> float:
        """High minus low; or with more levels, the highest less the lowest."""
        if self.is_single(term):
            return 2 * float(self.outcome.estimates[term].coefficients[0])
        return float(np.ptp(self.cells(term)))

    def interval(self, term: FactorSet) -> tuple[float, float]:
        margin = 2 * self.outcome.estimates[term].margin if self.is_single(term) else math.nan
        return self.effect(term) - margin, self.effect(term) + margin

    def twins(self, term: FactorSet) -> list[FactorSet]:
        """The terms that it cannot be told from. A share of 1 alone does not show that."""

        def span(own: FactorSet) -> Columns:
            columns = replace(self.data.model, effects=[own]).matrix(self.data.table.runs)[:, 1:]
            return span_of(columns - columns.mean(axis=0))

        whole = (u for u, share in self.aliases.get(term, {}).items() if abs(abs(share) - 1) < 1e-5)
        return [u for u in whole if np.linalg.norm(span(term).T @ span(u), 2) > 1 - 1e-9]

    def p_of(self, name: str) -> float:
        return next((line.p for line in self.outcome.lines if line.name == name), math.nan)

    @functools.cached_property
    def fitted(self) -> Columns:
        return self.data.matrix @ least_squares(self.data, self.outcome.ratio).coefficients

    @functools.cached_property
    def follow_up(self) -> FollowUp | None:
        chains = [[term, *twins] for term in self.active if (twins := self.twins(term))]
        return follow_up(self.record, self.data.model, chains, self.active)

    @functools.cached_property
    def spreads(self) -> list[MeanAndSpread]:
        return spreads(self.record, self.response, self.noise) if self.noise else []

    def best(self, goal: str | float) -> Setting:
        cost: Callable[[Columns], Columns] = np.negative if goal == "maximise" else np.positive
        if not isinstance(goal, str):
            target = self.response._replace(
                values=np.array([max(goal, 0) if self.response.kind == "count" else goal])
            ).analysed

            def cost(values: Columns) -> Columns:
                return np.asarray(abs(values - target))

        outcome = self.outcome
        if self.noise:  # the prediction is the mean over them
            terms = [
                term for term in outcome.kept.model.effects if set(term).isdisjoint(self.noise)
            ]
            outcome = replace(outcome, kept=outcome.kept.with_terms(terms), noise=None)
        is_flat = not self.p_of("curvature") < self.data.alpha
        setting = best_setting(
            outcome, self.response, self.record.problem, cost, between_levels=is_flat
        )
        varied = self.term(self.noise)
        return setting._replace(
            levels={name: level for name, level in setting.levels.items() if name not in varied},
            free=tuple(name for name in setting.free if name not in varied),
        )
