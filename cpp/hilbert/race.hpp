#pragma once

#include <array>
#include <optional>

#include "base/job.hpp"
#include "hilbert/cone.hpp"
#include "hilbert/harvest.hpp"
#include "hilbert/strategy.hpp"
#include "symmetry/lattice_group.hpp"

namespace orthofrac {

/// Which strategies run. Anything but kAll is for testing them one by one; where the chosen one
/// does not apply, the completion runs.
enum class Method : uint8_t { kAll, kCompletion, kDescent, kDeepDescent, kSweep };

/// The permutations of the columns that keep the equations, the bounds and `structure`.
Group structure_group(const System& system, const Partitions& structure, Run& run);

/// Lets the strategies that apply to a system take turns, in growing slices of time, until one
/// finishes. Nothing known in advance tells which is fastest, and they differ by orders of
/// magnitude. The basis is unique, so the winner does not show in the result.
class Race final : public Job {
 public:
  /// With `structure`, the group is the one that keeps it. Without, it is the largest that keeps
  /// the system.
  Race(System system, std::optional<Partitions> structure, Method method);

  /// The whole computation in one call. The largest group is only looked for if a brief completion
  /// does not finish.
  void run(Run& run);
  /// In place of run(), before it is used as a Job.
  void prepare(Run& run);

  bool finished() const override { return won_ && harvest_.digested(); }
  void advance(Run& run, Deadline pause) override;
  void save(Writer& out) const override;
  void load(Reader& in, Run& run) override;
  bool lend(const Loan& loan, Writer& piece, Run& run) override;
  void serve(Reader& piece, Writer& outcome, Run& run, double seconds) override;
  void settle(uint64_t loan, Reader& outcome, Run& run) override;
  bool abandon(uint64_t loan) override;

  const System& system() const { return system_; }
  bool has_structure() const { return structure_.has_value(); }
  const Group& group() const { return group_; }
  /// A job's results: the greatest elements of orbits. One may come more than once.
  IntMatrix take_results() { return harvest_.take_representatives(); }
  /// All other elements at hand: after run() has returned, at least one of each orbit.
  IntMatrix take_rest();

 private:
  static constexpr double kLongestSlice = 0.25;  // seconds

  enum class Use : uint8_t { kOneCall, kJob };
  enum Lane : uint8_t { kCompletionLane, kSweepLane, kDescentLane, kDeepLane, kLanes };
  struct Entrant {
    std::unique_ptr<Strategy> strategy;  // null if it is out
    double share = 1;
    double spent = 0;  // seconds
  };

  void start(Run& run);
  void start_completion(Run& run);
  void drop_idle_columns(Run& run);
  void find_group(Use use, Run& run);
  void enter_others(Use use, Run& run);
  double turn_of(size_t lane) const;
  std::vector<size_t> lanes_by_turn() const;
  void take_turn(size_t lane, Deadline pause, Run& run);
  void take_next_turn(Run& run, Deadline pause);
  void end_stages(size_t lane, Run& run);
  bool drop(size_t lane);
  size_t read_lane(Reader& in) const;

  System system_;
  std::optional<Partitions> structure_;
  Method method_;
  std::unique_ptr<Cone> cone_;  // null if the lattice outgrows machine integers
  Group group_;
  std::array<Entrant, kLanes> entrants_;
  std::map<uint64_t, size_t> loans_;  // the lane of each
  double last_piece_ = 0;             // seconds; as much is expected of each loan
  Harvest harvest_;
  bool won_ = false;
};

}  // namespace orthofrac
