#pragma once

#include <concepts>
#include <limits>

#include "base/big_int.hpp"
#include "base/errors.hpp"
#include "base/matrix.hpp"

namespace orthofrac {

/// The bound of an entry that has none.
inline constexpr int64_t kUnbounded = std::numeric_limits<int64_t>::max();

/// The largest magnitude stored in T. The sum of two stored values cannot overflow.
template <std::signed_integral T>
inline constexpr int64_t kLargest = std::numeric_limits<T>::max() / 2;

/// Converts for storage in To, or throws Overflow.
template <class To, class From>
To stored(const From& value) {
  if constexpr (std::same_as<To, BigInt>) {
    return value;
  } else if constexpr (std::same_as<From, BigInt>) {
    return stored<To>(value.to_int64());
  } else {
    if (value > kLargest<To> || value < -kLargest<To>) throw Overflow();
    return static_cast<To>(value);
  }
}

template <class To, class From>
Matrix<To> stored(const Matrix<From>& matrix) {
  Matrix<To> result(matrix.rows(), matrix.columns());
  std::ranges::transform(matrix.entries(), result.entries().begin(),
                         [](const From& value) { return stored<To>(value); });
  return result;
}

/// Copies into a type that is known to hold every entry.
template <class To, class From>
Matrix<To> converted(const Matrix<From>& matrix) {
  Matrix<To> result(matrix.rows(), matrix.columns());
  std::ranges::transform(matrix.entries(), result.entries().begin(),
                         [](const From& value) { return static_cast<To>(value); });
  return result;
}

/// Throws Overflow unless every entry fits.
template <class T>
IntMatrix to_int64(const Matrix<T>& matrix) {
  if constexpr (std::integral<T>) {
    return converted<int64_t>(matrix);
  } else {
    IntMatrix result(matrix.rows(), matrix.columns());
    std::ranges::transform(matrix.entries(), result.entries().begin(), &BigInt::to_int64);
    return result;
  }
}

/// The type in which sums of many T are formed.
template <class T>
using Wide = std::conditional_t<std::same_as<T, BigInt>, BigInt, int64_t>;

/// a + b c, or Overflow.
inline int64_t add_product(int64_t a, int64_t b, int64_t c) {
  int64_t result = 0;
  if (__builtin_mul_overflow(b, c, &result) || __builtin_add_overflow(a, result, &result)) {
    throw Overflow();
  }
  return stored<int64_t>(result);
}
inline BigInt add_product(const BigInt& a, const BigInt& b, const BigInt& c) { return a + b * c; }

template <class T>
T magnitude(const T& value) {
  return value < 0 ? static_cast<T>(-value) : value;
}

template <class T>
T positive_part(const T& value) {
  return value > 0 ? value : T{0};
}

/// Rounds down. Requires b > 0.
template <class T>
T floor_divide(const T& a, const T& b) {
  return a < 0 ? -((b - a - 1) / b) : a / b;
}

template <class T>
T greatest_common_divisor(T a, T b) {
  while (b != 0) {
    a = a % b;
    std::swap(a, b);
  }
  return magnitude(a);
}

/// The value modulo 2^64.
inline uint64_t low_bits(int64_t value) { return static_cast<uint64_t>(value); }
inline uint64_t low_bits(const BigInt& value) { return value.low_bits(); }

}  // namespace orthofrac
