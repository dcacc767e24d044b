#pragma once

#include "base/archive.hpp"
#include "base/control.hpp"
#include "lattice/tableau.hpp"

namespace orthofrac {

/// The corners of the polytope of the non-negative solutions that have the least degree of any
/// integer solution. Each variable may fall below 0 by its own power of a tiny amount. That lets in
/// no integer point, and makes every corner a simplicial cone, which a tableau describes.
///
/// They form a tree: a corner's parent is the next on the simplex method's way to the first (Avis
/// and Fukuda's reverse search). Whatever outgrows the tableau throws Overflow.
class Corners {
 public:
  Corners(const IntMatrix& equations, Control& control);

  /// The sum of a solution is a multiple of this. It is 0 if 0 is the only one, and then there is
  /// no corner.
  int64_t step() const { return step_; }
  size_t dimension() const { return first_ ? first_->dimension() : 0; }
  /// Those of the equations. Later ones are positive, and whole just where the point is.
  size_t variables() const { return variables_; }

  const Tableau& first() const { return *first_; }
  template <class Use>
  void for_each_child(const Tableau& corner, Use use) const {
    for (const auto& [row, column] : pivots_to_children(corner)) {
      Tableau child = corner;
      child.pivot(row, column);
      if (child.gave_up()) throw Overflow();
      use(std::move(child));
    }
  }

  static void write(const Tableau& corner, Writer& out);
  Tableau read(Reader& in) const;

 private:
  std::vector<std::pair<size_t, size_t>> pivots_to_children(const Tableau& corner) const;
  size_t leaving_row(const Tableau& corner, size_t column, std::span<const size_t> by_rank) const;

  int64_t step_ = 0;
  size_t variables_ = 0;
  std::unique_ptr<Tableau> first_;
  /// The power of the tiny amount. Those that are 0 at the first corner have the highest, from
  /// `first_tight_` on, and their sum is what the simplex method lowers.
  std::vector<size_t> ranks_;
  size_t first_tight_ = 0;
};

}  // namespace orthofrac
