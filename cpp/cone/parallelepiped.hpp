#pragma once

#include "cone/sieve.hpp"

namespace orthofrac {

/// The lattice points in the half-open parallelepiped of some independent vertices. A point is
/// written by its coefficients in those, over the volume; so the points are a group, modulo that.
class Parallelepiped {
 public:
  /// No more points than this may be listed.
  static constexpr int64_t kMostListed = 1 << 22;

  /// The vertices, one a row, must outlive it.
  explicit Parallelepiped(const IntMatrix& vertices);

  /// The number of its points.
  const BigInt& volume() const { return volume_; }

  /// Leaves in the sieve the points that are irreducible in the cone of the vertices.
  void list_irreducible(Sieve<int32_t>& sieve, Control& control) const;

  /// A point other than 0 with a small sum. That sum is the volume of the cones into which it
  /// divides this one, and each of them is smaller.
  std::vector<BigInt> low_point(Control& control) const;

  /// In the coordinates of the vertices' own rows. Throws Overflow unless they fit.
  void place(const int32_t* point, IntVector& result) const;
  void place(const BigInt* point, IntVector& result) const;

 private:
  template <class Z>
  void find_generators();

  const IntMatrix& vertices_;
  BigInt volume_;
  /// Each point is just one sum of these rows, which takes each fewer times than its order.
  Matrix<BigInt> generators_;
  std::vector<BigInt> orders_;
};

}  // namespace orthofrac
