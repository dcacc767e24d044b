#pragma once

#include <array>
#include <bit>
#include <cstring>
#include <numeric>

#include "base/integers.hpp"

namespace orthofrac {

/// Bit j says whether `holds(begin + j)`, for up to 64 positions before `end`. The tests are made
/// side by side, and without a branch.
template <class Holds>
uint64_t bits_where(size_t begin, size_t end, Holds holds) {
  static_assert(std::endian::native == std::endian::little);
  const size_t count = std::min<size_t>(64, end - begin);
  uint64_t bits = 0;
  if (count <= 16) {
    for (size_t j = 0; j < count; ++j) bits |= static_cast<uint64_t>(holds(begin + j)) << j;
    return bits;
  }
  std::array<uint8_t, 64> flags{};
  for (size_t j = 0; j < count; ++j) flags[j] = static_cast<uint8_t>(holds(begin + j));
  for (size_t j = 0; j < flags.size(); j += 8) {
    uint64_t eight = 0;
    std::memcpy(&eight, &flags[j], 8);
    bits |= ((eight * 0x0102040810204080) >> 56) << j;  // gathers the low bit of each byte
  }
  return bits;
}

/// Calls `visit(j)` for each j below `count` of which `holds(j)`, in rising order.
template <class Holds, class Visit>
void for_each_where(size_t count, Holds holds, Visit visit) {
  for (size_t begin = 0; begin < count; begin += 64) {
    for (uint64_t rest = bits_where(begin, count, holds); rest != 0; rest &= rest - 1) {
      visit(begin + std::countr_zero(rest));
    }
  }
}

template <class T>
void negate(T* vector, size_t length) {
  for (size_t j = 0; j < length; ++j) vector[j] = -vector[j];
}

/// Divides by the greatest common divisor; false if that is 1.
template <class Z>
bool make_primitive(Z* vector, size_t length) {
  Z divisor = 0;
  for (size_t j = 0; j < length && divisor != 1; ++j) {
    if (vector[j] != 0) divisor = greatest_common_divisor(vector[j], divisor);
  }
  if (divisor <= 1) return false;
  for (size_t j = 0; j < length; ++j) vector[j] = vector[j] / divisor;
  return true;
}

inline bool make_primitive(std::span<int64_t> vector) {
  return make_primitive(vector.data(), vector.size());
}

/// Or Overflow.
template <class Z, class T>
Z inner_product(const Z* a, const T* b, size_t length) {
  Z sum = 0;
  for (size_t j = 0; j < length; ++j) sum = add_product(sum, a[j], Z{b[j]});
  return sum;
}

/// Throws Overflow if the difference cannot be stored. `result` may be `a`.
template <class T>
void subtract(T* result, const T* a, const T* b, size_t length) {
  uint8_t outside = 0;
  for (size_t j = 0; j < length; ++j) {
    const T difference = a[j] - b[j];
    if constexpr (std::integral<T>) {
      constexpr auto kMost = static_cast<T>(kLargest<T>);
      outside |=
          static_cast<uint8_t>(difference > kMost) | static_cast<uint8_t>(difference < -kMost);
    }
    result[j] = difference;
  }
  if (outside != 0) throw Overflow();
}

}  // namespace orthofrac
