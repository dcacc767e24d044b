"""Seeded problems of the kinds on which the peers are at home, written as 4ti2 projects."""

import functools

import numpy as np
import PyNormaliz

import orthofrac as of
from timing import in_child


def polytope_cone(rng, dimension, vertices, side):
    """The facets of the cone over some random lattice points."""
    while True:
        points = np.pad(rng.integers(side + 1, size=(vertices, dimension)), ((0, 0), (0, 1)))
        points[:, -1] = 1
        if np.linalg.matrix_rank(points) > dimension:
            facets = np.array(PyNormaliz.Cone(cone=points.tolist()).SupportHyperplanes())
            return {".mat": facets, ".rel": [">"] * len(facets), ".sign": [0] * (dimension + 1)}


def hilbert_problems():
    rng = np.random.default_rng(0)
    for dimension, sides in {4: (6, 20), 5: (4, 12), 6: (3, 8), 7: (2, 5)}.items():
        for side in sides:
            for vertices in (dimension + 2, 10, 12):
                name = f"polytope of {vertices} points in [0, {side}]^{dimension}"
                yield name, polytope_cone(rng, dimension, vertices, side)
    for rows, columns, most in [
        (1, 3, 10**6),
        (1, 5, 1000),
        (1, 7, 60),
        (2, 6, 60),
        (3, 8, 9),
        (5, 11, 3),
    ]:
        matrix = rng.integers(-most, most + 1, (rows, columns))
        matrix[:, -1] = -matrix[:, :-1].sum(axis=1)  # so that there is a positive solution
        yield f"{rows} × {columns} matrix, entries to {most:,}", {".mat": matrix}


def markov_problems():
    rng = np.random.default_rng(0)
    yield "coins of 1 to 500", {".mat": [[1, 2, 5, 10, 20, 50, 100, 200, 500]]}
    yield "the row 1 2 3 5000", {".mat": [[1, 2, 3, 5000]]}
    for columns in (4, 6, 8, 10):
        for most in (10**2, 10**4, 10**5, 10**6)[: 4 - (columns == 10)] + (10**12,) * (columns < 8):
            yield (
                f"knapsack of {columns}, to {most:,}",
                {".mat": rng.integers(1, most, (1, columns))},
            )
        # Near multiples of two numbers, as in Aardal and Lenstra's hard knapsacks.
        large, small = rng.integers(1, 11, columns), rng.integers(-10, 11, columns)
        row = large * rng.integers(10**4, 2 * 10**4) + small * rng.integers(1, 10**3)
        yield f"knapsack of {columns}, near a plane", {".mat": [row]}
    for rows, columns, most in [(2, 6, 1000), (2, 8, 100), (3, 8, 50), (3, 10, 12), (5, 12, 3)]:
        matrix = rng.integers(0, most + 1, (rows, columns)) + np.eye(rows, 1, dtype=int)
        yield f"{rows} × {columns} matrix, entries to {most:,}", {".mat": matrix}
    for levels in ("3 3 10", "3 3 40", "4 4 12", "2 5 30"):
        problem = of.Problem(levels, strength=0, projections=[(0, 2), (1, 2)])
        name = f"{levels}, two factors independent given the third"
        yield name, {".mat": of.margins_matrix(problem, homogeneous=False)}


@functools.cache
def problems(job):
    """The files of each, by their endings. Once Normaliz has run in a process, it hangs in the
    children that are forked from it; so it runs in one."""
    draw = {"hilbert": hilbert_problems, "markov": markov_problems}[job]
    return in_child(lambda: dict(draw()), 60).answer


def write_project(files, folder):
    for suffix, entries in files.items():
        rows = np.atleast_2d(entries)
        lines = [rows.shape, *rows.tolist()]
        text = "".join(" ".join(map(str, line)) + "\n" for line in lines)
        (folder / f"project{suffix}").write_text(text)
    return folder / "project"
