#pragma once

#include <bit>

#include "base/matrix.hpp"
#include "base/random.hpp"
#include "base/vectors.hpp"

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

/// Baseline x86-64 has no instruction for this, and the library's routine is slower.
inline int size_of(Support set) {
  const auto by_nibble = [](uint64_t word) {
    word -= (word >> 1) & 0x5555555555555555;
    return (word & 0x3333333333333333) + ((word >> 2) & 0x3333333333333333);
  };
  const uint64_t sum =
      by_nibble(static_cast<uint64_t>(set)) + by_nibble(static_cast<uint64_t>(set >> 64));
  const uint64_t by_byte = (sum & 0x0f0f0f0f0f0f0f0f) + ((sum >> 4) & 0x0f0f0f0f0f0f0f0f);
  return static_cast<int>((by_byte * 0x0101010101010101) >> 56);
}

/// The columns j below `columns` for which `holds(j)`.
template <class Holds>
Support columns_where(size_t columns, Holds holds) {
  const Support high = columns > 64 ? bits_where(64, columns, holds) : 0;
  return (high << 64) | bits_where(0, columns, holds);
}

}  // namespace orthofrac
