"""Markov bases by orbits, each within --long-limit seconds."""

import numpy as np
import pytest

import orthofrac as of
from conftest import TABLES
from engines import Alone
from move_check import check_random_fibers, degrees, is_needed, on_a_face

ORBITS = "Markov bases by orbits"
REACHED = [
    ("4^3", 2),
    ("3 4 6", 2),
    ("3 5 5", 2),
    ("4 4 5", 2),
    ("4 4 6", 2),
    ("4 5 5", 2),
    ("2^6", 4),
    ("3^4", 3),
]
OPEN = [("2^6", 3)]


@pytest.mark.parametrize(("factors", "strength"), REACHED + OPEN)
def test_orbits(factors, strength, measure, threads, long_limit):
    problem = of.Problem(factors, strength=strength)
    name = factors + f", strength {strength}" * (strength != 2)

    def solve():
        try:
            return of.markov_orbits(problem, threads=threads, time_limit=long_limit, progress=False)
        except of.IncompleteError as error:
            return error.partial

    representatives, sizes = orbits = measure(solve, (ORBITS, name, "time"), long=True)
    whole = orbits.max_degree is None
    if not whole:
        TABLES[ORBITS][name]["time"].finished = False
        TABLES[ORBITS][name]["time"].seconds = long_limit
    bound = "" if whole else "at least "
    TABLES[ORBITS][name] |= {
        "moves": f"{bound}{sum(sizes.tolist()):,}",
        "orbits": f"{bound}{len(sizes):,}",
        "highest degree": f"{bound}{np.maximum(representatives, 0).sum(axis=1).max(initial=0)}",
    }
    if not whole:
        assert (factors, strength) in OPEN
        return
    margins = of.margins_matrix(problem, homogeneous=False)
    assert not (representatives @ margins.T).any()
    assert all(is_needed(move, margins) for move in representatives)
    check_random_fibers(orbits, margins, of.feasible_moves, draws=10)
    if len(problem.levels) == 3:
        face = Alone("lifting").markov_basis(of.Problem("3 4 4"))
        assert on_a_face(orbits, problem.levels, (3, 4, 4)) == degrees(face)
