#pragma once

#include "base/job.hpp"
#include "markov/growth_passes.hpp"
#include "markov/lifting.hpp"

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

/// The growth of moves and project and lift take turns, until one finishes.
///
/// Where the growth takes part, the result is a SymmetricBasis, so the winner does not show in it.
class MarkovRace final : public Job {
 public:
  /// Checkpoints hold these numbers.
  enum Entrant : uint8_t { kGrowth, kLifting };

  /// With a `group`, the result is wanted by orbits. Without, the group is the lattice's own, and
  /// the growth enters if that is worth while. `only` is for testing an entrant alone.
  MarkovRace(MoveSystem system, const std::optional<Group>& group, std::optional<Entrant> only,
             Control& control);

  bool finished() const override { return winner_.has_value(); }
  void advance(Control& control, Deadline pause) override;
  void save(Writer& out) const override;
  void load(Reader& in, Control& control) override;
  bool lend(const Loan& loan, Writer& piece, Control& control) override;
  void work_on(Reader& piece, Writer& outcome, Control& control, double seconds) override;
  void take_back(uint64_t loan, Reader& outcome, Control& control) override;
  bool abandon(uint64_t loan) override;

  /// For a caller who has proved that no move of a higher degree, which is at least 2, is needed.
  /// It only saves time, so a saved state holds with or without it.
  void end_at(int64_t degree);

  std::optional<Entrant> winner() const { return winner_; }
  /// Once finished: a minimal basis.
  IntMatrix moves(Control& control);
  /// Once finished, their images are a basis. Before, they are those that the growth has found.
  MoveOrbits orbits(Control& control);

 private:
  /// What the growth needs.
  struct Symmetric {
    Symmetric(const MoveSystem& system, const Group& group, Control& control);

    GrowthRules rules;
    SymmetricBasis basis;
    GrowthPasses passes;
  };

  MarkovLifting& lifting(Control& control);
  bool is_the_liftings_turn() const;
  void lift(Control& control, Deadline pause);
  void end_passes(Control& control);
  void write_lifting(Writer& out) const;
  /// Returns the form of the state.
  size_t read_lifting(Reader& in, Control& control);
  bool is_canonical(Control& control);

  MoveSystem system_;
  Group group_;
  std::unique_ptr<Symmetric> symmetric_;
  std::unique_ptr<MarkovLifting> lifting_;  // null until its first turn
  IntMatrix along_ray_;
  std::array<bool, 2> running_{false, true};
  std::array<double, 2> spent_{};
  double lead_ = 1;  // the growth's time over the lifting's, at the start
  double least_lead_;
  double turn_;  // the seconds of the lifting's next turn
  uint64_t lifting_loan_ = kNoLoan;
  std::optional<Entrant> winner_;
};

}  // namespace orthofrac
