#pragma once

#include "base/control.hpp"
#include "hilbert/system.hpp"

namespace orthofrac {

/// A basis of the system's integer solutions that are 0 where its bounds are.
Matrix<BigInt> solution_lattice(const System& system, Control& control);

/// A system together with a basis of its lattice, in machine integers.
struct Cone {
  Cone(System given, Control& control);

  size_t columns() const { return system.columns(); }

  System system;
  IntMatrix basis;
  /// Every lattice vector's degree is a multiple of this; 0 if all have degree 0.
  int64_t degree_step = 0;
  /// For a column that the degree determines, such as the paper's lambda and rho, its value at
  /// degree `degree_step`; otherwise -1. Such a column never decides whether x <= y.
  IntVector per_step;
  /// The bound on the degree that follows from all of the system's bounds.
  int64_t max_degree = kUnbounded;
};

}  // namespace orthofrac
