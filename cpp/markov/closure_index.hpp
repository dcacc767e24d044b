#pragma once

#include <bit>

#include "base/control.hpp"
#include "symmetry/group.hpp"

namespace orthofrac {

/// Answers, for one side of a move that is growing: which points do the known moves bring into its
/// fiber? Those are the points of g- for every image g, of either sign, with g+ below the side.
///
/// The side grows by one point at a time, so only the g+ with that point are looked for. A group
/// element takes it to the first point of its orbit, so only the images with such a point are kept,
/// in a trie.
class ClosureIndex {
 public:
  /// Takes the leading `moves`, until it has `most` such images or a little more.
  ClosureIndex(const Matrix<int8_t>& moves, const Group& group, size_t most, Control& control);

  /// What one thread needs for a query.
  struct Scratch {
    std::vector<uint8_t> counts;
    std::vector<uint64_t> found;
  };

  /// Calls `reach(point)` for the points that come with `added`, the last of the `side`'s points.
  /// Each of those is listed as often as the side has it.
  template <class Reach>
  void close(std::span<const Point> side, Scratch& scratch, Reach reach) const {
    const Point added = side.back();
    scratch.counts.resize(from_first_.columns());
    scratch.found.assign(bars_.columns(), 0);
    for (const Point p : side) ++scratch.counts[to_first_[added][p]];
    collect(nodes_[to_first_[added][added]], scratch);
    for (const Point p : side) scratch.counts[to_first_[added][p]] = 0;
    for (size_t w = 0; w < scratch.found.size(); ++w) {
      for (uint64_t bits = scratch.found[w]; bits != 0; bits &= bits - 1) {
        reach(from_first_[added][(64 * w) + std::countr_zero(bits)]);
      }
    }
  }

 private:
  /// A point and how often g+ has it. The first nodes are the roots, one for each point.
  struct Node {
    Point point = 0;
    uint8_t count = 0;
    uint32_t bars = 0;  // a row of bars_, or 0 for none
    uint32_t first_child = 0;
    uint32_t end_child = 0;
  };
  struct Key;

  void plant(size_t node, std::span<Key> keys, size_t depth);
  void collect(const Node& node, Scratch& scratch) const;

  Matrix<Point> from_first_;  // for each point, an element that takes its orbit's first point there
  Matrix<Point> to_first_;
  std::vector<Node> nodes_;
  Matrix<uint64_t> bars_;
};

}  // namespace orthofrac
