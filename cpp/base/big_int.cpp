#include "base/big_int.hpp"

#include <algorithm>
#include <ranges>
#include <utility>

#include "base/errors.hpp"
#include "base/random.hpp"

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

Limbs multiply(const Limbs& a, const Limbs& b) {
  Limbs product(a.size() + b.size());
  for (size_t i = 0; i < a.size(); ++i) {
    uint64_t carry = 0;
    for (size_t j = 0; j < b.size(); ++j) {
      carry += (uint64_t{a[i]} * b[j]) + product[i + j];
      product[i + j] = static_cast<uint32_t>(carry);
      carry >>= 32;
    }
    product[i + b.size()] = static_cast<uint32_t>(carry);
  }
  trim(product);
  return product;
}

/// The number without its `low` limbs. At most four may be left.
Uint128 top_of(const Limbs& a, size_t low) {
  Uint128 top = 0;
  for (size_t i = a.size(); i-- > low;) top = (top << 32) | a[i];
  return top;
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
  for (size_t i = low; i-- > 0;) {
    rest.insert(rest.begin(), a[i]);
    trim(rest);
    // From two limbs of the divisor, the guess is at most two too small.
    quotient[i] = static_cast<uint32_t>(top_of(rest, b.size() - 2) / (top_of(b, b.size() - 2) + 1));
    subtract_limbs(rest, multiply(b, {quotient[i]}));
    for (; std::is_gteq(compare(rest, b)); ++quotient[i]) subtract_limbs(rest, b);
  }
  return quotient;
}

}  // namespace

BigInt::BigInt(Limbs limbs, bool negative) : small_(negative ? -1 : 1) {
  trim(limbs);
  if (limbs.size() <= 2 && top_of(limbs, 0) <= INT64_MAX) {
    small_ *= static_cast<int64_t>(top_of(limbs, 0));
  } else {
    limbs_ = std::move(limbs);
  }
}

Limbs BigInt::limbs() const {
  if (!limbs_.empty()) return limbs_;
  const int64_t size = std::abs(small_);
  Limbs limbs{static_cast<uint32_t>(size), static_cast<uint32_t>(size >> 32)};
  trim(limbs);
  return limbs;
}

BigInt BigInt::long_sum(const BigInt& a, const BigInt& b) {
  Limbs large = a.limbs();
  Limbs small = b.limbs();
  const bool a_leads = std::is_gteq(compare(large, small));
  if (!a_leads) std::swap(large, small);
  if (a.negative() == b.negative()) {
    add(large, small);
  } else {
    subtract_limbs(large, small);
  }
  return {std::move(large), (a_leads ? a : b).negative()};
}

BigInt BigInt::long_product(const BigInt& a, const BigInt& b) {
  return {multiply(a.limbs(), b.limbs()), a.negative() != b.negative()};
}

BigInt BigInt::long_quotient(const BigInt& a, const BigInt& b) {
  if (b.small_ == 0) throw std::domain_error("division by zero");
  return {divide(a.limbs(), b.limbs()), a.negative() != b.negative()};
}

std::strong_ordering BigInt::long_order(const BigInt& a, const BigInt& b) {
  if (a.negative() != b.negative()) return b.negative() <=> a.negative();
  return a.negative() ? compare(b.limbs_, a.limbs_) : compare(a.limbs_, b.limbs_);
}

int64_t BigInt::to_int64() const {
  if (!limbs_.empty()) throw Overflow();
  return small_;
}

uint64_t BigInt::low_bits() const {
  const uint64_t size = limbs_.empty() ? 1 : (uint64_t{limbs_[1]} << 32) | limbs_[0];
  return static_cast<uint64_t>(small_) * size;
}

double BigInt::to_double() const {
  double size = limbs_.empty() ? 1 : 0;
  for (size_t i = limbs_.size(); i-- > 0;) size = (size * 0x1p32) + limbs_[i];
  return static_cast<double>(small_) * size;
}

std::string BigInt::to_string(int64_t base) const {
  std::string digits;
  for (BigInt rest(limbs(), false); rest != 0 || digits.empty(); rest = rest / base) {
    digits += "0123456789abcdef"[(rest % base).low_bits()];
  }
  if (negative()) digits += '-';
  return {digits.rbegin(), digits.rend()};
}

}  // namespace orthofrac
