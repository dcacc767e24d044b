#pragma once

#include "base/job.hpp"
#include "markov/growth_passes.hpp"
#include "markov/lifting.hpp"
#include "markov/move_system.hpp"

namespace orthofrac {

/// What the growth needs, and has found. It is of use also once the growth is out of the race.
struct SymmetricMoves {
  SymmetricMoves(const MoveSystem& system, const Group& group, Control& control)
      : rules(system.rows, group, control),
        basis(rules),
        passes(rules, system.max_degree, system.most) {}

  GrowthRules rules;
  SymmetricBasis basis;
  GrowthPasses passes;
};

class GrowthEntrant final : public Entrant {
 public:
  explicit GrowthEntrant(SymmetricMoves& moves) : moves_(moves) {}

  bool finished() const override { return finished_; }
  void advance(Control& control, Deadline pause) override;
  bool lend(const Loan& loan, Writer& batch, Control& control) override;
  void work_on(Reader& batch, Writer& outcome, Control& control, double seconds) override;
  void take_back(uint64_t loan, Reader& outcome, Control& control) override;

 private:
  void end_passes(Control& control);

  SymmetricMoves& moves_;
  bool finished_ = false;
};

/// Project and lift as one task. Some of its work cannot be paused. Beside a rival, that is cut off
/// if it runs far past the turn, and is tried again in a longer one.
class LiftingEntrant final : public Entrant {
 public:
  static constexpr double kFirstTurn = 0.01;  // seconds

  LiftingEntrant(const MoveSystem& system, std::function<bool()> has_rival)
      : system_(system), has_rival_(std::move(has_rival)) {}

  bool finished() const override { return lifting_ && lifting_->finished(); }
  void advance(Control& control, Deadline pause) override { lift(has_rival_(), control, pause); }
  bool lend(const Loan& loan, Writer& batch, Control& control) override;
  void work_on(Reader& batch, Writer& outcome, Control& control, double seconds) override;
  void take_back(uint64_t loan, Reader& outcome, Control& control) override;

  double turn() const { return turn_; }
  /// Once finished.
  IntMatrix moves() const;

  void write(Writer& out) const;
  /// As for a MarkovLifting.
  void read(Reader& in, bool between_columns, Control& control);

 private:
  MarkovLifting& lifting(Control& control);
  void lift(bool has_rival, Control& control, Deadline pause);

  const MoveSystem& system_;
  std::function<bool()> has_rival_;
  std::unique_ptr<MarkovLifting> lifting_;
  IntMatrix along_ray_;
  double turn_ = kFirstTurn;
  bool lent_ = false;
};

}  // namespace orthofrac
