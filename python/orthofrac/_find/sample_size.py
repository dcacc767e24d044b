"""The fewest runs at which each effect of a given size is found with a given chance."""

import bisect
import contextlib
import functools
import itertools
from collections.abc import Callable, Iterator

import numpy as np

from .._base.numbers import divisors
from .._design.fit import Fit
from .._design.power import PowerSettings, Test, noncentralities, tests_of
from .._errors import IncompleteError, InfeasibleError
from .._formats.run_table import RunTable
from .._problem.problem import FactorSet
from .search import Search
from .task import Task

_MOST_RUNS = 100_000
_MOST_FAILURES = 40


class PowerSearch:
    def __init__(
        self,
        search_with: Callable[[int | None], Search],
        whole_plots: int | None,
        effect: float,
        standard: PowerSettings,
    ) -> None:
        """`search_with` takes a number of whole plots. Unless it is given, that grows too."""
        self._search_with = functools.cache(search_with)
        self._effect, self._standard = effect, standard
        self._first = self._search_with(whole_plots)
        spec = self._spec = self._first.spec
        self._grows = bool(spec.layout.hard) and whole_plots is None
        # With next to no zeros, a screening design shows only large squares.
        model, every = spec.model, spec.problem.model != "screening"
        self._terms = [term for term in model.effects if every or len(set(term)) == len(term)]
        squares = np.repeat([len(set(term)) < len(term) for term in model.effects], model.widths)
        sizes = noncentralities(model, np.diag(1 + 3.0 * squares))
        steady = (all(j in spec.layout.hard for j in term) for term in model.effects)
        kinds = zip(model.effects, sizes, model.widths, steady, strict=True)
        self._kinds = {(round(size, 9), w, s) for term, size, w, s in kinds if term in self._terms}

    def _ideal(self, runs: int, plots: int) -> list[Test]:
        """The tests if all terms were orthogonal, which no design betters."""
        spec, layout = self._spec, self._spec.layout
        if not layout.hard:
            return [
                Test(size * runs, width, runs - spec.parameters) for size, width, _ in self._kinds
            ]
        between = plots - int(spec.model.steady(layout.hard).sum()) - layout.blocks + 1
        share, within = (
            1 / (1 + layout.variance_ratio * runs / plots),
            runs - spec.parameters - between,
        )
        return [
            Test(size * runs * share, width, between)
            if steady
            else Test(size * runs, width, within)
            for size, width, steady in self._kinds
        ]

    def _power(self, tests: list[Test], share: float = 1) -> float:
        return min(test.power(share * self._effect, self._standard.alpha) for test in set(tests))

    def _choices(self, most: int) -> Iterator[tuple[int, int]]:
        """The runs and the whole plots that could do, the fewest runs first."""
        layout, wanted = self._spec.layout, self._standard.power

        def could_do(runs: int) -> bool:
            plots = [max(runs // 2, layout.whole_plots)] if self._grows else [layout.whole_plots]
            tests = self._ideal(runs, plots[0])
            return (
                self._power([t._replace(error=runs) for t in tests] if self._grows else tests)
                >= wanted
            )

        sizes = range(self._spec.runs_for_the_model, most + 1)
        for runs in self._first.control.checked(
            sizes[bisect.bisect_left(sizes, True, key=could_do) :]
        ):
            counts = (
                [n for n in divisors(runs)[:-1] if n >= layout.whole_plots]
                if self._grows
                else [layout.whole_plots]
            )
            suited = (
                n for n in counts if runs % n == 0 and (n % layout.blocks == 0 or not layout.hard)
            )
            ranked = sorted((-self._power(self._ideal(runs, n)), n) for n in suited)
            yield from ((runs, n) for power, n in ranked if -power >= wanted)

    def is_enough(self, task: Task) -> bool:
        assert task.best is not None
        table = RunTable(task.best.runs, self._spec.problem._factors, *task.best[1:3])
        tests: dict[FactorSet, Test] = tests_of(
            Fit(table, self._spec.model), self._standard.variance_ratio
        )
        return self._power([tests[term] for term in self._terms]) >= self._standard.power

    def fewest(
        self, design: Callable[[Search, int], Task | None], *, is_exact: bool
    ) -> tuple[Search, Task]:
        """Exact designs are as good as the ideal, or nearly, so their sizes are tried in turn. The
        others' are searched by leaps and bisection."""
        limit = min(_MOST_RUNS, self._first.most_runs)
        most = int(min(self._spec.max_runs or limit, self._spec.capacity()))
        failures = itertools.count(1)

        @functools.cache
        def attempt(choice: tuple[int, int]) -> tuple[Search, Task] | None:
            search = self._search_with(choice[1]) if self._grows else self._first
            with contextlib.suppress(InfeasibleError, IncompleteError):
                if (task := design(search, choice[0])) and self.is_enough(task):
                    return search, task
            if search.control.seconds_left() <= 0 or (is_exact and next(failures) > _MOST_FAILURES):
                raise search.budget.nothing_found("a design with that power")
            return None

        skipped: list[tuple[int, int]] = []
        failed, most_promise = 0, 0.0
        for choice in self._choices(most):
            search = self._search_with(choice[1]) if self._grows else self._first
            spec, (runs, _) = search.spec, choice
            if is_exact and (
                search[runs].reason or (spec.regular and not spec.may_be_regular(runs))
            ):
                continue
            # So that each size is more promising than those before it.
            promise = self._power(self._ideal(*choice), 0.5)
            if not self._suits(search, runs) or (not is_exact and promise < most_promise):
                continue
            most_promise = promise
            skipped.append(choice)
            if is_exact or runs >= 1.25 * failed:
                if attempt(choice):
                    break
                skipped, failed = [], runs
        first = bisect.bisect_left(skipped, True, key=lambda choice: bool(attempt(choice)))
        if first < len(skipped) and (found := attempt(skipped[first])):
            return found
        raise self._refusal(most, limit)

    def _suits(self, search: Search, runs: int) -> bool:
        spec = search.spec
        if spec.problem.model == "screening" and not spec.layout.hard:
            return runs % 2 == 0 or 2 not in spec.problem.levels
        return runs % spec.layout.unit == 0

    def _refusal(self, most: int, limit: int) -> InfeasibleError:
        layout, (_, power, alpha) = self._spec.layout, self._standard
        tests = self._ideal(
            most, max(most // 3, layout.whole_plots) if self._grows else layout.whole_plots
        )
        advice = []
        if layout.hard and not self._grows:
            advice.append(
                f"more whole plots than {layout.whole_plots} (leave their number to find)"
            )
        elif most < limit and (enough := next(self._choices(limit), None)):
            limits = "max_runs" if most == self._spec.max_runs else "max_replicates"
            advice.append(
                f"at least {max(enough[0], most + 1)} runs, which {limits} does not allow"
            )
        if min(test.error for test in tests) > 0:
            least = max(test.least_effect(power, alpha) for test in tests)
            advice += [f"an effect of at least {least:.3g}"] * (least > self._effect)
        return InfeasibleError(
            f"no design of up to {most:,} runs was found with {100 * power:g}% power for an effect "
            f"of {self._effect:g}; it would take {', or '.join(advice) or 'a larger effect'}"
        )
