"""The public calls, with one of their engines alone."""

from orthofrac._base.control import Control
from orthofrac._bases import hilbert, markov
from orthofrac._bases.moves import Solver
from orthofrac._fibers import classes, count, sample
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


class Only:
    """The calls for the designs of one size, with just the named exact methods and moves.

    The methods are "classes", "slices", "series" and "tight". `switches` are the other fields of
    `Methods`.
    """

    def __init__(self, *names, **switches):
        entrants = {name: name in names for name in ("classes", "slices", "series", "tight")}
        self.methods = count.Methods(**entrants, **switches)
        self.moves = frozenset(names) - set(entrants)
        assert self.moves <= sample.MOVES

    def count_designs(self, problem, runs, checkpoint=None, executor=None, **options):
        with Control(**options) as control:
            driver = Driver(checkpoint, executor)
            return count.count_of(problem, runs, driver, control, self.methods)

    def isomorphism_classes(self, problem, runs, **options):
        with Control(**options) as control:
            level_sets = self.methods.level_sets
            return classes.classes_of(
                problem, runs, Driver(None, None), control, level_sets=level_sets
            )

    def sample(self, problem, runs, n, threads=None, **options):
        options |= {"method": "chain" if self.moves else "exact", "moves": self.moves}
        with Control(threads=threads) as control:
            return sample.draws_of(problem, runs, n, control, methods=self.methods, **options)
