#pragma once

#include "base/hash_index.hpp"
#include "symmetry/group.hpp"

namespace orthofrac {

/// Picks one extension from each orbit under a design's automorphisms and the relabelling of the
/// new factor. It remembers nothing, so the extensions can be listed in any number of parts.
class GreatestExtension {
 public:
  /// Whether the levels, as vectors of counts, decrease, and no image of them is greater.
  bool holds(const int32_t* solution, const std::vector<Permutation>& generators, size_t runs,
             size_t levels) {
    if (key_.size() != levels * runs) images_ = RowSet<uint8_t>(levels * runs);
    key_.resize(levels * runs);
    table_.reset(levels, runs);
    order_.resize(levels);
    make_key([&](size_t l, size_t i) { return solution[(i * levels) + l]; });
    if (!std::ranges::equal(key_, table_.entries())) return false;
    if (generators.empty()) return true;
    images_.clear();
    images_.insert(key_.data());
    for (size_t next = 0; next < images_.size(); ++next) {
      for (const Permutation& g : generators) {
        const uint8_t* source = images_.rows()[next];
        make_key([&](size_t l, size_t i) { return source[(l * runs) + g[i]]; });
        if (std::memcmp(key_.data(), images_.rows()[0], key_.size()) > 0) return false;
        images_.insert(key_.data());
      }
    }
    return true;
  }

 private:
  /// Sorting the levels forgets their names.
  template <class Copies>
  void make_key(Copies copies) {
    const size_t runs = table_.columns();
    for (size_t l = 0; l < table_.rows(); ++l) {
      uint8_t* __restrict row = table_[l];
      for (size_t i = 0; i < runs; ++i) row[i] = static_cast<uint8_t>(copies(l, i));
      order_[l] = table_[l];
    }
    std::ranges::sort(order_, [runs](auto* a, auto* b) { return std::memcmp(a, b, runs) > 0; });
    for (size_t l = 0; l < order_.size(); ++l) std::copy_n(order_[l], runs, &key_[l * runs]);
  }

  Matrix<uint8_t> table_;
  std::vector<const uint8_t*> order_;
  std::vector<uint8_t> key_;
  RowSet<uint8_t> images_{0};
};

}  // namespace orthofrac
