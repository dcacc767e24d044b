#pragma once

#include "base/control.hpp"
#include "symmetry/group.hpp"

namespace orthofrac {

enum class WalkRule : uint8_t {
  /// The paper's: one of the feasible moves, uniformly. It visits a design in proportion to its
  /// number of feasible moves.
  kFeasible,
  /// Proposes one of the k feasible moves or staying put, uniformly, and accepts a design with k'
  /// feasible moves with probability min(1, (k + 1) / (k' + 1)). The chain is symmetric and
  /// aperiodic, so it converges to the uniform law on the designs that it can reach.
  kMetropolis,
};

struct WalkPlan {
  IntVector start;
  IntVector upper;  // for each point; kUnbounded for none
  WalkRule rule;
  uint64_t thin;
  uint64_t seed;
};

// Both fill `states` with the start and then with the state after every `thin` steps, row after
// row. They return the number of rows filled, which is short only if time ran out.

size_t walk_on_moves(const IntMatrix& moves, const WalkPlan& plan, std::span<int64_t> states,
                     Control& control);

/// On all images of the moves under a group.
size_t walk_on_orbits(const IntMatrix& moves, const Group& group, const WalkPlan& plan,
                      std::span<int64_t> states, Control& control);

/// Generates the feasible moves of up to `most_runs` runs at each step.
size_t walk_on_exchanges(const IntMatrix& equations, int64_t most_runs, const WalkPlan& plan,
                         std::span<int64_t> states, Control& control);

}  // namespace orthofrac
