#pragma once

#include "base/integers.hpp"
#include "factorial/terms.hpp"
#include "symmetry/structure.hpp"

namespace orthofrac {

/// A problem and a number of runs, stated without the full factorial. The factors are in the order
/// in which they are added to a design. The size of every balanced set must divide `runs`.
struct Request {
  /// A factor and one of its levels, by increasing factor.
  using Combination = std::vector<std::pair<size_t, int64_t>>;

  Structure structure;
  int64_t runs = 0;
  size_t strength = 0;
  // A structure without marks has none of these three.
  std::vector<FactorSet> projections;
  IntMatrix terms;
  std::vector<Combination> forbidden;
  int64_t max_replicates = kUnbounded;
  /// Where each factor stands in a finished design.
  std::vector<size_t> columns;

  const IntVector& levels() const { return structure.levels(); }

  /// Whether a point, or all those that begin in this way, must not be run.
  bool forbids(std::span<const Point> point) const;
  /// How often one combination of the factors up to each can occur.
  IntVector most_copies() const;

  /// The balanced sets that end in `factor`, without it. They imply all others that do.
  std::vector<FactorSet> partners(size_t factor) const;
};

}  // namespace orthofrac
