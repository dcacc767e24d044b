#pragma once

#include "base/threshold_index.hpp"

namespace orthofrac {

/// A threshold index of monomials that finds those which divide a given one.
///
/// For each block of 256 it keeps the variables that all of them hold. If monomials are added in
/// sorted order, that one word rules out most blocks.
class DivisorIndex {
 public:
  /// The search for the divisors of one monomial.
  struct Query {
    std::vector<const uint64_t*> rows;
    size_t count = 0;
    uint64_t absent = 0;
  };

  explicit DivisorIndex(size_t variables) : variables_(variables), index_(variables) {}

  size_t size() const { return index_.size(); }
  const ThresholdIndex& thresholds() const { return index_; }

  template <class Exponent>
  void append(Exponent exponent) {
    if (size() % kBlockBits == 0) common_.push_back(~uint64_t{0});
    uint64_t present = 0;
    for (size_t j = 0; j < std::min<size_t>(64, variables_); ++j) {
      present |= static_cast<uint64_t>(exponent(j) > 0) << j;
    }
    common_.back() &= present;
    index_.append(exponent);
  }

  template <class Exponent>
  void prepare(Query& query, Exponent exponent) const {
    if (query.rows.size() <= variables_) query.rows.resize(variables_ + 16);
    const uint64_t** rows = query.rows.data();
    size_t count = 0;
    uint64_t absent = 0;
    for (size_t j = variables_; j-- > 0;) {
      const size_t bin = bin_of(exponent(j));
      const uint64_t* row = index_.above(j, bin);
      rows[count] = row;
      count += static_cast<size_t>(row != index_.nobody());
      absent = (absent << 1) | static_cast<uint64_t>(bin == 0);
    }
    query.count = count;
    query.absent = absent;
  }

  /// The first candidate in [begin, end), or `end`. Large exponents share bins, so a candidate
  /// must still be compared.
  size_t next(const Query& query, size_t begin, size_t end, const Kernels& kernels) const {
    for (size_t block = begin / kBlockBits; block * kBlockBits < end; ++block) {
      if ((common_[block] & query.absent) != 0) continue;
      const size_t stop = std::min(end, (block + 1) * kBlockBits);
      const size_t hit = kernels.first_clear({query.rows.data(), query.count},
                                             std::max(begin, block * kBlockBits), stop);
      if (hit < stop) return hit;
    }
    return end;
  }

 private:
  size_t variables_;
  ThresholdIndex index_;
  std::vector<uint64_t> common_;
};

}  // namespace orthofrac
