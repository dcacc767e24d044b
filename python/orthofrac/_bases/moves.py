"""From equations to moves: the native engine's race as a job, or 4ti2."""

import contextlib
import functools
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from .. import _core
from .._base.arguments import UNBOUNDED, IntArray
from .._base.control import Control
from .._errors import IncompleteError
from .._jobs.drive import Driver
from .._jobs.spec import JobSpec
from .._problem.components import Components
from .._problem.problem import Problem
from .race import problem_group

_COMPONENT_SECONDS = 2.0
"""A problem's components get no more, since a checkpoint does not hold that work."""


class MoveSystem(NamedTuple):
    """As the core's. Checkpoints hold a hash of the fields, in this order."""

    rows: IntArray
    generate: bool = False
    targets: tuple[int, ...] = ()
    max_degree: int = UNBOUNDED
    most: int = UNBOUNDED

    @classmethod
    def sized(cls, equations: IntArray, max_degree: int) -> "MoveSystem":
        """For the moves that keep the size, which cyclotomic rows alone leave free."""
        ones = np.ones(equations.shape[1], np.int64)
        return cls(np.vstack([equations, ones]), max_degree=max_degree)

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


def _short_race(*arguments: Any, degree: int, control: Control) -> _core.MarkovRace:
    race = _new_race(*arguments, control=control)
    race.end_at(degree)
    return race


def _new_sum(system: MoveSystem, *_: None, degree: int | None, control: Control) -> _core.MarkovSum:
    return _core.MarkovSum(_core.MoveSystem(*system), degree, control)


def needed_degree(problem: Problem, max_degree: int, control: Control) -> int | None:
    """A bound on the degree of the moves needed up to `max_degree`, if the problem's components
    soon give one. docs/proofs.md has the argument."""
    if bound_of(problem) < UNBOUNDED or len((components := Components(problem)).factors) == 1:
        return None
    solver, degree = Solver(None, Driver(None, None), control), 2
    with (
        control.limited(min(_COMPONENT_SECONDS, control.seconds_left() / 4)),
        contextlib.suppress(IncompleteError),
    ):
        every = map(components.equations, components.factors)
        for equations in {(rows.shape, rows.tobytes()): rows for rows in every}.values():
            race, complete = solver.race(MoveSystem.sized(equations, max_degree))
            if race is None or not complete:
                return None
            moves, _ = race.orbits(control)
            degree = int(np.maximum(moves, 0).sum(axis=1).max(initial=degree))
        return degree
    return None


@dataclass(frozen=True)
class Solver:
    worker: str | None
    driver: Driver
    control: Control
    only: str | None = None
    """The name of an entrant that is to do all the work alone."""
    describe: Callable[[], str] = str
    problem: Problem | None = None
    """If the moves are those of all its fibers that keep the size."""

    def race(
        self, system: MoveSystem, symmetry: tuple[object, ...] | None = None
    ) -> tuple[_core.MarkovRace | None, bool]:
        """The race, unless a limit came before it was set up; and whether it has ended."""
        degree = self._degree(system)
        make = _new_race if degree is None else functools.partial(_short_race, degree=degree)
        spec = JobSpec(make, (system, symmetry, self.only), self.describe)
        return self.driver.drive(spec, lambda _: None, self.control)

    def _degree(self, system: MoveSystem) -> int | None:
        if self.problem is None or self.only is not None:
            return None
        return needed_degree(self.problem, system.max_degree, self.control)

    def moves(self, system: MoveSystem) -> IntArray:
        if self.worker is not None:
            moves = _core.markov_by_4ti2(system.rows, self.worker, self.control)
            degrees = np.maximum(moves, 0).sum(axis=1, dtype=float)
            return moves if system.max_degree == UNBOUNDED else moves[degrees <= system.max_degree]
        race: _core.MarkovRace | _core.MarkovSum | None
        if self.only is None:
            make = functools.partial(_new_sum, degree=self._degree(system))
            spec = JobSpec(make, (system, None, None), self.describe)
            race, complete = self.driver.drive(spec, lambda _: None, self.control)
        else:
            race, complete = self.race(system)
        if race is None or not complete:
            raise self.control.incomplete("the Markov basis", None)
        return race.moves(self.control)


def bound_of(problem: Problem) -> int:
    return min(problem.max_replicates or UNBOUNDED, UNBOUNDED)


def forbidden_rows(problem: Problem) -> IntArray:
    """An equation for each forbidden point, which holds it at 0."""
    allowed = problem.allowed()
    return np.array(np.flatnonzero(~allowed)[:, None] == np.arange(len(allowed)), np.int64)
