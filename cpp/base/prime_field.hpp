#pragma once

#include "base/random.hpp"

namespace orthofrac {

/// The integers modulo an odd number below 2^60. A residue is held times 2^64 (Montgomery).
class PrimeField {
 public:
  explicit PrimeField(uint64_t prime);

  /// The greatest primes that are 1 modulo `order`; fewer if there are not so many large ones.
  static std::vector<PrimeField> with_roots(uint64_t order, size_t count);

  uint64_t prime() const { return prime_; }
  uint64_t one() const { return one_; }
  uint64_t of(Int128 value) const {
    const uint64_t size = times(reduced(value < 0 ? -value : value), cube_);
    return value < 0 ? minus(0, size) : size;
  }
  uint64_t value(uint64_t a) const { return reduced(a); }

  uint64_t plus(uint64_t a, uint64_t b) const { return a + b >= prime_ ? a + b - prime_ : a + b; }
  uint64_t minus(uint64_t a, uint64_t b) const { return a >= b ? a - b : a + prime_ - b; }
  uint64_t times(uint64_t a, uint64_t b) const { return reduced(Uint128{a} * b); }
  /// For a sum of up to kMostProducts products of residues.
  uint64_t reduced(Uint128 sum) const {
    auto high = static_cast<uint64_t>(sum >> 64);
    if (high >= prime_) high %= prime_;
    const uint64_t multiple = static_cast<uint64_t>(sum) * inverse_;
    return minus(high, static_cast<uint64_t>((Uint128{multiple} * prime_) >> 64));
  }
  static constexpr size_t kMostProducts = 256;

  uint64_t power(uint64_t a, uint64_t exponent) const;
  uint64_t inverse(uint64_t a) const { return power(a, prime_ - 2); }
  /// A root of unity of just that order, which must divide the prime less 1.
  uint64_t root(uint64_t order) const;

 private:
  bool is_prime() const;

  uint64_t prime_;
  uint64_t inverse_;  // of the prime, modulo 2^64
  uint64_t one_;
  uint64_t cube_;  // of 2^64
};

}  // namespace orthofrac
