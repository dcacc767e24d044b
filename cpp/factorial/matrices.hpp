#pragma once

#include "factorial/factorial.hpp"
#include "factorial/terms.hpp"

namespace orthofrac {

enum class Form : uint8_t {
  kStrata,
  kMargins,
  kCyclotomic,
  /// Cyclotomic rows for every term, even those whose conditions repeat another's.
  kUnreduced,
  /// Margins for the projections, and cyclotomic rows for any other terms.
  kMixed,
};

/// The equations that say that each of the `terms` is centred, with a column for each point.
///
/// A row that sums one of k equal parts of the design equals the number of runs over k. If
/// `homogeneous` is set, a last column holds -L/k, with L the lcm of all the k; the two cyclotomic
/// forms have no such column. Throws std::invalid_argument, naming a term, if the form cannot
/// express the conditions.
IntMatrix condition_matrix(const Factorial& factorial, const IntMatrix& terms, Form form,
                           bool homogeneous);

}  // namespace orthofrac
