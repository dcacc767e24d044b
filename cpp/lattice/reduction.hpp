#pragma once

#include <array>

#include "base/big_int.hpp"
#include "base/control.hpp"

namespace orthofrac {

inline double dot(const double* a, const double* b, size_t length) {
  // Several sums let the compiler use wide registers.
  std::array<double, 8> sums{};
  size_t j = 0;
  for (; j + 8 <= length; j += 8) {
    for (size_t lane = 0; lane < 8; ++lane) sums[lane] += a[j + lane] * b[j + lane];
  }
  for (; j < length; ++j) sums[0] += a[j] * b[j];
  for (size_t lane = 0; lane < 4; ++lane) sums[lane] += sums[lane + 4];
  return sums[0] + sums[1] + (sums[2] + sums[3]);
}

inline void subtract_multiple(double* __restrict target, double factor,
                              const double* __restrict source, size_t length) {
  for (size_t j = 0; j < length; ++j) target[j] -= factor * source[j];
}

/// Makes the first `rank` rows a short basis of their lattice (Lenstra, Lenstra and Lovász), with
/// column j stretched by `scales[j]`, and shortens the other rows by its vectors. Rounding can only
/// leave them longer: the rows are changed in exact integers, or Overflow is thrown.
///
/// A row may move up by `depth` places at once. With more than 1 the basis takes longer and is
/// better (Fontein, Schneider and Wagner, "PotLLL").
void reduce_basis(IntMatrix& rows, size_t rank, std::span<const double> scales, size_t depth,
                  Control& control);

/// The same for entries of any size, measured on some columns. It works on their leading bits,
/// round after round (as Lehmer did for Euclid's algorithm), and does not throw Overflow.
Matrix<BigInt> shortened(Matrix<BigInt> rows, size_t rank, const std::vector<size_t>& columns,
                         Control& control);

}  // namespace orthofrac
