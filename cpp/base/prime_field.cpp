#include "base/prime_field.hpp"

#include <array>
#include <bit>

namespace orthofrac {

PrimeField::PrimeField(uint64_t prime)
    : prime_(prime),
      inverse_(prime),
      one_(static_cast<uint64_t>((Uint128{1} << 64) % prime)),
      cube_(static_cast<uint64_t>(Uint128{one_} * one_ % prime * one_ % prime)) {
  for (int step = 0; step < 5; ++step) inverse_ *= 2 - (prime * inverse_);
}

uint64_t PrimeField::power(uint64_t a, uint64_t exponent) const {
  uint64_t result = one_;
  for (; exponent != 0; exponent /= 2, a = times(a, a)) {
    if (exponent % 2 == 1) result = times(result, a);
  }
  return result;
}

/// Miller and Rabin's test, which these bases make certain below 2^64.
bool PrimeField::is_prime() const {
  const int twos = std::countr_zero(prime_ - 1);
  return std::ranges::all_of(std::array{2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37}, [&](int base) {
    uint64_t x = power(of(base), (prime_ - 1) >> twos);
    if (x == one_) return true;
    for (int i = 1; i < twos && x != minus(0, one_); ++i) x = times(x, x);
    return x == minus(0, one_);
  });
}

std::vector<PrimeField> PrimeField::with_roots(uint64_t order, size_t count) {
  std::vector<PrimeField> fields;
  const uint64_t step = order % 2 == 0 ? order : 2 * order;
  const uint64_t top = (uint64_t{1} << 60) - 2;
  for (uint64_t below = top - (top % step); below > top / 2 && fields.size() < count;
       below -= step) {
    if (const PrimeField field(below + 1); field.is_prime()) fields.push_back(field);
  }
  return fields;
}

uint64_t PrimeField::root(uint64_t order) const {
  std::vector<uint64_t> primes;
  for (uint64_t rest = order, q = 2; rest > 1; ++q) {
    if (rest % q == 0) primes.push_back(q);
    while (rest % q == 0) rest /= q;
  }
  for (int64_t base = 2;; ++base) {
    const uint64_t x = power(of(base), (prime_ - 1) / order);
    if (std::ranges::none_of(primes, [&](uint64_t q) { return power(x, order / q) == one_; }))
      return x;
  }
}

}  // namespace orthofrac
