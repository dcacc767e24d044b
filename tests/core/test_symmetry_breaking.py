"""Leaders, greatest images and the sign search, against groups that are listed in full."""

import itertools

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st
from orthofrac._core._probes import Group, Leader

from reference import row_set


def generated(generators):
    elements = [tuple(range(len(generators[0])))]
    seen = set(elements)
    for element in elements:
        fresh = {tuple(element[p] for p in g) for g in generators} - seen
        seen |= fresh
        elements += sorted(fresh)
    return np.array(elements)


@st.composite
def groups(draw, most_points=6):
    """All the elements, and the core's group on a random base."""
    points = st.permutations(range(draw(st.integers(2, most_points))))
    elements = generated(draw(st.lists(points, min_size=1, max_size=2)))
    return elements, Group(draw(points), elements[1:].tolist())


def leaves(leader, lower, upper, open_points, rng):
    """A backtracking search that branches on a random point at each node."""
    if (upper := leader.tightened(lower, upper)) is None:
        return
    if not open_points:
        yield tuple(lower)
        return
    point = open_points[rng.integers(len(open_points))]
    rest = [p for p in open_points if p != point]
    for value in range(upper[point] + 1):
        low, high = ([*bounds[:point], value, *bounds[point + 1 :]] for bounds in (lower, upper))
        yield from leaves(leader.decided(point, value), low, high, rest, rng)


@settings(max_examples=150)
@given(groups(), st.integers(1, 2), st.sampled_from([1, 3, 20, 10**6]), st.integers(0, 2**32))
def test_every_orbit_keeps_a_leader_and_with_full_effort_just_one(group, most, effort, seed):
    elements, chain = group
    n, rng = elements.shape[1], np.random.default_rng(seed)
    found = list(leaves(Leader(chain, effort), [0] * n, [most] * n, list(range(n)), rng))
    orbits = [row_set(np.array(vector)[elements]) for vector in found]
    assert set().union(*orbits) == set(itertools.product(range(most + 1), repeat=n))
    if effort == 10**6:
        assert sum(map(len, orbits)) == (most + 1) ** n


@settings(max_examples=200)
@given(groups(), st.lists(st.integers(0, 2), min_size=6, max_size=6))
def test_the_greatest_image_and_the_size_of_the_orbit(group, entries):
    elements, chain = group
    vector = entries[: elements.shape[1]]
    orbit = row_set(np.array(vector)[elements])
    assert chain.greatest_image(vector) == (list(max(orbit)), len(orbit))
    ((image, size),) = {(tuple(v), n) for v, n in map(chain.canonical_image, list(orbit)[:30])}
    assert (image in orbit, size) == (True, len(orbit))
