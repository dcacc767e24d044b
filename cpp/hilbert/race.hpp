#pragma once

#include <memory>

#include "hilbert/cone.hpp"
#include "hilbert/strategy.hpp"
#include "symmetry/lattice_group.hpp"

namespace orthofrac {

/// Which strategies run. Anything but kAll is for testing them one by one; where the chosen one
/// does not apply, the completion runs.
enum class Method : uint8_t { kAll, kCompletion, kDescent, kSweep };

/// The permutations of the columns that keep the equations, the bounds and `structure`.
Group structure_group(const System& system, const Partitions& structure, Run& run);

/// Lets the strategies that apply to a system take turns, in growing slices of time, until one
/// finishes. Nothing known in advance tells which is fastest, and they differ by orders of
/// magnitude. The basis is unique, so the winner does not show in the result.
class Race {
 public:
  /// With `structure`, the group is the one that keeps it. Without, it is the largest that keeps
  /// the system, and is only looked for if a brief completion does not finish.
  Race(System system, const Partitions* structure, Method method);

  void run(Run& run);

  const Group& group() const { return group_; }
  /// Elements of the basis: after run() has returned, at least one of each orbit.
  IntMatrix found() const;

 private:
  struct Entrant {
    std::unique_ptr<Strategy> strategy;
    double share;
    double spent = 0;  // seconds
  };

  void start_completion(Run& run);
  void drop_idle_columns(Run& run);
  void find_group(Run& run);
  void enter_symmetric_strategies();
  bool take_turn(Entrant& entrant, double seconds, Run& run);

  System system_;
  const Partitions* structure_;
  Method method_;
  std::unique_ptr<Cone> cone_;  // null if the lattice outgrows machine integers
  Group group_;
  std::vector<Entrant> entrants_;
};

}  // namespace orthofrac
