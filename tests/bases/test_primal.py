"""The primal strategy, alone, on cones with large entries."""

import numpy as np
import pytest

import orthofrac as of
from engines import Alone
from platforms import PyNormaliz
from reference import row_set


def by_facets(facets):
    return of.LinearSystem(facets, relations=[">"] * len(facets), signs=[0] * len(facets[0]))


def check(primal, cone):
    basis = primal.hilbert_basis(by_facets(cone.SupportHyperplanes()))
    assert sorted(basis.tolist()) == sorted(cone.HilbertBasis())


@pytest.mark.parametrize("seed", range(40))
def test_lattice_polytopes_against_normaliz(seed, alone):
    rng, dimension = np.random.default_rng(seed), 3 + seed % 5
    side = [12, 8, 5, 4, 3][seed % 5]
    points = np.vstack([np.eye(dimension + 1, dimension), rng.integers(side, size=(6, dimension))])
    rays = np.column_stack([points, np.ones(len(points))]).astype(int)
    check(alone("primal"), PyNormaliz.Cone(cone=rays.tolist()))


@pytest.mark.parametrize("seed", range(30))
def test_simplices_that_must_be_divided_against_normaliz(seed, alone):
    """Their volumes go up to millions."""
    rng, dimension = np.random.default_rng(seed), 2 + seed % 3
    rays = rng.integers(1, [2000, 100, 25][seed % 3], (dimension, dimension))
    check(alone("primal"), PyNormaliz.Cone(cone=rays.tolist()))


def test_a_volume_past_64_bits():
    """The solutions of a x + b y + c z = m w are a simplex of volume m^2."""
    row = [3_141_592_653, 2_718_281_829, 1_414_213_563, -(2**33 + 17)]
    basis = Alone("primal").hilbert_basis([row]).astype(object)
    assert not (basis @ np.array(row, object)).any()
    # Those with z = 0 are a face, and the small ones can be listed.
    face = Alone("completion").hilbert_basis([[*row[:2], row[3]]]).tolist()
    assert sorted(basis[basis[:, 2] == 0][:, [0, 1, 3]].tolist()) == sorted(face)
    x, y = np.indices((3000, 3000)).reshape(2, -1)
    inverse, m = pow(-row[2], -1, -row[3]), -row[3]
    z = (x * (row[0] * inverse % m) + y * (row[1] * inverse % m)) % m
    small = np.column_stack([x, y, z])[z < 10**5][1:]
    least = small[(small[:, None] >= small).all(axis=2).sum(axis=1) == 1]
    found = basis[:, :3].astype(int)
    assert row_set(found[(found < [3000, 3000, 10**5]).all(axis=1)]) == row_set(least) != set()


def test_facets_whose_equations_outgrow_64_bits():
    rng = np.random.default_rng(1)
    facets = np.vstack([np.eye(6, dtype=int), rng.integers(1, 10**6, (8, 6))])[::-1]
    system = by_facets(facets)
    assert row_set(of.hilbert_basis(system)) == row_set(np.eye(6, dtype=int))
    with pytest.raises(of.TooLargeError, match="native"):
        of.hilbert_basis(system, engine="4ti2")


@pytest.mark.parametrize("seed", range(20))
def test_a_lattice_basis_in_place_of_large_equations(seed):
    """Signs of each kind, and congruences, against 4ti2."""
    rng = np.random.default_rng(seed)
    matrix = np.vstack([rng.integers(-3, 4, (2, 4)), rng.integers(1, 12, (1, 4))])
    matrix = np.vstack([matrix, [1009, 2003, 0] @ matrix])  # it follows from the others
    signs = [[0, 0, 1, 2], [0, 0, 0, -1], [0, 2, 1, 1]][seed % 3]
    system = of.LinearSystem(matrix, relations=[">"] * 4, signs=signs)
    plain = of.LinearSystem(matrix[:3], relations=[">"] * 3, signs=signs)
    assert np.array_equal(of.hilbert_basis(system), of.hilbert_basis(plain, engine="4ti2"))


def test_no_search_by_equations_enters_where_there_are_none():
    """The lattice has full rank, and a congruence whose modulus outgrows int64."""
    system = of.LinearSystem(lattice=np.random.default_rng(0).integers(-(2**17), 2**17, (4, 4)))
    assert len(of.hilbert_basis(system, upper=5)) == 0
    with pytest.raises(ValueError, match="does not apply"):
        Alone("sweep").hilbert_basis(system, upper=5)
