#pragma once

#include "base/control.hpp"
#include "symmetry/group.hpp"

namespace orthofrac {

/// Lists the orbit of a sparse vector by where the group takes its support. Whatever else lies on
/// that support can then be moved along. The cost of an image does not grow with the zeros.
class Placements {
 public:
  explicit Placements(const Group& group);

  /// One row for each image of the vector. The first is its own support.
  Matrix<Point> of(const IntVector& vector, Control& control) const;

 private:
  class Listing;

  size_t degree_;
  std::vector<Matrix<Point>> inverses_;  // of the transversals
};

}  // namespace orthofrac
