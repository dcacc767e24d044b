#pragma once

#include "base/race.hpp"
#include "markov/entrants.hpp"

namespace orthofrac {

/// The growth of moves and project and lift take turns, until one finishes.
///
/// Where the growth takes part, the result is a SymmetricBasis, so the winner does not show in it.
class MarkovRace final : public Race {
 public:
  /// Checkpoints hold these numbers.
  enum Number : uint8_t { kGrowth, kLifting };

  /// With a `group`, the result is wanted by orbits. Without, the group is the lattice's own, and
  /// the growth enters if that is worth while. `only` is for testing an entrant alone.
  MarkovRace(MoveSystem system, const std::optional<Group>& group, std::optional<Number> only,
             Control& control);

  void save(Writer& out) const override;
  void load(Reader& in, Control& control) override;

  /// For a caller who has proved that no move of a higher degree, which is at least 2, is needed.
  /// It only saves time, so a saved state holds with or without it.
  void end_at(int64_t degree);

  /// Once finished: a minimal basis.
  IntMatrix moves(Control& control);
  /// Once finished, their images are a basis. Before, they are those that the growth has found.
  MoveOrbits orbits(Control& control);

 private:
  double claim(size_t number) const override;
  double turn_seconds(size_t number) const override;
  bool may_fill_in(size_t number, size_t /*waiting*/) const override { return number == kGrowth; }
  std::optional<size_t> reserve() const override { return kLifting; }

  /// Null before its first turn, and once it is out.
  LiftingEntrant* lifting() const;
  bool is_canonical(Control& control);

  MoveSystem system_;
  Group group_;
  std::unique_ptr<SymmetricMoves> symmetric_;
  double lead_ = 1;  // the growth's time over the lifting's, at the start
  double least_lead_;
};

}  // namespace orthofrac
