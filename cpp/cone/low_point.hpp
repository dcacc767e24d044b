#pragma once

#include "base/big_int.hpp"
#include "base/control.hpp"

namespace orthofrac {

/// A non-negative vector of a lattice, other than 0, whose sum is small and is below `volume`; or
/// nothing, if a brief search finds none. The lattice has full rank, and `volume` points in each
/// cube of that side. Floating point only proposes the vector.
std::vector<BigInt> low_lattice_point(Matrix<BigInt> basis, const BigInt& volume, Control& control);

}  // namespace orthofrac
