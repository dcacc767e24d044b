#include "base/big_int.hpp"

#include <algorithm>
#include <ranges>
#include <utility>

#include "base/errors.hpp"

namespace orthofrac {
namespace {

using Limbs = std::vector<uint32_t>;

void trim(Limbs& a) {
  while (!a.empty() && a.back() == 0) a.pop_back();
}

std::strong_ordering compare(const Limbs& a, const Limbs& b) {
  if (a.size() != b.size()) return a.size() <=> b.size();
  return std::lexicographical_compare_three_way(a.rbegin(), a.rend(), b.rbegin(), b.rend());
}

void add(Limbs& a, const Limbs& b) {
  a.resize(std::max(a.size(), b.size()) + 1);
  uint64_t carry = 0;
  for (size_t i = 0; i < a.size(); ++i) {
    carry += uint64_t{a[i]} + (i < b.size() ? b[i] : 0);
    a[i] = static_cast<uint32_t>(carry);
    carry >>= 32;
  }
  trim(a);
}

/// Requires a >= b.
void subtract_limbs(Limbs& a, const Limbs& b) {
  int64_t borrow = 0;
  for (size_t i = 0; i < a.size(); ++i) {
    borrow += int64_t{a[i]} - (i < b.size() ? b[i] : 0);
    a[i] = static_cast<uint32_t>(borrow);
    borrow >>= 32;
  }
  trim(a);
}

void shift_in(Limbs& a, uint32_t bit) {
  for (uint32_t& limb : a) limb = (limb << 1) | std::exchange(bit, limb >> 31);
  if (bit != 0) a.push_back(bit);
}

Limbs divide(const Limbs& a, const Limbs& b) {
  Limbs quotient(a.size());
  if (b.size() == 1) {
    uint64_t rest = 0;
    for (size_t i = a.size(); i-- > 0;) {
      rest = (rest << 32) | a[i];
      quotient[i] = static_cast<uint32_t>(rest / b[0]);
      rest %= b[0];
    }
    return quotient;
  }
  if (a.size() < b.size()) return {};
  const size_t low = a.size() - b.size() + 1;
  Limbs rest(a.begin() + static_cast<std::ptrdiff_t>(low), a.end());
  for (size_t bit = 32 * low; bit-- > 0;) {
    shift_in(rest, (a[bit / 32] >> (bit % 32)) & 1);
    if (std::is_lt(compare(rest, b))) continue;
    subtract_limbs(rest, b);
    quotient[bit / 32] |= uint32_t{1} << (bit % 32);
  }
  return quotient;
}

}  // namespace

BigInt::BigInt(int64_t value) : negative_(value < 0) {
  auto magnitude = static_cast<uint64_t>(value);
  if (negative_) magnitude = -magnitude;
  for (; magnitude != 0; magnitude >>= 32) limbs_.push_back(static_cast<uint32_t>(magnitude));
}

BigInt::BigInt(Limbs limbs, bool negative) : limbs_(std::move(limbs)) {
  trim(limbs_);
  negative_ = negative && !limbs_.empty();
}

BigInt BigInt::operator-() const { return {limbs_, !negative_}; }

BigInt operator+(const BigInt& a, const BigInt& b) {
  const bool a_leads = std::is_gteq(compare(a.limbs_, b.limbs_));
  const BigInt& large = a_leads ? a : b;
  const BigInt& small = a_leads ? b : a;
  Limbs sum = large.limbs_;
  if (a.negative_ == b.negative_) {
    add(sum, small.limbs_);
  } else {
    subtract_limbs(sum, small.limbs_);
  }
  return {std::move(sum), large.negative_};
}

BigInt operator*(const BigInt& a, const BigInt& b) {
  Limbs product(a.limbs_.size() + b.limbs_.size());
  for (size_t i = 0; i < a.limbs_.size(); ++i) {
    uint64_t carry = 0;
    for (size_t j = 0; j < b.limbs_.size(); ++j) {
      carry += (uint64_t{a.limbs_[i]} * b.limbs_[j]) + product[i + j];
      product[i + j] = static_cast<uint32_t>(carry);
      carry >>= 32;
    }
    product[i + b.limbs_.size()] = static_cast<uint32_t>(carry);
  }
  return {std::move(product), a.negative_ != b.negative_};
}

BigInt operator/(const BigInt& a, const BigInt& b) {
  if (b.limbs_.empty()) throw std::domain_error("division by zero");
  return {divide(a.limbs_, b.limbs_), a.negative_ != b.negative_};
}

std::strong_ordering operator<=>(const BigInt& a, const BigInt& b) {
  if (a.negative_ != b.negative_) return b.negative_ <=> a.negative_;
  return a.negative_ ? compare(b.limbs_, a.limbs_) : compare(a.limbs_, b.limbs_);
}

int64_t BigInt::to_int64() const {
  if (limbs_.size() > 2 || (limbs_.size() == 2 && (limbs_[1] >> 31) != 0)) throw Overflow();
  return static_cast<int64_t>(low_bits());
}

uint64_t BigInt::low_bits() const {
  uint64_t bits = limbs_.empty() ? 0 : limbs_[0];
  if (limbs_.size() > 1) bits |= uint64_t{limbs_[1]} << 32;
  return negative_ ? -bits : bits;
}

double BigInt::to_double() const {
  double value = 0;
  for (size_t i = limbs_.size(); i-- > 0;) value = (value * 0x1p32) + limbs_[i];
  return negative_ ? -value : value;
}

std::string BigInt::to_string(int64_t base) const {
  std::string digits;
  for (BigInt rest(limbs_, false); rest != 0 || digits.empty(); rest = rest / base) {
    digits += "0123456789abcdef"[(rest % base).low_bits()];
  }
  if (negative_) digits += '-';
  return {digits.rbegin(), digits.rend()};
}

}  // namespace orthofrac
