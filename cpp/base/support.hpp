#pragma once

#include <bit>

#include "base/matrix.hpp"
#include "base/random.hpp"

namespace orthofrac {

/// A set of columns, a bit each.
using Support = Uint128;
inline constexpr size_t kSupportBits = 128;

constexpr Support bit(size_t column) { return Support{1} << column; }

constexpr Support first_columns(size_t count) {
  return count == kSupportBits ? ~Support{0} : bit(count) - 1;
}

template <class Visit>
void for_each_column(Support set, Visit visit) {
  for (size_t offset = 0; set != 0; offset += 64, set >>= 64) {
    for (auto word = static_cast<uint64_t>(set); word != 0; word &= word - 1) {
      visit(offset + std::countr_zero(word));
    }
  }
}

inline int size_of(Support set) {
  const auto high = static_cast<uint64_t>(set >> 64);
  return std::popcount(static_cast<uint64_t>(set)) + (high == 0 ? 0 : std::popcount(high));
}

/// The columns j below `columns` for which `holds(j)`.
template <class Holds>
Support columns_where(size_t columns, Holds holds) {
  Support support = 0;
  for (size_t j = columns; j-- > 0;) support = (support << 1) | (holds(j) ? 1 : 0);
  return support;
}

}  // namespace orthofrac
