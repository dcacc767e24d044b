#pragma once

#include "base/integers.hpp"
#include "cone/bit_sets.hpp"

namespace orthofrac {

/// A face of a cone, as the set of its rays.
using Face = std::vector<uint64_t>;

/// The faces of the cone of a lattice's non-negative vectors. A ray is held by its coordinates in
/// the lattice's basis, and the rays are numbered from the lowest.
class Faces {
 public:
  /// Throws Overflow unless the rays' entries fit.
  Faces(const IntMatrix& basis, const Matrix<BigInt>& rays);

  const IntMatrix& rays() const { return rays_; }
  /// The same as lattice vectors.
  const IntMatrix& vectors() const { return vectors_; }
  size_t words() const { return on_column_.columns(); }
  size_t dimension() const;

  /// The greatest face that is zero outside the columns that `support` marks.
  Face within(const uint8_t* support) const;
  std::vector<uint8_t> support(const Face& face) const;

  /// The facets of a face that do not hold a ray of it. The pyramids over them fill the face.
  std::vector<Face> facets_without(const Face& face, size_t dimension, size_t apex) const;
  /// Whether the ray is one step of the lattice away from the span of a face.
  bool is_next_to(size_t ray, const Face& face, size_t dimension) const;

 private:
  IntMatrix rays_;
  IntMatrix vectors_;
  Matrix<uint64_t> on_column_;  // for each column, the rays that are zero in it
};

}  // namespace orthofrac
