#pragma once

#include <map>
#include <memory>
#include <mutex>

#include "symmetry/group.hpp"

namespace orthofrac {

/// The stabilisers of sequences of points. Under a large group each is slow to find, so they are
/// kept, up to a bound on their memory.
class StabiliserTree {
 public:
  struct Node {
    Node(Transversal last, Group stabiliser, uint64_t serial);

    Transversal transversal;  // of the last point
    Matrix<Point> inverses;   // of its elements
    Group group;
    std::vector<Point> roots;  // for each point, the least of its orbit
    uint64_t number;
  };
  using Link = std::shared_ptr<const Node>;

  explicit StabiliserTree(Group group);

  /// The whole group.
  const Link& root() const { return root_; }
  /// For a point that the node's group moves. Any thread may call it.
  Link after(const Node& node, Point point) const;

 private:
  Link root_;
  mutable std::mutex mutex_;
  mutable std::map<std::pair<uint64_t, Point>, Link> kept_;  // by the parent's number
  mutable size_t bytes_ = 0;                                 // of those, roughly
  mutable uint64_t made_ = 0;
};

}  // namespace orthofrac
