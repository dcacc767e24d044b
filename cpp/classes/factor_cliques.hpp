#pragma once

#include <optional>

#include "base/matrix.hpp"

namespace orthofrac {

/// Balanced factors of two levels on up to 64 runs, each as the runs at the level of run 0.
using FactorList = std::vector<uint64_t>;

/// `std::popcount` is a call of the library wherever the compiler may not assume the instruction.
inline int runs_in(uint64_t set) {
  set -= (set >> 1) & 0x5555555555555555;
  set = (set & 0x3333333333333333) + ((set >> 2) & 0x3333333333333333);
  return static_cast<int>((((set + (set >> 4)) & 0x0f0f0f0f0f0f0f0f) * 0x0101010101010101) >> 56);
}

/// All the sets of `size` factors of which any two have `share` runs in common, one set a row; or
/// nothing, if they outnumber the factors or the work runs out. `work` is reduced by the effort, in
/// about nanoseconds.
std::optional<Matrix<uint32_t>> orthogonal_sets(const FactorList& factors, int share, size_t size,
                                                int64_t& work);

}  // namespace orthofrac
