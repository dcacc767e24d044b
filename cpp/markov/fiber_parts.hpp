#pragma once

#include <optional>

#include "markov/growth_rules.hpp"

namespace orthofrac {

/// Listing a fiber took more steps than it is worth.
struct FiberTooLarge : std::exception {};

/// A fiber, in the parts into which the moves of lower degree divide it: two points are in one part
/// if a chain of points with overlapping supports joins them. So the parts have disjoint supports.
struct FiberParts {
  int64_t size = 0;
  /// For each part the sum of its points, and its greatest point; the greatest first.
  IntMatrix sums;
  IntMatrix greatest;
};

/// The fiber of the mean of `count` points whose sum is `sum`. With `ends`, which are two columns,
/// nothing if those lie in one part.
std::optional<FiberParts> fiber_parts(const GrowthRules& rules, const IntVector& sum, int64_t count,
                                      std::optional<std::pair<size_t, size_t>> ends,
                                      Control& control);

}  // namespace orthofrac
