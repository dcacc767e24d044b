#pragma once

#include <compare>
#include <string>
#include <vector>

#include "base/matrix.hpp"

namespace orthofrac {

/// An integer of any size: the last resort when machine integers overflow.
/// Division truncates, as it does for the built-in types.
class BigInt {
 public:
  BigInt() = default;
  BigInt(int64_t value);

  BigInt operator-() const;
  friend BigInt operator+(const BigInt& a, const BigInt& b);
  friend BigInt operator-(const BigInt& a, const BigInt& b) { return a + -b; }
  friend BigInt operator*(const BigInt& a, const BigInt& b);
  friend BigInt operator/(const BigInt& a, const BigInt& b);
  friend BigInt operator%(const BigInt& a, const BigInt& b) { return a - a / b * b; }
  BigInt& operator+=(const BigInt& other) { return *this = *this + other; }

  friend bool operator==(const BigInt&, const BigInt&) = default;
  friend std::strong_ordering operator<=>(const BigInt& a, const BigInt& b);

  /// Throws Overflow unless the magnitude is below 2^63.
  int64_t to_int64() const;
  /// The value modulo 2^64.
  uint64_t low_bits() const;
  double to_double() const;
  std::string to_string(int64_t base = 10) const;

 private:
  using Limbs = std::vector<uint32_t>;
  BigInt(Limbs limbs, bool negative);

  Limbs limbs_;  // least significant first, without leading zeros
  bool negative_ = false;
};

}  // namespace orthofrac
