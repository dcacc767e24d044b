#pragma once

#include <map>
#include <memory>

#include "base/control.hpp"
#include "symmetry/group.hpp"

namespace orthofrac {

/// Picks one vector of an orbit, the same from whichever it starts, and gives the orbit's size.
///
/// The greatest image of a sparse vector is slow to find under a large group, since the zeros tie
/// in every order. Here each next base point is chosen by the vector, where its rarest entry can be
/// taken; and images are told apart by their entries on each orbit of the stabiliser so far.
class CanonicalImage {
 public:
  explicit CanonicalImage(Group group);

  /// Replaces `vector`, and returns the size of its orbit. Any thread may call it.
  BigInt apply(IntVector& vector, Control& control) const;

 private:
  /// The stabiliser of some base points.
  struct Stage {
    Transversal transversal;  // of the last of them
    Group group;
    std::vector<Point> roots;
    std::map<Point, std::shared_ptr<Stage>> next;
  };

  std::shared_ptr<Stage> after(Stage& stage, Point point) const;

  std::shared_ptr<Stage> first_;
  mutable std::mutex mutex_;
  mutable size_t kept_ = 0;  // about the bytes of the stages
};

}  // namespace orthofrac
