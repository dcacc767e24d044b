"""What `check` calls regular, whichever level has which code."""

import itertools
import math

import numpy as np
import pytest

import orthofrac as of
from orthofrac._base.control import Control
from orthofrac._design.regularity import regularity

GROUPS = {
    2: [(2,)],
    3: [(3,)],
    4: [(4,), (2, 2)],
    5: [(5,)],
    6: [(6,)],
    7: [(7,)],
    8: [(8,), (2, 4), (2, 2, 2)],
    9: [(9,), (3, 3)],
}


def shuffled(runs, rng):
    columns = [rng.permutation(column.max() + 1)[column] for column in np.transpose(runs)]
    return rng.permutation(np.column_stack(columns))


def verdict(runs):
    lines = of.report(of.Design(runs)).split("\n")
    return next(line for line in lines if line.startswith("regular:")).split(maxsplit=1)[1]


def random_subgroup(levels, rng):
    groups = [GROUPS[n][rng.integers(len(GROUPS[n]))] for n in levels]
    moduli = np.concatenate(groups)
    members = np.zeros((1, len(moduli)), int)
    while len(members) < 2 * max(levels):
        multiples = np.arange(math.lcm(*moduli))[:, None] * rng.integers(moduli)
        members = np.unique(
            (members[:, None] + multiples).reshape(-1, len(moduli)) % moduli, axis=0
        )
    parts = np.split(members.T, np.cumsum([len(group) for group in groups])[:-1])
    return np.column_stack(
        [np.ravel_multi_index(part, group) for part, group in zip(parts, groups, strict=True)]
    )


def by_every_order(runs):
    """Tries every order of each factor's levels, in each group."""
    points = np.unique(runs, axis=0)
    choices = []
    for column in points.T:
        column = np.unique(column, return_inverse=True)[1]
        n, sums = column.max() + 1, {}
        for group, order in itertools.product(GROUPS[n], itertools.permutations(range(n))):
            digits = np.array(np.unravel_index(np.array(order)[column], group))
            total = digits[:, :, None] + digits[:, None] - digits[:, :1, None]
            table = np.argsort(order)[np.ravel_multi_index(total, group, mode="wrap")]
            sums[table.tobytes()] = table.ravel()
        choices.append((column, sums.values()))
    known = set(zip(*(column for column, _ in choices), strict=True))
    tables = itertools.product(*(sums for _, sums in choices))
    return any(known.issuperset(zip(*sums, strict=True)) for sums in tables)


def random_latin_square(n, rng):
    rows = []
    while len(rows) < n:
        row = rng.permutation(n)
        rows += [row] * all((row != other).all() for other in rows)
    return np.array([(i, j, rows[i][j]) for i in range(n) for j in range(n)])


@pytest.mark.parametrize(
    ("factors", "runs"),
    [("4^5", 16), ("4 2^4", 8), ("8^4", 64), ("8 4^3 2^2", 32), ("9^4", 81), ("9 3^4", 27)],
)
def test_a_regular_fraction_of_prime_power_levels(factors, runs):
    design = of.find(of.Problem(factors), runs, regular=True, seed=0)
    assert verdict(design.array) == "yes"
    assert verdict(shuffled(design.array, np.random.default_rng(0))) == "yes"


@pytest.mark.parametrize("seed", range(30))
def test_any_subgroup_is_regular_in_any_order(seed):
    rng = np.random.default_rng(seed)
    kinds = [[2, 4, 8], [3, 9], [5], [7], [2, 3, 4, 6]][seed % 5]
    runs = random_subgroup(rng.choice(kinds, rng.integers(4, 7)).tolist(), rng)
    assert regularity(shuffled(runs, rng), Control()) is True


@pytest.mark.parametrize("seed", range(30))
def test_against_every_order_of_the_levels(seed):
    rng = np.random.default_rng(seed)
    runs = random_latin_square(4 + seed % 2, rng)
    if seed % 4 == 0:  # one more factor, from the levels of the others
        halves = [rng.permutation(4)[column] % 2 for column in runs.T]
        runs = np.column_stack([runs, halves[0] ^ halves[1] ^ (halves[2] * rng.integers(2))])
    elif seed % 4 == 2:
        runs = np.column_stack([runs, random_latin_square(4, rng)[:, 2]])
    assert regularity(runs, Control()) == by_every_order(runs)


def test_a_latin_square_that_is_no_group():
    square = np.array([(i, j, i ^ j) for i in range(8) for j in range(8)])
    square[[0, 1, 8, 9], 2] ^= 1
    assert of.Design(square).strength() == 2
    assert verdict(square) == "no"


def test_equal_copies_are_regular_and_others_are_not():
    half = of.Design.from_generators("2^3", "C=AB").array
    assert verdict(np.vstack([half, half])) == "yes"
    assert verdict(np.vstack([half, half, 1 - half])) == "no"


def test_many_levels_are_never_called_irregular_without_proof():
    square = np.array([(i, j, (i + j) % 11) for i in range(11) for j in range(11)])
    assert verdict(square) == "yes"
    assert "undecided" in verdict(shuffled(square, np.random.default_rng(0)))
    square[[0, 12], 2] = square[[12, 0], 2]
    assert verdict(square) == "no"


def test_the_papers_meaning_stays():
    assert not of.find(of.Problem("4^5"), 16, regular=True, seed=0).is_regular()
