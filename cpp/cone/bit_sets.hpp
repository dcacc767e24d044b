#pragma once

#include "base/support.hpp"

namespace orthofrac {

// Sets of rays or of forms, as rows of words.

inline size_t words_of(size_t bits) { return (bits + 63) / 64; }
inline void insert(uint64_t* set, size_t i) { set[i / 64] |= uint64_t{1} << (i % 64); }
inline bool has(const uint64_t* set, size_t i) { return ((set[i / 64] >> (i % 64)) & 1) != 0; }

inline void intersect(uint64_t* result, const uint64_t* a, const uint64_t* b, size_t words) {
  for (size_t w = 0; w < words; ++w) result[w] = a[w] & b[w];
}

inline size_t count_common(const uint64_t* a, const uint64_t* b, size_t words) {
  size_t count = 0;
  for (size_t w = 0; w < words; w += 2)
    count += size_of((w + 1 < words ? Support{a[w + 1] & b[w + 1]} << 64 : 0) | (a[w] & b[w]));
  return count;
}

inline bool is_subset(const uint64_t* part, const uint64_t* whole, size_t words) {
  for (size_t w = 0; w < words; ++w) {
    if ((part[w] & ~whole[w]) != 0) return false;
  }
  return true;
}

inline std::vector<size_t> members(std::span<const uint64_t> set) {
  std::vector<size_t> all;
  for (size_t w = 0; w < set.size(); ++w) {
    for (uint64_t rest = set[w]; rest != 0; rest &= rest - 1)
      all.push_back((64 * w) + std::countr_zero(rest));
  }
  return all;
}

}  // namespace orthofrac
