"""The calls for bases, with one entrant of the native engine alone."""

from orthofrac._base.control import Control
from orthofrac._bases import hilbert, markov
from orthofrac._bases.moves import Solver
from orthofrac._jobs.drive import Driver

_LIMITS = "time_limit", "threads", "progress", "memory_limit"


class Alone:
    """Its methods take the arguments of the public functions of the same names.

    `lineup` is an entrant's name, and for a descent perhaps the elements at which its sweep ends.
    """

    def __init__(self, *lineup):
        self.name, self.lineup = lineup[0], lineup

    def hilbert_basis(self, system, **options):
        return self._hilbert(hilbert.basis_of, system, **options)

    def hilbert_orbits(self, problem, **options):
        return self._hilbert(hilbert.orbits_of, problem, **options)

    def markov_basis(self, system, **options):
        return self._markov(markov.moves_of, system, **options)

    def markov_orbits(self, problem, **options):
        return self._markov(markov.move_orbits_of, problem, **options)

    def _hilbert(self, function, system, checkpoint=None, executor=None, **options):
        with Control(*[options.pop(name, None) for name in _LIMITS]) as control:
            driver = Driver(checkpoint, executor)
            return function(system, None, driver, control, lineup=self.lineup, **options)

    def _markov(self, function, system, checkpoint=None, executor=None, **options):
        with Control(*[options.pop(name, None) for name in _LIMITS]) as control:
            solver = Solver(None, Driver(checkpoint, executor), control, only=self.name)
            return function(system, solver, **options)
