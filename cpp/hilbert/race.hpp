#pragma once

#include <array>
#include <optional>

#include "base/race.hpp"
#include "hilbert/cone.hpp"
#include "hilbert/harvest.hpp"
#include "hilbert/strategy.hpp"
#include "symmetry/lattice_group.hpp"

namespace orthofrac {

/// The strategies. Checkpoints hold these numbers.
enum HilbertEntrant : uint8_t { kCompletion, kSweep, kDescent, kDeepDescent, kPrimal };

/// Who takes part in a race. Anything but the default is for testing a strategy alone.
struct Lineup {
  /// No other gets a turn. If it does not apply to the system, the race throws std::domain_error.
  std::optional<HilbertEntrant> only;
  /// As for a Descent.
  size_t enough_known = SIZE_MAX;
};

/// The permutations of the columns that keep the equations, the bounds and `structure`.
Group structure_group(const System& system, const Partitions& structure, Control& control);

/// The race of the strategies that apply to a system. The basis is unique, so the winner does not
/// show in the result.
class HilbertRace final : public Race {
 public:
  /// With `structure`, the group is the one that keeps it. Without, it is the largest that keeps
  /// the system.
  HilbertRace(System system, std::optional<Partitions> structure, Lineup lineup);

  /// The whole computation in one call. The largest group is only looked for if a brief start does
  /// not finish.
  void solve(Control& control);
  /// In place of solve(), before it is used as a Job.
  void prepare(Control& control);

  bool finished() const override { return over() && harvest_.digested(); }
  void advance(Control& control, Deadline pause) override;
  void save(Writer& out) const override;
  void load(Reader& in, Control& control) override;

  const System& system() const { return system_; }
  bool has_structure() const { return structure_.has_value(); }
  const Group& group() const { return group_; }
  /// A job's results: the greatest elements of orbits. One may come more than once.
  IntMatrix take_results() { return harvest_.take_representatives(); }
  /// All other elements at hand: after solve() has returned, at least one of each orbit.
  IntMatrix take_rest();

 private:
  static constexpr size_t kEntrants = 5;
  enum class Use : uint8_t { kOneCall, kJob };

  double claim(size_t number) const override;
  double primal_claim() const;
  /// The independent ones.
  size_t equations() const;
  /// Whether they are many for the dimension.
  bool is_narrow() const;
  bool may_fill_in(size_t number, size_t waiting) const override;
  void tidy(Control& control) override { harvest_.digest(group_, control, Deadline::max()); }

  template <class Make>
  void enter_strategy(HilbertEntrant number, double share, Make make);
  /// Null before its first turn, and once it is out.
  Strategy* strategy(size_t number) const;
  void start(Control& control);
  void find_cone(Control& control);
  void drop_idle_columns(Control& control);
  void find_group(Use use, Control& control);
  void enter_others(Use use, Control& control);
  void enter_searches(Use use, Control& control);
  bool admits(HilbertEntrant number) const { return lineup_.only.value_or(number) == number; }
  void give_head_start(Control& control);

  System system_;
  std::optional<Partitions> structure_;
  Lineup lineup_;
  std::unique_ptr<Cone> cone_;  // null if the lattice outgrows machine integers
  Group group_;
  std::array<double, kEntrants> shares_{};
  Harvest harvest_;
};

}  // namespace orthofrac
