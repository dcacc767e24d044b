#pragma once

#include "base/big_int.hpp"
#include "base/control.hpp"

// What the squared counts of a design's margins tell. The time is linear in the runs, for each set
// of factors.

namespace orthofrac {

/// For each k from 1 to `longest`, a sum over the sets of k factors: the number of their
/// combinations, times the number of ordered pairs of runs that agree on them.
std::vector<BigInt> margin_squares(const IntMatrix& runs, const IntVector& levels, size_t longest,
                                   Control& control);

/// The greatest word length of any `length` factors, over the fewest degrees of freedom among them.
/// All smaller sets must be balanced.
double worst_confounding(const IntMatrix& runs, const IntVector& levels, size_t length,
                         Control& control);

}  // namespace orthofrac
