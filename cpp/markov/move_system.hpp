#pragma once

#include "base/integers.hpp"

namespace orthofrac {

/// A lattice, and the part of its Markov basis that is wanted.
struct MoveSystem {
  /// Equations; or, if they `generate` it, a basis.
  IntMatrix rows;
  bool generate = false;
  /// Empty; or for each equation its value on the one fiber whose moves are wanted.
  IntVector targets;
  /// These two need moves whose entries sum to 0. With a bound on the entries, the second half of
  /// the columns must be the slacks of the first.
  int64_t max_degree = kUnbounded;
  int64_t most = kUnbounded;
};

}  // namespace orthofrac
