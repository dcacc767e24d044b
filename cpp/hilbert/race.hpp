#pragma once

#include <array>
#include <optional>

#include "base/job.hpp"
#include "hilbert/cone.hpp"
#include "hilbert/harvest.hpp"
#include "hilbert/strategy.hpp"
#include "symmetry/lattice_group.hpp"

namespace orthofrac {

/// The strategies. Checkpoints hold these numbers.
enum Entrant : uint8_t { kCompletion, kSweep, kDescent, kDeepDescent };
inline constexpr size_t kEntrants = 4;

/// Who takes part in a race. Anything but the default is for testing a strategy alone.
struct Lineup {
  /// No other gets a turn. If it does not apply to the system, the race throws std::domain_error.
  std::optional<Entrant> only;
  /// As for a Descent.
  size_t enough_known = SIZE_MAX;
};

/// The permutations of the columns that keep the equations, the bounds and `structure`.
Group structure_group(const System& system, const Partitions& structure, Control& control);

/// Lets the strategies that apply to a system take turns, in growing slices of time, until one
/// finishes. Nothing known in advance tells which is fastest, and they differ by orders of
/// magnitude. The basis is unique, so the winner does not show in the result.
class Race final : public Job {
 public:
  /// With `structure`, the group is the one that keeps it. Without, it is the largest that keeps
  /// the system.
  Race(System system, std::optional<Partitions> structure, Lineup lineup);

  /// The whole computation in one call. The largest group is only looked for if a brief completion
  /// does not finish.
  void solve(Control& control);
  /// In place of solve(), before it is used as a Job.
  void prepare(Control& control);

  bool finished() const override { return won_ && harvest_.digested(); }
  void advance(Control& control, Deadline pause) override;
  void save(Writer& out) const override;
  void load(Reader& in, Control& control) override;
  bool lend(const Loan& loan, Writer& piece, Control& control) override;
  void work_on(Reader& piece, Writer& outcome, Control& control, double seconds) override;
  void take_back(uint64_t loan, Reader& outcome, Control& control) override;
  bool abandon(uint64_t loan) override;

  /// None until one has won, or if that was before the race was saved.
  std::optional<Entrant> winner() const { return winner_; }
  const System& system() const { return system_; }
  bool has_structure() const { return structure_.has_value(); }
  const Group& group() const { return group_; }
  /// A job's results: the greatest elements of orbits. One may come more than once.
  IntMatrix take_results() { return harvest_.take_representatives(); }
  /// All other elements at hand: after solve() has returned, at least one of each orbit.
  IntMatrix take_rest();

 private:
  static constexpr double kLongestSlice = 0.25;  // seconds

  enum class Use : uint8_t { kOneCall, kJob };
  struct Standing {
    std::unique_ptr<Strategy> strategy;  // null if it is out
    double share = 1;
    double spent = 0;  // seconds
  };

  void start(Control& control);
  void start_completion(Control& control);
  void drop_idle_columns(Control& control);
  void find_group(Use use, Control& control);
  void enter_others(Use use, Control& control);
  void enter_searches(Use use, Control& control);
  bool admits(size_t entrant) const {
    return lineup_.only.value_or(static_cast<Entrant>(entrant)) == entrant;
  }
  double turn_of(size_t entrant) const;
  std::vector<size_t> by_turn() const;
  void take_turn(size_t entrant, Deadline pause, Control& control);
  void take_next_turn(Control& control, Deadline pause);
  void give_head_start(Control& control);
  void end_stages(size_t entrant, Control& control);
  bool drop(size_t entrant);
  size_t read_entrant(Reader& in) const;

  System system_;
  std::optional<Partitions> structure_;
  Lineup lineup_;
  std::unique_ptr<Cone> cone_;  // null if the lattice outgrows machine integers
  Group group_;
  std::array<Standing, kEntrants> standings_;
  std::map<uint64_t, size_t> loans_;  // the entrant of each
  double last_piece_ = 0;             // seconds; as much is expected of each loan
  Harvest harvest_;
  bool won_ = false;
  std::optional<Entrant> winner_;
};

}  // namespace orthofrac
