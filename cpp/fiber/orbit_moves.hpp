#pragma once

#include "base/control.hpp"
#include "symmetry/group.hpp"

namespace orthofrac {

/// All images of some moves under a group, in both signs, without a list of them.
///
/// Each signed move has a stabiliser chain whose base begins with the points that it takes runs
/// from. So an image is built by placing those points, one after another, where there are runs.
class OrbitMoves {
 public:
  struct Feasible {
    size_t count = 0;
    IntMatrix moves;
  };

  /// `upper` has a bound for each point, or kUnbounded.
  OrbitMoves(const IntMatrix& representatives, const Group& group, IntVector upper,
             Control& control);

  /// Each once, orbit by orbit.
  void find_feasible(const int64_t* counts, Feasible& feasible) const;
  static const int64_t* select(const Feasible& feasible, size_t rank) {
    return feasible.moves[rank];
  }

  /// One step of a chain that keeps the uniform law. It proposes an image of a random signed move,
  /// with each point placed uniformly among the places that have the runs, and accepts it by the
  /// ratio of the numbers of such places on the way there and on the way back.
  void step(IntVector& counts, Random& random) const;

 private:
  struct Signed {
    IntVector move;
    /// On the move's points, as far as the stabiliser of those before moves them.
    std::vector<Transversal> chain;
    /// Entry k: the points of the move that the first k levels settle, and no fewer do.
    std::vector<std::vector<Point>> settled;
  };
  class Images;

  bool fits(const Signed& own, size_t level, const Permutation& g, const int64_t* counts) const;

  std::vector<Signed> signed_;  // each move, and then its negative
  IntVector upper_;
  Control& control_;
};

}  // namespace orthofrac
