#pragma once

#include <bit>

#include "base/control.hpp"
#include "symmetry/stabiliser_tree.hpp"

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
  ClosureIndex(const Matrix<int8_t>& moves, const StabiliserTree& group, size_t most,
               Control& control);

  /// What one thread needs for a query. A place is an index into the side.
  struct Scratch {
    std::vector<uint8_t> counts;
    std::vector<uint8_t> last;      // for each point, its last place
    std::vector<uint8_t> previous;  // for each place, the one before with the same point
    std::vector<uint64_t> found;    // for each place, the points of the g- whose g+ starts there
  };

  /// Calls `reach(point, start)` for the points that come with the last of the `side`'s points,
  /// until it returns false. The side lists a point as often as it has it. `start` is the greatest
  /// index from which on the side holds a g+ that brings the point.
  template <class Reach>
  bool close(std::span<const Point> side, Scratch& scratch, Reach reach) const {
    search(side, scratch);
    const size_t words = bars_.columns();
    for (size_t w = 0; w < words; ++w) {
      uint64_t seen = 0;
      for (size_t start = side.size(); start-- > 0;) {
        uint64_t bits = scratch.found[(start * words) + w] & ~seen;
        for (seen |= bits; bits != 0; bits &= bits - 1) {
          if (!reach(from_first_[side.back()][(64 * w) + std::countr_zero(bits)], start))
            return false;
        }
      }
    }
    return true;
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

  void plant(size_t node, Point root, std::span<Key> keys, Control& control);
  void search(std::span<const Point> side, Scratch& scratch) const;
  void collect(const Node& node, size_t start, Scratch& scratch) const;

  Matrix<Point> from_first_;  // for each point, an element that takes its orbit's first point there
  Matrix<Point> to_first_;
  std::vector<Node> nodes_;
  Matrix<uint64_t> bars_;
};

}  // namespace orthofrac
