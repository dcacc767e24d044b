"""From equations to moves: the native engine's race as a job, or 4ti2."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .. import _core
from .._base.arguments import UNBOUNDED, IntArray
from .._base.control import Control
from .._jobs.drive import Driver
from .._jobs.spec import JobSpec
from .._problem.problem import Problem
from .race import problem_group

ONLY: str | None = None
"""The tests put in its place the name of one entrant."""


class MoveSystem(NamedTuple):
    """As the core's. Checkpoints hold a hash of the fields, in this order."""

    rows: IntArray
    generate: bool = False
    targets: tuple[int, ...] = ()
    max_degree: int = UNBOUNDED
    most: int = UNBOUNDED

    def bounded(self, points: int, most: int) -> "MoveSystem":
        """A slack for each point turns its bound into an equation (the Lawrence lifting)."""
        rows, columns = self.rows.shape
        ties = [np.eye(points, columns, dtype=np.int64), np.eye(points, dtype=np.int64)]
        return self._replace(
            rows=np.block([[self.rows, np.zeros((rows, points), np.int64)], ties]),
            targets=self.targets and self.targets + (most,) * points,
            max_degree=min(2 * self.max_degree, UNBOUNDED),
            most=most,
        )


def _new_race(
    system: MoveSystem, symmetry: tuple[object, ...] | None, only: str | None, *, control: Control
) -> _core.MarkovRace:
    group = None if symmetry is None else problem_group(symmetry, system.rows.shape[1], control)
    entrant = None if only is None else getattr(_core.MarkovEntrant, only)
    return _core.MarkovRace(_core.MoveSystem(*system), group, entrant, control)


@dataclass
class Solver:
    worker: str | None
    driver: Driver
    control: Control
    describe: Callable[[], str]

    def race(
        self, system: MoveSystem, symmetry: tuple[object, ...] | None = None
    ) -> tuple[_core.MarkovRace | None, bool]:
        """The race, unless a limit came before it was set up; and whether it has ended."""
        spec = JobSpec(_new_race, (system, symmetry, ONLY), self.describe)
        return self.driver.drive(spec, lambda _: None, self.control)

    def moves(self, system: MoveSystem) -> IntArray:
        if self.worker is not None:
            moves = _core.markov_by_4ti2(system.rows, self.worker, self.control)
            degrees = np.maximum(moves, 0).sum(axis=1, dtype=float)
            return moves if system.max_degree == UNBOUNDED else moves[degrees <= system.max_degree]
        race, complete = self.race(system)
        if race is None or not complete:
            raise self.control.incomplete("the Markov basis", None)
        return race.moves(self.control)


def bound_of(problem: Problem) -> int:
    return min(problem.max_replicates or UNBOUNDED, UNBOUNDED)
