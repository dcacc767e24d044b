#pragma once

#include "base/control.hpp"
#include "base/integers.hpp"

namespace orthofrac {

/// A lattice's Markov basis, but for the part whose fibers are finite.
///
/// Adding a non-negative lattice vector, a ray, many times makes all of its columns as large as any
/// path needs. So the moves are the ray, the rest of a basis of the lattice vectors within its
/// support, and a Markov basis of the other columns.
struct RaySplit {
  IntMatrix moves;
  /// The other columns, and a basis of a sublattice that they determine.
  std::vector<size_t> bounded;
  Matrix<BigInt> basis;
};

/// For the integer kernel of the `rows`; or, if they `generate` it, for a lattice with that basis.
RaySplit split_at_ray(const IntMatrix& rows, bool generate, Control& control);

/// A short lattice vector that is non-negative on the `columns`, and has the greatest support
/// there. The `triangular` basis has its pivots in the first of those.
std::vector<BigInt> lattice_ray(const Matrix<BigInt>& triangular,
                                const std::vector<size_t>& columns, Control& control);

/// A minimal Markov basis from one that is minimal if the fibers are finite, as 4ti2's are.
IntMatrix without_redundant_moves(IntMatrix moves, const IntMatrix& equations, Control& control);

}  // namespace orthofrac
