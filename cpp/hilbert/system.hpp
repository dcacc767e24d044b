#pragma once

#include <optional>

#include "base/integers.hpp"

namespace orthofrac {

/// The monoid of the non-negative integer solutions of `equations` x = 0, and the part of its
/// Hilbert basis that is wanted.
struct System {
  IntMatrix equations;
  IntVector upper;  // one a column; kUnbounded for none
  /// The leading columns, whose sum is the degree. Any others are determined by the degree.
  size_t counted = 0;
  int64_t max_degree = kUnbounded;

  /// A basis of the integer solutions, if the caller has one. It may stand in for the equations.
  std::optional<IntMatrix> lattice;

  size_t columns() const { return equations.columns(); }
  bool has_equations() const { return !lattice || equations.rows() > 0; }
};

}  // namespace orthofrac
