#pragma once

#include <memory>
#include <mutex>

#include "base/archive.hpp"
#include "symmetry/group.hpp"

namespace orthofrac {

/// Keeps a backtracking search to the leaders of the orbits.
///
/// A vector leads if, read at the points of the decisions that reach it, in their order, no image
/// of it under the group is lexicographically greater. Every orbit has a leader, whichever point
/// each node chooses to branch on: at each node follow the greatest value that the images still in
/// the running take there.
class Leader {
 public:
  enum class Outcome : uint8_t { kUnchanged, kTightened, kRefuted };

  /// `effort` is the most partial group elements that one call of `tighten` tries.
  explicit Leader(Group group, int effort = 2000);

  /// Makes `point` the next decision. Copies of this object then take its possible values.
  void branch_on(Point point);
  void choose(int32_t value) { decisions_.back().value = value; }

  /// Given that the vector lies between `lower` and `upper`, lowers `upper` where a larger value
  /// would make an image greater. The effort is bounded, so some vectors pass that do not lead.
  Outcome tighten(const int32_t* lower, int32_t* upper) const;

  size_t depth() const { return decisions_.size(); }
  void write(Writer& out) const;

 private:
  friend class Trail;

  /// The stabiliser of the decisions so far, and how it was reached.
  struct Link {
    std::shared_ptr<const Link> previous;
    Transversal transversal;
    Group stabiliser;
  };
  struct Decision {
    const Transversal* transversal;  // null where the stabiliser fixes the point
    Point point;
    int32_t value;
  };
  class Comparison;

  std::shared_ptr<const Link> link_;
  int effort_;
  std::vector<Decision> decisions_;
};

/// Rebuilds the leaders of one search from what they wrote. Each shares the stabilisers of the one
/// before as far as their decisions agree. Any thread may use it.
class Trail {
 public:
  /// The decisions are at points below `variables`.
  Trail(Leader root, size_t variables) : last_(std::move(root)), variables_(variables) {}

  Leader read(Reader& in);

 private:
  std::mutex mutex_;
  Leader last_;
  size_t variables_;
};

}  // namespace orthofrac
