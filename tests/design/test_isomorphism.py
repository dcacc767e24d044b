import itertools
import math

import numpy as np
import pytest

import orthofrac as of
from platforms import oapackage, pynauty


def relabelled(design, rng):
    levels = np.array(design.levels)
    columns = np.arange(len(levels))
    for n in set(design.levels):
        columns[levels == n] = rng.permutation(columns[levels == n])
    runs = np.column_stack([rng.permutation(levels[j])[design.array[:, j]] for j in columns])
    return of.Design(rng.permutation(runs), design.levels)


def paley(q):
    """The two-level array of q + 1 runs from the squares modulo a prime."""
    squares = {x * x % q for x in range(q)}
    return of.Design(
        [[int((i - j) % q in squares) for j in range(q)] for i in range(q)] + [[0] * q]
    )


def nauty_graph(design):
    m = len(design.levels)
    first = np.cumsum([m, *design.levels]).tolist()
    edges = {j: list(range(first[j], first[j + 1])) for j in range(m)}
    edges |= {first[-1] + i: (run + first[:-1]).tolist() for i, run in enumerate(design.array)}
    ends = itertools.pairwise([0, m, first[-1], first[-1] + len(design)])
    cells = [set(range(a, b)) for a, b in ends]
    return pynauty.Graph(first[-1] + len(design), adjacency_dict=edges, vertex_coloring=cells)


def random_designs(seed, count):
    """Few runs and levels, so that some are isomorphic; or columns of one orthogonal array."""
    rng = np.random.default_rng(seed)
    if seed % 2:
        whole = paley([11, 19, 23][seed % 3]).array
        return [of.Design(rng.permutation(whole.T)[:6].T) for _ in range(count)]
    levels = [(2, 2, 2), (3, 2, 2), (3, 3), (4, 2)][seed // 2 % 4]
    return [of.Design(rng.integers(0, levels, (5, len(levels))), levels) for _ in range(count)]


def partition(keys):
    first = {}
    return [first.setdefault(key, i) for i, key in enumerate(keys)]


@pytest.mark.parametrize("seed", range(16))
def test_isomorphism_agrees_with_nauty(seed):
    designs = random_designs(seed, 40)
    graphs = list(map(nauty_graph, designs))
    expected = partition(map(pynauty.certificate, graphs))
    assert 1 < len(set(expected)) < len(designs)
    assert partition(design.canonical() for design in designs) == expected
    assert [designs[0].is_isomorphic(d) for d in designs] == [k == 0 for k in expected]
    for design, graph in zip(designs, graphs, strict=True):
        _, mantissa, exponent, *_ = pynauty.autgrp(graph)
        copies = np.unique(design.array, axis=0, return_counts=True)[1]
        shuffles = math.prod(map(math.factorial, copies))
        assert design.automorphism_order() * shuffles == round(mantissa * 10**exponent)


@pytest.mark.parametrize("seed", [1, 3, 5])
def test_isomorphism_agrees_with_oapackage(seed):
    designs = random_designs(seed, 25)
    forms = [oapackage.reduceLMCform(oapackage.array_link(d.array.copy())) for d in designs]
    expected = partition(np.array(form).tobytes() for form in forms)
    assert partition(design.canonical() for design in designs) == expected


@pytest.mark.parametrize("seed", range(30))
def test_a_relabelling_keeps_the_canonical_form(seed):
    rng = np.random.default_rng(seed)
    levels = rng.choice([2, 2, 3, 4, 6, 30], rng.integers(1, 9)).tolist()
    design = of.Design(rng.integers(0, levels, (rng.integers(1, 40), len(levels))), levels)
    canonical = design.canonical()
    assert relabelled(design, rng).canonical() == canonical
    assert pynauty.isomorphic(nauty_graph(canonical), nauty_graph(design))


@pytest.mark.parametrize(("q", "order"), [(7, 1344), (11, 7920), (19, 171), (23, 253)])
def test_saturated_arrays(q, order):
    design = paley(q)
    assert design.strength() == 2
    assert design.automorphism_order() == order
    assert relabelled(design, np.random.default_rng(q)).is_isomorphic(design)


def test_unused_levels():
    design = of.Design([[7, 0], [299, 1], [299, 1]], [300, 2])
    assert design.automorphism_order() == math.factorial(298)
    assert design.is_isomorphic(of.Design([[1, 0], [1, 0], [2, 1]], [300, 2]))


def test_factors_may_be_listed_in_another_order():
    runs = np.array([[0, 0], [0, 1], [1, 2], [1, 2]])
    design = of.Design(runs, [2, 3])
    assert design.is_isomorphic(of.Design(runs[:, ::-1], [3, 2]))
    assert not design.is_isomorphic(of.Design(runs, [3, 3]))
    assert not design.is_isomorphic(of.Design(runs[:3], [2, 3]))


def test_the_group_depends_on_the_conditions_and_not_on_their_wording():
    full = of.Design(list(np.ndindex(2, 2, 3)))
    assert full.automorphism_order() == 48
    pairs = of.Problem([2, 2, 3], projections=[(0, 1), (0, 2), (1, 2)])
    assert full.automorphism_order(pairs) == 48
    spelt_out = of.Problem(
        [2, 2, 3], forbid=[{0: 0, 1: 0, 2: k} for k in range(3)] + [{0: 0, 1: 1}]
    )
    assert full.automorphism_order(spelt_out) == full.automorphism_order(
        of.Problem([2, 2, 3], forbid=[{0: 0}])
    )
    a, b = (
        of.Design([[0, 0, 0], [1, 0, 0]], [2, 2, 3]),
        of.Design([[0, 0, 0], [0, 1, 0]], [2, 2, 3]),
    )
    assert a.is_isomorphic(b)
    assert not a.is_isomorphic(b, of.Problem([2, 2, 3], projections=[(0,)]))


def test_a_nine_by_nine_sudoku():
    sudoku = of.sudoku(3)
    grid = np.array([[(3 * r + r // 3 + c) % 9 + 1 for c in range(9)] for r in range(9)])
    design = sudoku.from_grid(grid)
    assert design.is_isomorphic(sudoku.from_grid(10 - grid[[1, 0, 2, 6, 7, 8, 3, 4, 5]].T), sudoku)
    assert not design.is_isomorphic(sudoku.from_grid(grid[[3, 1, 2, 0, 4, 5, 6, 7, 8]]), sudoku)
    assert design.canonical(sudoku).satisfies(sudoku)
