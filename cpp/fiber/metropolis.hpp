#pragma once

#include "base/random.hpp"
#include "fiber/move_set.hpp"

namespace orthofrac {

/// The Metropolis rule of `walk`, on a long list of moves.
///
/// The moves are dealt into hands of up to 256, and each step applies the rule to one random hand,
/// with both signs. Every hand's chain is symmetric, so their mixture is too, and a step costs the
/// same however long the list is.
class MetropolisWalker {
 public:
  MetropolisWalker(const IntMatrix& moves, IntVector upper, IntVector start, uint64_t seed,
                   const Kernels& kernels);

  const IntVector& counts() const { return counts_; }
  void step();

 private:
  struct Change {
    size_t point;
    int64_t amount;
  };
  using Hand = std::array<BitBlock, 2>;

  std::span<const Change> changes(size_t position) const {
    return {changes_.data() + starts_[position], changes_.data() + starts_[position + 1]};
  }
  size_t find_feasible(Hand& hand) const;
  void apply(size_t position, int64_t sign);
  void update_rows(size_t point);

  IntVector upper_;
  IntVector counts_;
  Random random_;
  const Kernels& kernels_;
  size_t hands_;
  bool bounded_;
  bool exact_ = true;  // whether the index alone decides
  /// What a move needs: runs at each point, then room at each if any is bounded. A last column
  /// marks the positions that hold no move.
  ThresholdIndex index_;
  std::vector<const uint64_t*> rows_;  // for each column, the moves that need more than there is
  std::vector<Change> changes_;
  std::vector<size_t> starts_;
};

}  // namespace orthofrac
