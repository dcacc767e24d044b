"""How long after its time limit each long call ends."""

import functools
import itertools
import warnings

import numpy as np
import pytest

import orthofrac as of
from conftest import TABLES
from timing import Timing

P = of.Problem
CHAIN = [(j, j + 1) for j in range(99)]


@functools.cache
def many_runs():
    return of.Design(np.random.default_rng(0).integers(5, size=(200_000, 10)))


def some_forbidden(count):
    return [dict.fromkeys(range(j, j + 4), j % 2) for j in range(count)]


CALLS = {
    "`find`": [
        lambda **o: of.find(P("10^5"), 100, **o),
        lambda **o: of.find(P("2^20 3"), 60_000, **o),
        lambda **o: of.find(P("2^1000"), **o),
        lambda **o: of.find(P("2^12", strength=4, max_replicates=1), 144, **o),
        lambda **o: of.find(P("2^12", strength=3, forbid=some_forbidden(8)), **o),
        lambda **o: of.find(P("2^100", interactions=CHAIN), **o),
        lambda **o: of.find(P("2^30", strength=5), **o),
        lambda **o: of.find(P("6^9 5^9 2^9"), 1999, nearly=True, **o),
        lambda **o: of.find(P("3^20 2^20"), blocks=3, **o),
        lambda **o: of.find(P("2^25", interactions="all"), 400, criterion="D", **o),
        lambda **o: of.find(P("2^10"), 1024, blocks=16, **o),
    ],
    "`run_sizes`": [lambda **o: of.run_sizes(P("2^9 3^9 6"), 10**6, **o)],
    "`isomorphism_classes` and `isomorphism_series`": [
        lambda **o: of.isomorphism_classes(P("2^10"), 24, **o),
        lambda **o: of.isomorphism_classes(P("2^100", interactions=CHAIN), 256, **o),
        lambda **o: of.isomorphism_series(P("2^9"), 32, **o),
    ],
    "`count_designs`": [
        lambda **o: of.count_designs(P("10^3"), 100, **o),
        lambda **o: of.count_designs(P("2^9", interactions=[(0, 1)]), 32, **o),
    ],
    "`enumerate_designs` and `iter_designs`": [
        lambda **o: of.enumerate_designs(P("2^5"), 56, **o),
        lambda **o: sum(map(len, of.iter_designs(P("2^15"), 16, **o))),
    ],
    "`hilbert_basis` and `hilbert_orbits`": [
        lambda **o: of.hilbert_basis(P("2^6"), **o),
        lambda **o: of.hilbert_orbits(P("2^6", strength=3), **o),
        lambda **o: of.hilbert_basis(P("2^12", strength=3), **o),
        lambda **o: of.hilbert_basis(np.random.default_rng(0).integers(-3, 4, (6, 40)), **o),
    ],
    "`markov_basis`": [
        lambda **o: of.markov_basis(P("2^7"), **o),
        lambda **o: of.markov_basis(P("2^11", max_replicates=1), **o),
        lambda **o: of.markov_basis(P("2^7"), engine="4ti2", **o),
    ],
    "`sample` and `walk`": [
        lambda **o: of.sample(P("10^3"), 100, 1, method="exact", **o),
        lambda **o: of.sample(P("16^4"), 256, 10_000, method="chain", **o),
        lambda **o: of.walk(np.ones(64, int), np.diff(np.eye(64, dtype=int), axis=0), 10**7, **o),
    ],
    "`Design.gwlp` and `generalized_resolution`": [
        lambda **o: many_runs().gwlp(**o),
        lambda **o: many_runs().generalized_resolution(**o),
    ],
}
LIMITS = [0.5, 3]
LONG = {"`isomorphism_classes` and `isomorphism_series`": 20}
"""The first of these calls also gets a limit by which it has found millions."""


def overrun(call, seconds, threads):
    def limited():
        try:
            with warnings.catch_warnings(action="ignore", category=of.ConnectivityWarning):
                return call(time_limit=seconds, threads=threads, progress=False)
        except of.IncompleteError as error:
            return error.partial

    return Timing.of(limited).seconds - seconds


@pytest.mark.parametrize("name", CALLS)
def test_overrun(name, threads):
    many_runs()
    trials = list(itertools.product(CALLS[name], LIMITS))
    trials += [(CALLS[name][0], LONG[name])] if name in LONG else []
    overruns = [overrun(call, seconds, threads) for call, seconds in trials]
    print(np.round(overruns, 2))
    TABLES["Past the time limit"][name] = {
        "trials": len(trials),
        "longest overrun": Timing(max(0, *overruns)),
    }


def longest_silence(problem, threads):
    """A call reports when it looks at the clock, so a limit in this stretch would be overrun."""
    reports = []
    with pytest.raises(of.IncompleteError):
        of.markov_basis(problem, time_limit=15, threads=threads, progress=reports.append)
    return np.diff([report.elapsed for report in reports]).max()


def test_worst_moment(threads):
    problems = [P("2^2 4 5"), P("2 3^2 5"), P("3^4"), P("2 3 4^2", max_replicates=1)]
    TABLES["Past the time limit"]["`markov_basis`, at the worst moment"] = {
        "trials": len(problems),
        "longest overrun": Timing(max(longest_silence(problem, threads) for problem in problems)),
    }
