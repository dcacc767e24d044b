#pragma once

#include "base/divisor_index.hpp"

namespace orthofrac {

/// Moves with both signs, indexed so that the feasible ones come out of a few bit operations.
class MoveSet {
 public:
  /// The signed moves that are feasible at one counting function.
  struct Feasible {
    size_t count = 0;
    std::vector<DivisorIndex::Block> blocks;
    DivisorIndex::Query query;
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
  IntMatrix signed_;             // sorted by the points that they take runs from
  std::vector<size_t> sources_;  // 2i for row i as given, 2i + 1 for its negative
  DivisorIndex index_;           // what a move takes from each point, then adds to each bounded one
  bool exact_ = true;            // whether the index alone decides
};

}  // namespace orthofrac
