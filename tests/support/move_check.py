"""Checks of a Markov basis of tables with margins, by code that shares nothing with the engine."""

import itertools
from collections import Counter
from fractions import Fraction
from math import comb, prod

import numpy as np


def fiber_of(point, margins, most=3000):
    """All points with the same margins, which must be 0/1 rows; None if over `most`."""
    columns = [np.flatnonzero(column) for column in margins.T]
    found = []

    def place(counts, left, allowed):
        if len(found) > most:
            return
        if not left.any():
            found.append(counts)
            return
        allowed = allowed & ~margins[left == 0].any(axis=0)
        choices = np.where(left > 0, margins @ allowed, len(allowed) + 1)
        for p in np.flatnonzero(margins[choices.argmin()] * allowed):
            more, rest = counts.copy(), left.copy()
            more[p] += 1
            rest[columns[p]] -= 1
            place(more, rest, allowed)
            allowed = allowed.copy()
            allowed[p] = False

    place(np.zeros_like(point), margins @ point, np.ones(len(point), bool))
    return np.array(found) if len(found) <= most else None


def parts_of(points):
    """A label for each point. Two points that share a cell are joined by lower degrees."""
    linked = (points > 0) @ (points > 0).T
    labels = np.arange(len(points))
    while not np.array_equal(labels, least := np.where(linked, labels, len(points)).min(axis=1)):
        labels = least
    return labels


def is_needed(move, margins):
    """Whether the moves of lower degree leave its two ends apart."""
    points = fiber_of(np.maximum(move, 0), margins)
    ends = [(points == np.maximum(sign * move, 0)).all(axis=1).argmax() for sign in (1, -1)]
    return len(set(parts_of(points)[ends])) == 2


def degrees(moves, weights=None):
    counts = Counter()
    for move, weight in zip(
        moves, np.ones(len(moves), int) if weights is None else weights, strict=True
    ):
        counts[int(np.maximum(move, 0).sum())] += int(weight)
    return counts


def used_levels(move, levels):
    return [len(set(axis)) for axis in np.nonzero(move.reshape(levels))]


def on_a_face(orbits, levels, smaller):
    """How many moves of each degree lie in the leading levels, for the full group of a table.

    An orbit's moves use each set of levels of the right sizes equally often.
    """
    counts = Counter()
    for move, size in zip(*orbits, strict=True):
        used = used_levels(move, levels)
        orders = [
            p
            for p in itertools.permutations(range(len(levels)))
            if [levels[j] for j in p] == list(levels)
        ]
        share = sum(
            prod(
                Fraction(comb(k, used[j]), comb(n, used[j]))
                for j, k, n in zip(p, smaller, levels, strict=True)
            )
            for p in orders
        )
        counts[int(np.maximum(move, 0).sum())] += int(size) * share / len(orders)
    return +counts


def check_random_fibers(orbits, margins, feasible_moves, draws, seed=0):
    """Near each representative's fiber, the basis must connect whole fibers."""
    rng, checked = np.random.default_rng(seed), 0
    for _ in range(draws):
        start = np.maximum(orbits[0][rng.integers(len(orbits[0]))], 0)
        np.add.at(start, rng.integers(len(start), size=rng.integers(1, 5)), 1)
        if (points := fiber_of(start, margins, 300)) is None:
            continue
        seen, open_ = {tuple(start)}, [start]
        while open_ and len(seen) < len(points):
            here = open_.pop()
            new = set(map(tuple, here + feasible_moves(here, orbits))) - seen
            seen |= new
            open_ += map(np.array, new)
        assert seen == set(map(tuple, points))
        checked += 1
    assert checked > draws / 3
