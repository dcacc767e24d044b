#pragma once

#include <map>

#include "base/control.hpp"

namespace orthofrac {

/// Counts the ordered pairs of runs, each run with itself too, by the sum of `weights` over the
/// factors on which they agree. The weights must be non-negative, with a sum that fits.
std::map<int64_t, int64_t> agreement_counts(const IntMatrix& runs, const IntVector& weights,
                                            Control& control);

/// Whether the runs are distinct and form a coset of a subgroup of the product of cyclic groups.
bool is_coset(const IntMatrix& runs, const IntVector& levels);

}  // namespace orthofrac
