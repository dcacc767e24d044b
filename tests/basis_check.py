"""Checks of a Hilbert basis that share no code with the engines: NumPy, and OR-Tools' CP-SAT."""

import itertools
import math

import numpy as np
from ortools.sat.python import cp_model


def margins(levels, strength):
    """Rows R and counts k such that the designs of N runs are the solutions of k R y = N."""
    points = np.indices(levels).reshape(len(levels), -1)
    rows = []
    for factors in map(list, itertools.combinations(range(len(levels)), strength)):
        shape = np.take(levels, factors)
        cells = np.ravel_multi_index(tuple(points[factors]), shape)
        rows += [math.prod(shape) * (cells == cell) for cell in range(math.prod(shape))]
    return np.array(rows)


def swaps(levels):
    """Permutations of the points that generate all relabellings of levels and like factors."""
    numbers = np.arange(math.prod(levels)).reshape(levels)
    for j, count in enumerate(levels):
        yield np.take(numbers, [1, 0, *range(2, count)], j).ravel()
        if count > 2:
            yield np.roll(numbers, 1, j).ravel()
        if j > 0 and levels[j - 1] == count:
            yield numbers.swapaxes(j - 1, j).ravel()


def orbit(element, generators):
    seen = {element.tobytes()}
    fresh = element[None]
    while len(fresh):
        images = {row.tobytes() for g in generators for row in fresh[:, g]} - seen
        seen |= images
        fresh = np.frombuffer(b"".join(images), element.dtype).reshape(-1, len(element))
    return np.frombuffer(b"".join(seen), element.dtype).reshape(-1, len(element))


def solution(rows, upper, fewest, most):
    """A design under `upper` with a number of runs in that range, or None if there is none."""
    model = cp_model.CpModel()
    counts = [model.new_int_var(0, int(bound), "") for bound in upper]
    step = math.lcm(*rows.max(axis=1).tolist())
    if -(-fewest // step) > most // step:
        return None
    units = model.new_int_var(-(-fewest // step), most // step, "")
    for row in rows:
        model.add(sum(itertools.compress(counts, row)) == step // int(row.max()) * units)
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    status = solver.solve(model)
    assert status in (cp_model.OPTIMAL, cp_model.INFEASIBLE)
    return np.array([solver.value(y) for y in counts]) if status == cp_model.OPTIMAL else None


def sparse_design(rows, runs, rng):
    """Points are shut in a random order, where a design remains. Such designs have few parts, and
    so test the large elements."""
    upper = np.full(rows.shape[1], runs)
    design = solution(rows, upper, runs, runs)
    for point in rng.permutation(len(upper))[: rng.integers(len(upper) // 4, len(upper))]:
        upper[point] = 0
        other = design if design[point] == 0 else solution(rows, upper, runs, runs)
        if other is None:
            upper[point] = runs
        else:
            design = other
    return design


def check_basis(levels, strength, representatives, sizes, draws):
    """Asserts that the orbits are distinct and of these sizes, that their elements are irreducible
    designs, and that `draws` random designs of each of five sizes are sums of them."""
    rows, generators = margins(levels, strength), list(swaps(levels))
    assert representatives.max() < 256
    orbits = [orbit(element, generators) for element in representatives.astype(np.uint8)]
    assert list(map(len, orbits)) == sizes.tolist()
    assert len({max(map(bytes, elements)) for elements in orbits}) == len(orbits)
    for element in representatives:
        assert (rows @ element == element.sum()).all()
        assert solution(rows, element, 1, int(element.sum()) // 2) is None

    basis = np.asfortranarray(np.concatenate(orbits))
    rng = np.random.default_rng(0)
    least, largest = (int(f(representatives.sum(axis=1))) for f in (min, max))
    for runs in (least, 2 * least, 3 * least, largest + least, 4 * largest):
        for _ in range(draws):
            rest, inside = sparse_design(rows, runs, rng), basis
            while rest.any():
                inside = inside[(inside <= rest).all(axis=1)]
                assert len(inside), f"{rest} holds no element"
                rest = rest - inside[rng.integers(len(inside))]
    return basis
