#pragma once

#include "base/threshold_index.hpp"

namespace orthofrac {

/// Moves with both signs, indexed so that the feasible ones come out of a few bit operations.
/// Signed move 2i is row i, and 2i + 1 is its negative.
class MoveSet {
 public:
  /// The signed moves that are feasible at one counting function, a bit each.
  struct Feasible {
    std::vector<uint64_t> bits;
    size_t count = 0;
    std::vector<const uint64_t*> scratch;

    /// The signed move of the given rank among them.
    size_t select(size_t rank) const;
  };

  /// `upper` has a bound for each point, or kUnbounded.
  MoveSet(IntMatrix moves, IntVector upper, const Kernels& kernels);

  void find_feasible(const int64_t* counts, Feasible& feasible) const;

  /// Adds a signed move to `counts`. Throws Overflow if a count outgrows int64.
  void apply(size_t move, int64_t* counts) const;

 private:
  int64_t entry(size_t move, size_t point) const {
    return move % 2 == 0 ? moves_[move / 2][point] : -moves_[move / 2][point];
  }
  bool is_feasible(size_t move, const int64_t* counts) const;

  IntMatrix moves_;
  IntVector upper_;
  const Kernels& kernels_;
  std::vector<size_t> bounded_;
  ThresholdIndex index_;  // what a move takes from each point, then adds to each bounded one
  std::vector<uint64_t> all_;
  bool exact_ = true;  // whether the index alone decides
};

}  // namespace orthofrac
