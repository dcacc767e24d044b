#pragma once

#include "base/integers.hpp"

namespace orthofrac {

template <class T>
void negate(T* vector, size_t length) {
  for (size_t j = 0; j < length; ++j) vector[j] = -vector[j];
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
