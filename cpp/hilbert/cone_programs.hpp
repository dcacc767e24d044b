#pragma once

#include "base/support.hpp"
#include "hilbert/cone.hpp"
#include "lattice/tableau.hpp"

namespace orthofrac {

/// The linear programs of a cone. Their variables are its columns, and then the degree in steps.
/// They throw Overflow where a tableau gives up.
class ConePrograms {
 public:
  ConePrograms(const Cone& cone, const Kernels& kernels);

  const Cone& cone() const { return cone_; }
  /// The solutions within the bounds, as far as a tableau can hold those.
  const Tableau& bounded() const { return bounded_; }
  /// The solutions of one step's degree that are zero outside `free`. The vertices are its rays.
  Tableau section(Support free) const;

  /// Whether a solution other than 0 is reducible. If so, it becomes one of least degree below it.
  bool reduce(IntVector& solution, Control& control) const;

 private:
  const Cone& cone_;
  Tableau whole_;
  Tableau bounded_;
};

/// Tableau::feasible, but it throws Overflow in place of giving up.
bool surely_feasible(Tableau& tableau);

}  // namespace orthofrac
