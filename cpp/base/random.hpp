#pragma once

#include "base/matrix.hpp"

namespace orthofrac {

__extension__ using Uint128 = unsigned __int128;
__extension__ using Int128 = __int128;

/// A bijection of 64-bit words that scatters their bits (the SplitMix64 finaliser).
constexpr uint64_t scramble(uint64_t x) {
  x = (x ^ (x >> 30)) * 0xbf58476d1ce4e5b9;
  x = (x ^ (x >> 27)) * 0x94d049bb133111eb;
  return x ^ (x >> 31);
}

/// SplitMix64. Unlike the standard distributions, it draws the same on every platform.
class Random {
 public:
  explicit Random(uint64_t seed) : state_(scramble(seed)) {}

  uint64_t next() { return scramble(state_ += 0x9e3779b97f4a7c15); }

  /// Exactly uniform on 0..bound-1.
  uint64_t below(uint64_t bound) {
    while (true) {
      const Uint128 product = Uint128{next()} * bound;
      const auto low = static_cast<uint64_t>(product);
      if (low >= bound || low >= -bound % bound) return static_cast<uint64_t>(product >> 64);
    }
  }

  template <class T>
  void shuffle(std::span<T> items) {
    for (size_t i = items.size(); i > 1; --i) std::swap(items[i - 1], items[below(i)]);
  }

 private:
  uint64_t state_;
};

}  // namespace orthofrac
