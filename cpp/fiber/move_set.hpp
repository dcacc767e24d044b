#pragma once

#include "base/bit_blocks.hpp"
#include "base/threshold_index.hpp"

namespace orthofrac {

inline bool is_feasible_change(int64_t count, int64_t change, int64_t upper) {
  return change >= -count && (upper == kUnbounded || change <= upper - count);
}

/// Moves with both signs, indexed so that the feasible ones come out of a few bit operations.
///
/// They are sorted so that a block of them shares what it needs, and one word rules it out. Those
/// that need at most one of anything come first: for them, only what is used up matters.
class MoveSet {
 public:
  /// The signed moves that are feasible at one counting function.
  struct Feasible {
    size_t count = 0;
    std::vector<BitBlock> blocks;
    std::vector<const uint64_t*> rows;
  };

  /// `upper` has a bound for each point, or kUnbounded.
  MoveSet(const IntMatrix& moves, IntVector upper, const Kernels& kernels);

  void find_feasible(const int64_t* counts, Feasible& feasible) const;

  /// The feasible move of a given rank among them.
  const int64_t* select(const Feasible& feasible, size_t rank) const;

  /// The feasible moves in the order given, each before its negative.
  IntMatrix list(const Feasible& feasible) const;

 private:
  bool is_feasible(const int64_t* move, const int64_t* counts) const;

  IntVector upper_;
  const Kernels& kernels_;
  std::vector<size_t> bounded_;
  IntMatrix signed_;
  std::vector<size_t> sources_;  // 2i for row i as given, 2i + 1 for its negative
  /// What a move needs: runs at each point, and then room at each bounded one. A last column marks
  /// the padding of the last block.
  ThresholdIndex index_;
  std::vector<uint64_t> common_;  // for each block, the first 64 needs that all its moves have
  size_t simple_blocks_ = 0;
  bool exact_ = true;  // whether the index alone decides
};

}  // namespace orthofrac
