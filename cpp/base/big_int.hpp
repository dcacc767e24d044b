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
  BigInt(int64_t value) : small_(value) {
    if (value == INT64_MIN) *this = BigInt({0, 1U << 31}, true);
  }

  BigInt operator-() const {
    BigInt result = *this;
    result.small_ = -small_;
    return result;
  }
  friend BigInt operator+(const BigInt& a, const BigInt& b) {
    int64_t sum = 0;
    if (both_small(a, b) && !__builtin_add_overflow(a.small_, b.small_, &sum)) return sum;
    return long_sum(a, b);
  }
  friend BigInt operator-(const BigInt& a, const BigInt& b) { return a + -b; }
  friend BigInt operator*(const BigInt& a, const BigInt& b) {
    int64_t product = 0;
    if (both_small(a, b) && !__builtin_mul_overflow(a.small_, b.small_, &product)) return product;
    return long_product(a, b);
  }
  friend BigInt operator/(const BigInt& a, const BigInt& b) {
    return both_small(a, b) && b.small_ != 0 ? a.small_ / b.small_ : long_quotient(a, b);
  }
  friend BigInt operator%(const BigInt& a, const BigInt& b) { return a - a / b * b; }
  BigInt& operator+=(const BigInt& other) { return *this = *this + other; }

  friend bool operator==(const BigInt& a, const BigInt& b) {
    return a.small_ == b.small_ && (both_small(a, b) || std::is_eq(long_order(a, b)));
  }
  friend std::strong_ordering operator<=>(const BigInt& a, const BigInt& b) {
    return both_small(a, b) ? a.small_ <=> b.small_ : long_order(a, b);
  }

  /// Throws Overflow unless the magnitude is below 2^63.
  int64_t to_int64() const;
  /// The value modulo 2^64.
  uint64_t low_bits() const;
  double to_double() const;
  std::string to_string(int64_t base = 10) const;

 private:
  using Limbs = std::vector<uint32_t>;
  BigInt(Limbs limbs, bool negative);

  static bool both_small(const BigInt& a, const BigInt& b) {
    return a.limbs_.empty() && b.limbs_.empty();
  }
  static BigInt long_sum(const BigInt& a, const BigInt& b);
  static BigInt long_product(const BigInt& a, const BigInt& b);
  static BigInt long_quotient(const BigInt& a, const BigInt& b);
  static std::strong_ordering long_order(const BigInt& a, const BigInt& b);
  bool negative() const { return small_ < 0; }
  /// Of the magnitude.
  Limbs limbs() const;

  int64_t small_ = 0;  // the value if its magnitude is below 2^63, and otherwise its sign
  Limbs limbs_;        // only of a larger one: least significant first, without leading zeros
};

}  // namespace orthofrac
