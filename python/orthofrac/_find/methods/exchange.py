"""Coordinate exchange, which chooses the runs, the whole plots and the blocks together. It serves
D, A and I; balance; and exact designs that no array gives, or that must estimate the model."""

import math
from collections.abc import Iterator

import numpy as np

from ... import _core
from ..._base.arguments import UNBOUNDED, IntArray
from ..._design.verify import meets_conditions
from ..criteria.criterion import Optimality
from ..criteria.imbalance import Imbalance
from ..layouts.layout import Candidate
from ..spec import Spec
from ..task import Finding, Method, Task

MOST_PARAMETERS = 1000
_WORK = 2e8
"""Of one turn, in units of about a nanosecond."""
_STARTS, _AGREEING, _SWEEPS = 8, 4, 240
_HOT, _COLD = (0.4, 0.25, 0.8, 0.35), 0.14
_REPEAT = 1e-6
"""What a run costs that repeats in its group, where that only breaks a tie."""
_MOST_RELABELLED, _RELABELLINGS = 100, 20


def _applies(task: Task, turn: int) -> bool:
    spec = task.spec
    if spec.parameters > MOST_PARAMETERS:
        return False
    if task.criterion and not task.lowers_aberration:
        return isinstance(task.criterion, Optimality | Imbalance)
    weak = spec.conditions.strength < 2 and task.criterion is not None
    wanted = weak or not spec.layout.is_stated or (task.best is not None and task.loss > 0)
    return wanted and task.runs >= spec.least_useful and (turn == 0 or task.thorough)


def _work(task: Task, turn: int) -> Iterator[Finding]:
    spec, criterion, effort = task.spec, task.criterion, task.effort(turn)
    if isinstance(criterion, Optimality):
        yield from _Exchanges(task, spec, criterion).until_they_agree(effort * criterion.effort)
    elif isinstance(criterion, Imbalance):
        yield from _Exchanges(task, spec, criterion).once(effort, task.best)
    else:
        yield from _Exchanges(task, spec, Imbalance(spec, task.runs, task.control)).once(effort / 4)
        if (
            spec.problem._terms
            and spec.stated is spec.problem
            and spec.parameters <= _MOST_RELABELLED
        ):
            yield from task.candidates(_with_centred_terms(task))


def _with_centred_terms(task: Task) -> Iterator[IntArray | None]:
    """Balancing all of a term's factors may be too much to ask, so this relabels designs that are
    close to strength 2."""
    pairs = Spec.of(
        task.spec.problem._with(terms=(), strength=min(2, task.spec.count)), task.control
    )
    for candidate in _Exchanges(task, pairs, Imbalance(pairs, task.runs, task.control)).once(0.05):
        arrays = (task.relabelled(candidate.runs) for _ in range(_RELABELLINGS))
        yield next(
            (a for a in arrays if meets_conditions(a, task.spec.problem, task.control)), None
        )


class _Exchanges:
    def __init__(self, task: Task, spec: Spec, criterion: Optimality | Imbalance) -> None:
        self._task, self._spec, layout, model = task, spec, spec.layout, spec.model
        free = np.full((task.runs, spec.count), -1)
        free[: len(spec.made)] = spec.made
        self._empty = layout.empty(free)
        fixed, blocks = self._empty.table(), self._empty.blocks
        levels = [*spec.problem.levels, *(fixed[:, spec.count :].max(axis=0) + 1).tolist()]
        most = min(spec.problem.max_replicates or UNBOUNDED, UNBOUNDED)
        size = task.runs // layout.whole_plots if layout.hard else 1
        self._space = _core.DesignSpace(
            levels, fixed, spec.count, spec.conditions.forbidden, most, layout.hard, size
        )
        columns = model.functions(blocks)
        ideal = np.log(model.ideal(*self._empty[:3], layout.hard, layout.variance_ratio)).sum()
        self._heat = 2 if isinstance(criterion, Imbalance) else 1
        weights, margins, costs, priorities = np.empty((0, 0)), [], [_REPEAT], [_REPEAT]
        if isinstance(criterion, Imbalance):
            margins, costs, priorities = (
                criterion.margins,
                criterion.costs(),
                criterion.priorities(),
            )
            ideal += len(columns) * math.log(criterion.floor * (1 + 1e-4))
        elif (own := criterion.weights()) is not None:
            weights = np.pad(own, (0, len(columns) - model.size))
        self._aim = _core.Aim(
            len(levels), columns, layout.variance_ratio, weights, ideal, margins, costs, priorities
        )
        # A visit prices each change of one level, by the columns and the margins that it touches.
        touched = np.bincount([j for column in columns for j, _ in column], minlength=len(levels))
        tables = np.bincount([j for margin in margins for j in margin], minlength=len(levels))
        change = 25 + 4 * touched + touched**2 / 2 + 6 * tables + 3 * len(spec.conditions.forbidden)
        visit = (np.minimum(levels, 7) - 1)[: spec.count] @ change[: spec.count] + len(
            columns
        ) ** 2 / 3
        is_bound = bool(spec.conditions.forbidden or spec.problem.max_replicates)
        moves = (
            1
            + (len(levels) > spec.count or bool(margins))
            + is_bound
            + (len(layout.hard) + 1) / 2 * bool(layout.hard)
        )
        self._sweep = visit * moves * (1 + bool(len(weights))) * max(task.runs - len(spec.made), 1)
        # These have more local optima than D alone, with no groups.
        self._patience = 2 if len(weights) or len(levels) > spec.count or max(levels) > 2 else 1

    def until_they_agree(self, effort: float) -> Iterator[Candidate]:
        """Longer and longer exchanges, as long as few of them end equally well."""
        if self._task.runs < self._spec.runs_for_the_model:  # only to say which effects are lost
            effort = 0
        patience, afforded = self._patience, _WORK / _STARTS / self._sweep
        usual = min(max(_SWEEPS * patience**2, afforded / 5), afforded * patience)
        longest = effort * min(usual, 60 * self._task.runs)
        scores: list[float] = []
        for sweeps in (min(longest / 16, self._task.runs), longest / 6, longest):
            found = sorted(self._run([None] * _STARTS, sweeps), key=lambda pair: pair[0])
            yield from (candidate for _, candidate in found[:1])
            scores = sorted([*scores, *(score for score, _ in found)])
            if len(scores) >= _AGREEING and scores[_AGREEING - 1] < scores[0] + 1e-7:
                return

    def once(self, effort: float, start: Candidate | None = None) -> Iterator[Candidate]:
        sweeps = effort * min(_WORK / _STARTS / self._sweep, 30 * self._task.runs)
        return (
            candidate
            for _, candidate in self._run(([start, None, None] * _STARTS)[:_STARTS], sweeps)
        )

    def _run(self, starts: list[Candidate | None], sweeps: float) -> list[tuple[float, Candidate]]:
        task, count, exchanges = self._task, self._spec.count, []
        for k, start in enumerate(starts):
            table = self._start(start)
            hot = _HOT[k % len(_HOT)] * self._heat
            exchanges.append(_core.Exchange(table, hot, _COLD, math.ceil(sweeps), task.seed()))
        found = _core.exchange(self._space, self._aim, exchanges, task.control)
        return [(score, self._empty._replace(runs=table[:, :count])) for score, table in found]

    def _start(self, candidate: Candidate | None) -> IntArray:
        """Its groups must be of consecutive runs."""
        table, made = self._empty.table(), len(self._spec.made)
        if candidate is not None:
            groups = candidate.table()[made:, self._spec.count :].T[::-1]
            order = np.lexsort(groups) if len(groups) else np.arange(len(table) - made)
            table[made:, : self._spec.count] = candidate.runs[made + order]
        return table


METHOD = Method(80, _applies, _work)
