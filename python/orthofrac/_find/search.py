"""The one search: over the sizes, and at each over the methods. It alone compares designs."""

import itertools
import math
import time
from collections.abc import Container, Iterator
from typing import Self

import numpy as np

from .._base.control import Control
from .._base.memory import table_limit
from .._base.numbers import round_up
from .._problem.conditions import Conditions
from .budget import Budget
from .criteria.aberration import Aberration
from .criteria.criterion import NAMED, Criterion
from .criteria.determinant import D
from .criteria.imbalance import LEAST_SHARE, Imbalance
from .criteria.supersaturation import Supersaturation
from .incumbent import offer
from .layouts.layout import Candidate
from .methods import METHODS
from .methods._landscape import FEW_RUNS
from .spec import Spec
from .task import Task

_EVERY = "constructs", "refutes", "searches"
BRIEF_ROUNDS = 4
_IDLE_ROUNDS = 2
_SIZES_CONSTRUCTED = 64
_MOST_SIZES = 12
"""How many are tried one after another, where a size cannot be refuted."""
_MOST_RIVALS = 3


class Search:
    methods = METHODS

    def __init__(self, spec: Spec, budget: Budget, rng: np.random.Generator) -> None:
        self.spec, self.budget, self.control, self.rng = spec, budget, budget.control, rng
        self.most_runs = min(2**24, int(table_limit() / (64 * len(spec.levels))))
        self._tasks: dict[int, Task] = {}

    @classmethod
    def brief(cls, spec: Spec, control: Control, rng: np.random.Generator) -> Self:
        """With the usual effort, whatever the deadline."""
        return cls(spec, Budget(control, None, False), rng)

    # Over the methods

    def __getitem__(self, runs: int) -> Task:
        """What is known of the exact designs of one size."""
        if runs not in self._tasks:
            self._tasks[runs] = self._task(runs, None)
            self._tasks[runs].reason = self.spec.obstacle(runs)
        return self._tasks[runs]

    def _task(self, runs: int, criterion: Criterion | None) -> Task:
        thorough = self.budget.thorough and criterion is not None
        return Task(self.spec, runs, self.control, self.rng, self._part, criterion, thorough)

    def _part(self, spec: Spec, runs: int, rounds: int) -> Candidate | None:
        search = Search.brief(spec, self.control, self.rng)
        task = search.settle(runs, rounds)
        return search.lowered(task).best if task.best and rounds else task.best

    def _is_done(self, task: Task) -> bool:
        if task.criterion is None:
            if task.best and (task.loss < 1 or task.runs < self.spec.least_useful):
                return True
            return bool(task.reason) or task.singular
        if not task.best or (0 < task.loss < 1 and task.rounds == 0):
            return False
        # A design that loses an effect is the last word only where all must.
        must_lose = task.runs < self.spec.least_useful or self[task.runs].singular
        if task.loss == 1 and not (must_lose and task.lowers_aberration):
            return False
        if task.lowers_aberration and task.least == task.pattern:
            return True
        trusted = task.runs > FEW_RUNS and not task.thorough and task.best_known
        return trusted or task.criterion.meets_bound(task.best)

    def is_open(self, task: Task) -> bool:
        """Where most methods cannot serve, or none estimates the model, a few rounds must do."""
        special = self.spec.regular or not self.spec.layout.is_stated
        most = 1 if special else BRIEF_ROUNDS if task.best else math.inf
        return not self._is_done(task) and task.rounds < most

    def work(self, task: Task, kinds: Container[str] = _EVERY) -> None:
        """One round. The first takes some tens of milliseconds."""
        stage = "improving the design" if task.criterion else f"trying {task.runs} runs"
        for method in (method for method in self.methods if method.kind in kinds):
            # A regular fraction wins a tie, so the first methods get a turn in any case.
            if self._is_done(task) and not (task.lowers_aberration and method.order <= 10):
                break
            self.control.check(stage)
            turn = task.asked[method]
            task.asked[method] += 1
            for finding in method.work(task, turn) if method.applies(task, turn) else ():
                offer(task, finding)
                if not task.lowers_aberration and self._is_done(task):
                    break
        task.rounds += kinds is _EVERY
        if not self._is_done(task):
            self.control.check(stage)  # some methods keep quiet about a limit

    def settle(self, runs: int, rounds: float = math.inf) -> Task:
        """Looks for an exact design that estimates the model: by construction, and then in up to so
        many rounds in all."""
        task = self[runs]
        if not task.asked:
            self.work(task, ["constructs"])
        while task.rounds < rounds and self.is_open(task):
            self.work(task)
        return task

    def improved(
        self, criterion: Criterion, start: Candidate | None, *, brief: bool = False
    ) -> Task:
        """A thorough search goes on until a proof or a limit, and the usual one while it pays."""
        task, idle = self._task(criterion.runs, criterion), 0
        task.thorough &= not brief
        with self.budget.stage():
            if start:
                offer(task, start, is_new=False)
            while task.thorough or (task.rounds < criterion.most_rounds and idle < _IDLE_ROUNDS):
                before = task.loss, task.value
                self.work(task)
                if self._is_done(task):
                    break
                idle = 0 if (task.loss, task.value) < before else idle + 1
        return task

    def lowered(self, exact: Task) -> Task:
        """An exact design with less aberration; the same if there is no time for its words."""
        kind = Supersaturation if Supersaturation.suits(self.spec, exact.runs) else Aberration
        self.rule_out_below(exact.runs)
        task = self.improved(
            kind(self.spec, exact.runs, self.control), exact.best, brief=self.spec.regular
        )
        return task if task.best else exact

    def near(self, runs: int, name: str, start: Candidate | None) -> Task:
        """The best by that criterion, exact or not."""
        arguments = self.spec, runs, self.control
        if NAMED[name] is not Imbalance:
            return self.improved(NAMED[name](*arguments), start)
        yardstick = D(*arguments)
        yardstick.effort = 0.25
        with self.control.limited(self.control.seconds_left() / 2):
            task = self.improved(yardstick, start, brief=True)
        if task.best and task.loss < 1:
            with self.budget.stage():
                balance = Imbalance(*arguments, LEAST_SHARE * self.spec.efficiency(task.best))
                first = min(filter(None, (start, task.best)), key=balance.value)
                balanced = self.improved(balance, first)
                return balanced if balanced.best else task
        return task

    # Over the sizes

    def sizes(self, least: int, most: int = 2**62) -> Iterator[Task]:
        """Those that are not ruled out."""
        return (self[n] for n in self.spec.sizes(least, most) if not self[n].reason)

    def candidates(self, least: int, most: int, step: int = 1) -> Iterator[int]:
        """The multiples of `step` that could have a design of the kind wanted."""
        allowed = self.spec.sizes(least, most)
        step = math.lcm(step, allowed.step)
        sizes = range(round_up(allowed.start, step), allowed.stop, step)
        return (
            filter(self.spec.may_be_regular, sizes[: 2**16]) if self.spec.regular else iter(sizes)
        )

    def rule_out_below(self, runs: int) -> None:
        """Gives the least sizes a brief refutation, to raise the lower bound."""
        least = self.spec.least_useful if runs >= self.spec.least_useful else 1
        with self.budget.stage():
            for task in self.sizes(least, runs - 1):
                self.settle(task.runs, 0)
                for _ in range(2 * (task.rounds == 0)):
                    self.work(task, ["refutes"])
                if not task.reason:
                    break

    def smallest(self, seconds: float) -> Task | None:
        """The first size at which a design was found that estimates the model, once all before it
        are ruled out or the `seconds` are spent."""
        least, best = self.spec.least_useful, None
        deadline = time.monotonic() + self.budget.for_a_smaller_one
        with self.budget.stage(seconds):
            best = next((t for n in self._likely(least) if (t := self.settle(n, 0)).loss < 1), None)
            for turn in itertools.count():
                below = self.candidates(least, best.runs - 1 if best else self.most_runs)
                undecided = filter(self.is_open, map(self.__getitem__, below))
                tasks = list(itertools.islice(undecided, 2 ** min(turn + 1, 12)))
                spent = sum(
                    not (t.reason or self.is_open(t)) and t.rounds > 0 for t in self._tasks.values()
                )
                if not tasks or spent > _MOST_SIZES:
                    break
                # The least sizes may be impossible and hard to refute, so larger ones get turns.
                picks = {0, 1, 2, 3, *(2**k - 1 for k in range(13)), len(tasks) - 1}
                for task in (tasks[i] for i in sorted(picks) if i < len(tasks)):
                    with self.control.limited(deadline - time.monotonic() if best else math.inf):
                        self.settle(task.runs, task.rounds + 1)
                    if task.loss < 1:
                        best = task
                        break
        return best

    def _likely(self, least: int) -> Iterator[int]:
        """The first sizes, the multiples of the first by powers of its primes, and the whole."""
        spec, most = self.spec, self.most_runs
        primes = math.lcm(*spec.levels) ** 24
        far = itertools.islice(self.candidates(least, most), 20_000)
        sizes = itertools.chain(
            itertools.islice(self.candidates(least, most), _SIZES_CONSTRUCTED),
            (n for n in far if primes % n == 0),
            itertools.islice(self.candidates(least, most, math.prod(spec.levels)), 1),
        )
        # A construction suits forbidden points or made runs only by luck.
        lucky = spec.restricted and not spec.regular
        return itertools.islice(sizes, 0 if not spec.layout.is_stated else 2 if lucky else None)

    def within(self, most: int) -> Task | None:
        """The least aberration among the sizes up to `most`, and of those the fewest runs."""
        spec, levels = self.spec, self.spec.problem.levels

        def reach(runs: int) -> int:
            """The greatest strength that counting allows."""
            stronger = range(spec.conditions.strength + 1, spec.count + 1)
            allowed = itertools.takewhile(lambda t: Conditions(levels, t).allows(runs), stronger)
            return max(allowed, default=spec.conditions.strength)

        sizes = list(
            itertools.islice(self.candidates(spec.least_useful, most, math.prod(levels)), 1)
        )
        if most < 2**16:
            sizes += sorted(self.candidates(spec.least_useful, most), key=lambda n: (-reach(n), -n))
        found: list[Task] = []
        for runs in dict.fromkeys(sizes[:_MOST_SIZES] + sorted(sizes[_MOST_SIZES:])[:3]):
            longest = max(
                (task.length if task.criterion else math.inf for task in found), default=0
            )
            if len(found) == _MOST_RIVALS or longest > min(reach(runs) + 1, spec.count):
                break
            with self.control.limited(self.control.seconds_left() / 2):
                with self.budget.stage(self.budget.before_a_near_one):
                    self.settle(runs, BRIEF_ROUNDS)
                if self[runs].loss < 1:
                    found.append(self.lowered(self[runs]))
        return min(
            found, key=lambda task: (not task.criterion, task.value, task.runs), default=None
        )

    def size_lower_bound(self, candidate: Candidate) -> int:
        """On the size of an exact design that estimates the model, or of any exact one if this
        design does not; its own size if all are ruled out."""
        bound = next((task.runs for task in self.sizes(1)), len(candidate.runs))
        useful = (task.runs for task in self.sizes(self.spec.least_useful) if not task.singular)
        higher = next(useful, len(candidate.runs))
        return higher if bound < higher and self.spec.efficiency(candidate) > 0 else bound
