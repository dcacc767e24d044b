#pragma once

#include <map>

#include "markov/fiber_parts.hpp"

namespace orthofrac {

/// Orbits of moves, with the size of each. A move and its negative count as one.
struct MoveOrbits {
  IntMatrix representatives;
  std::vector<BigInt> sizes;
};

/// The orbits that some moves lie in. It lists them.
MoveOrbits orbits_of(const IntMatrix& moves, const Group& group, Control& control);

/// A Markov basis as the orbits of the fibers that need a move.
///
/// Each fiber is brought to a canonical form, and its moves are chosen from that alone. So the
/// basis does not depend on which moves led to the fibers, or in which order.
class SymmetricBasis {
 public:
  explicit SymmetricBasis(const GrowthRules& rules);

  /// Takes the fiber of each move whose ends the moves of lower degree do not join. Throws
  /// FiberTooLarge, or Overflow for a move of a high degree.
  void add(const IntMatrix& moves, Control& control);

  /// By increasing degree. Together they join every fiber that was taken.
  MoveOrbits orbits() const;
  /// By increasing degree, a move for each orbit of pairs of parts. Most are spare in a basis, but
  /// each shows more points of a fiber in one step.
  IntMatrix moves_between_parts() const;
  /// One move less than the parts, in each fiber.
  IntMatrix minimal_moves(Control& control) const;
  /// The number of those.
  const BigInt& size() const { return size_; }

 private:
  struct Orbit {
    IntVector move;
    BigInt size;
  };
  /// Those of one orbit of fibers.
  struct Moves {
    BigInt fibers;
    std::vector<Orbit> orbits;
    std::vector<IntVector> spare;
    std::vector<IntVector> tree;  // just enough to connect the canonical fiber

    BigInt size() const { return fibers * std::ssize(tree); }
  };
  /// The degree, and the canonical image of the sum of the points.
  using Fiber = std::pair<int64_t, IntVector>;

  Moves join(const FiberParts& parts, const BigInt& fibers, Control& control) const;

  const GrowthRules& rules_;
  const Group& group_;
  std::map<Fiber, Moves> fibers_;
  BigInt size_ = 0;
};

}  // namespace orthofrac
