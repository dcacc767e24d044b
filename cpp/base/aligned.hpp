#pragma once

#include <cstddef>
#include <new>
#include <vector>

namespace orthofrac {

template <class T>
struct CacheLineAllocator {
  using value_type = T;
  static constexpr std::align_val_t kLine{64};

  CacheLineAllocator() = default;
  template <class Other>
  explicit CacheLineAllocator(const CacheLineAllocator<Other>& /*other*/) {}

  T* allocate(std::size_t count) {
    return static_cast<T*>(::operator new(count * sizeof(T), kLine));
  }
  void deallocate(T* block, std::size_t /*count*/) { ::operator delete(block, kLine); }
  bool operator==(const CacheLineAllocator&) const = default;
};

/// Starts on a cache line, so that no wide load of a whole block spans two.
template <class T>
using AlignedVector = std::vector<T, CacheLineAllocator<T>>;

}  // namespace orthofrac
