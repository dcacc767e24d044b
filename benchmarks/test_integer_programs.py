"""What `find` gains from its integer programs, and whether another solver would gain more."""

import contextlib
import math
from collections import Counter

import numpy as np
import pytest
from ortools.sat.python import cp_model
from scipy.optimize import milp

import orthofrac as of
from conftest import TABLES
from orthofrac import _core
from orthofrac._find.methods import integer_program
from published import MIXED, STRENGTH_2, STRONGER
from timing import OURS

SECONDS = 4
OWN = _core.solve_in_integers


def restricted_request(seed):
    rng, levels = np.random.default_rng(seed), [1]
    while not 8 <= math.prod(levels) <= 2000:
        levels = rng.choice([2, 2, 2, 2, 3, 3, 4], rng.integers(3, 9)).tolist()

    def some(count):
        return sorted(rng.permutation(len(levels))[:count].tolist())

    strength, conditions, options = int(rng.choice([1, 2, 2, 2, 2, 3])), {}, {}
    every = "forbid", "forbid", "interactions", "distinct", "include", "blocks", "split"
    kinds = rng.choice(every, rng.integers(1, 3))
    if "forbid" in kinds:
        sets = [some(strength + rng.integers(1, 3)) for _ in range(rng.integers(1, 5))]
        conditions["forbid"] = [{j: int(rng.integers(levels[j])) for j in own} for own in sets]
    if "interactions" in kinds:
        conditions["interactions"] = [some(2) for _ in range(rng.integers(1, 4))]
    if "distinct" in kinds:
        conditions["max_replicates"] = 1
    problem = of.Problem(levels, strength=strength, **conditions)
    if "include" in kinds:
        allowed = problem.points()[problem.allowed()]
        options["include"] = rng.permutation(allowed)[: rng.integers(2, 9)]
    elif "split" in kinds:
        options["hard_to_change"] = some(1)
    if "blocks" in kinds:
        options["blocks"] = int(rng.integers(2, 5))
    return problem, options


def published_requests():
    for strength, runs, factors in dict.fromkeys([*STRENGTH_2, *STRONGER, *MIXED]):
        problem = of.Problem(factors, strength=strength)
        if math.prod(problem.levels) <= integer_program._MOST_POINTS:
            yield problem, {"runs": runs}


def seconds_for(work):
    """About as long as ours takes for so much."""
    return 0.02 * work / integer_program._WORK


def by_cp_sat(equations, targets, lower, upper, work, seed, control):
    model, solver = cp_model.CpModel(), cp_model.CpSolver()
    counts = [model.new_int_var(*ends, "") for ends in zip(lower, upper, strict=True)]
    for row, target in zip(equations, targets, strict=True):
        used = np.flatnonzero(row)
        total = cp_model.LinearExpr.weighted_sum([counts[j] for j in used], row[used].tolist())
        model.add(total == target)
    solver.parameters.num_workers, solver.parameters.random_seed = 1, seed % 2**31
    solver.parameters.max_deterministic_time = seconds_for(work)
    solver.parameters.max_time_in_seconds = max(control.seconds_left(), 0.01)
    status = solver.solve(model)
    found = status in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    return list(map(solver.value, counts)) if found else None, status == cp_model.INFEASIBLE


def by_highs(equations, targets, lower, upper, work, seed, control):
    """Its clock runs about four times as fast as CP-SAT's deterministic one."""
    result = milp(
        np.zeros(len(lower)),
        integrality=1,
        bounds=(lower, upper),
        constraints=(equations, targets, targets),
        options={"time_limit": max(min(4 * seconds_for(work), control.seconds_left()), 0.01)},
    )
    return None if result.x is None else np.rint(result.x).astype(int).tolist(), result.status == 2


SOLVERS = {OURS: OWN, "CP-SAT": by_cp_sat, "HiGHS": by_highs, "none": lambda *_: (None, False)}
SAMPLES = {
    "seeded": lambda: map(restricted_request, range(1000, 1300)),
    "published": published_requests,
}


def outcome(problem, options, threads):
    """The runs, and whether the answer is proved. Less is better."""
    limits = {"time_limit": SECONDS, "thorough": False, "threads": threads, "progress": False}
    with contextlib.suppress(of.IncompleteError):
        try:
            design = of.find(problem, seed=0, **limits, **options)
        except of.InfeasibleError:
            return math.inf, False
        return len(design), not design.size_proved_minimal
    return math.inf, True


@pytest.mark.parametrize("sample", SAMPLES)
def test_solvers(sample, threads, monkeypatch):
    asked, outcomes, requests = [], {name: [] for name in SOLVERS}, list(SAMPLES[sample]())
    for request in requests:
        asked.clear()
        for name, solver in SOLVERS.items():
            monkeypatch.setattr(
                _core, "solve_in_integers", lambda *given, f=solver: asked.append(1) or f(*given)
            )
            result = outcome(*request, threads)
            if not asked:
                break
            outcomes[name].append(result)
    for name, results in outcomes.items():
        if not results and name != OURS:
            continue
        pairs = list(zip(results, outcomes[OURS], strict=False))
        assert all(
            theirs[0] >= runs
            for theirs, (runs, is_open) in pairs
            if sample == "seeded" and not is_open
        )
        tally = Counter((theirs > ours) - (theirs < ours) for theirs, ours in pairs)
        TABLES["Integer programs"][f"{len(requests)} {sample} requests, {name}"] = {
            "pose one": len(results),
            "with a design": sum(runs < math.inf for runs, _ in results),
            "proved least or impossible": sum(not is_open for _, is_open in results),
            "better than ours": tally[-1],
            "worse": tally[1],
        }
