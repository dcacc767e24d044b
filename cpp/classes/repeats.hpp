#pragma once

#include <string>
#include <unordered_set>

#include "base/hash_index.hpp"
#include "base/run.hpp"
#include "symmetry/structure.hpp"

namespace orthofrac {

/// Canonical forms that have been met.
class Seen {
 public:
  bool insert(const Fraction& design, const Run& run) {
    std::string key(reinterpret_cast<const char*>(design.points[0]),
                    design.points.entries().size_bytes());
    key.append(reinterpret_cast<const char*>(design.copies.data()), 8 * design.copies.size());
    const std::scoped_lock lock(mutex_);
    run.require_memory(static_cast<double>(keys_.size() * (key.size() + 80)), "the classes met",
                       "use fewer runs or factors");
    return keys_.insert(std::move(key)).second;
  }

 private:
  std::mutex mutex_;
  std::unordered_set<std::string> keys_;
};

/// The extensions of one design that have been met, closed under its automorphisms.
class MetExtensions {
 public:
  MetExtensions(const std::vector<Permutation>& generators, size_t runs, size_t levels)
      : generators_(generators),
        table_(levels, runs),
        order_(levels),
        met_(levels * runs),
        key_(levels * runs) {}

  bool insert(const int32_t* solution) {
    const size_t levels = table_.rows();
    const size_t runs = table_.columns();
    size_t next = met_.size();
    if (!add([&](size_t l, size_t i) { return solution[(i * levels) + l]; })) return false;
    for (; next < met_.size(); ++next) {
      for (const Permutation& g : generators_) {
        add([&](size_t l, size_t i) { return met_.rows()[next][(l * runs) + g[i]]; });
      }
    }
    return true;
  }

 private:
  /// Sorting the levels forgets their names.
  template <class Copies>
  bool add(Copies copies) {
    const size_t runs = table_.columns();
    for (size_t l = 0; l < table_.rows(); ++l) {
      uint8_t* __restrict row = table_[l];
      for (size_t i = 0; i < runs; ++i) row[i] = static_cast<uint8_t>(copies(l, i));
      order_[l] = table_[l];
    }
    std::ranges::sort(order_, [runs](auto* a, auto* b) { return std::memcmp(a, b, runs) < 0; });
    for (size_t l = 0; l < order_.size(); ++l) std::copy_n(order_[l], runs, &key_[l * runs]);
    return met_.insert(key_.data()).second;
  }

  const std::vector<Permutation>& generators_;
  Matrix<uint8_t> table_;
  std::vector<const uint8_t*> order_;
  RowSet<uint8_t> met_;
  std::vector<uint8_t> key_;
};

}  // namespace orthofrac
