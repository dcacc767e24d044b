#pragma once

#include "hilbert/cone.hpp"

namespace orthofrac {

/// Whether it is proved that every solution is a sum of solutions of the least degree.
///
/// That holds if totally unimodular equations define the vectors of degree 0. The given ones are
/// tried, and then short combinations of them. The test is Heller and Tompkins's, and misses some
/// such: each column has at most two entries, of magnitude 1, and the rows can be signed so that
/// those two cancel.
bool splits_into_least_degree(const Cone& cone, Control& control);

}  // namespace orthofrac
