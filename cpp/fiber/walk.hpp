#pragma once

#include "base/run.hpp"
#include "fiber/exchanges.hpp"
#include "fiber/move_set.hpp"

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

/// Fills `states` with `start` and then with the state after every `thin` steps, row after row.
/// Returns the number of rows filled, which is short only if time ran out.
/// `Moves` is MoveSet or Exchanges.
template <class Moves>
size_t walk(const Moves& moves, IntVector start, WalkRule rule, uint64_t thin, uint64_t seed,
            std::span<int64_t> states, Run& run);

}  // namespace orthofrac
