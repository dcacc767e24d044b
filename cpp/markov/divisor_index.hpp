#pragma once

#include <utility>

#include "base/support.hpp"
#include "base/threshold_index.hpp"

namespace orthofrac {

/// A threshold index of monomials that finds those which divide a given one.
///
/// For each block of 256 it keeps the variables that all of them hold. If monomials are added in
/// sorted order, that one word rules out most blocks. A monomial tends to lack most variables, so
/// each subset of four neighbouring ones has a row of its own, for the monomials that hold any.
class DivisorIndex {
 public:
  /// The search for the divisors of one monomial.
  struct Query {
    std::vector<const uint64_t*> rows;
    size_t count = 0;
    uint64_t absent = 0;
    bool sharp = false;
  };

  explicit DivisorIndex(size_t variables) : variables_(variables), index_(variables) {}

  size_t size() const { return index_.size(); }
  const ThresholdIndex& thresholds() const { return index_; }

  /// Adds the positive parts of the `moves` that it does not have yet.
  template <class T>
  void extend(const Matrix<T>& moves) {
    const size_t before = size();
    while (size() < moves.rows()) {
      const T* move = moves[size()];
      if (size() % kBlockBits == 0) common_.push_back(~uint64_t{0});
      common_.back() &= bits_where(0, variables_, [move](size_t j) { return move[j] > 0; });
      index_.append([move](size_t j) { return positive_part(move[j]); });
    }
    unite_from(before / 64);
  }

  /// Starts a search. If the monomial lacks many variables, it may look at those alone.
  template <class Exponent>
  void prepare(Query& query, Exponent exponent) const {
    if (query.rows.size() <= variables_) query.rows.resize(variables_ + 16);
    const size_t k = variables_;
    const size_t stride = stride_;
    const uint64_t** rows = query.rows.data();
    const uint64_t* band = unions_.data();
    for (size_t begin = 0; begin < k; begin += 64) {
      uint64_t absent = bits_where(begin, k, [&](size_t j) { return exponent(j) == 0; });
      if (begin == 0) query.absent = absent;
      for (size_t j = begin; j < std::min(k, begin + 64); j += kBand, absent >>= kBand) {
        *rows = band + (absent % kSubsets * stride);
        rows += static_cast<size_t>(absent % kSubsets != 0);
        band += kSubsets * stride;
      }
    }
    query.count = rows - query.rows.data();
    query.sharp = false;
    if (size_of(query.absent) < kTellingAbsences) sharpen(query, exponent);
  }

  /// The first divisor in [begin, end) of the monomial that was prepared, or `end`. The indexed
  /// monomials are the positive parts of the `moves`.
  template <class Exponent, class T>
  size_t next(Query& query, Exponent exponent, const Matrix<T>& moves, size_t begin, size_t end,
              const Kernels& kernels) const {
    for (size_t i = begin; (i = next_candidate(query, i, end, kernels)) < end; ++i) {
      const T* move = moves[i];
      uint8_t above = 0;
      for (size_t j = 0, k = variables_; j < k; ++j)
        above |= static_cast<uint8_t>(move[j] > exponent(j));
      if (above == 0) return i;
      sharpen(query, exponent);
    }
    return end;
  }

 private:
  static constexpr int kTellingAbsences = 12;
  static constexpr size_t kBand = 4;
  static constexpr size_t kSubsets = size_t{1} << kBand;

  /// Brings the unions up to date, from a word on.
  void unite_from(size_t word) {
    if (words_for(size()) > stride_) {
      // An odd number of cache lines, so that the rows do not compete for the same ones.
      stride_ = (2 * words_for(size())) | 8;
      unions_.assign((variables_ + kBand - 1) / kBand * kSubsets * stride_, 0);
      word = 0;
    }
    const size_t end = (size() + 63) / 64;
    for (size_t j = 0; j < variables_; ++j) {
      const uint64_t* holders = index_.above(j, 0);
      const size_t own = size_t{1} << (j % kBand);
      for (size_t subset = 0; subset < own; ++subset) {
        const size_t without = ((j / kBand * kSubsets) + subset) * stride_;
        const size_t with = without + (own * stride_);
        for (size_t w = word; w < end; ++w) unions_[with + w] = unions_[without + w] | holders[w];
      }
    }
  }

  /// Lets the search look at every exponent. It pays once a candidate has failed.
  template <class Exponent>
  void sharpen(Query& query, Exponent exponent) const {
    if (std::exchange(query.sharp, true)) return;
    const uint64_t** rows = query.rows.data();
    size_t count = query.count;
    for_each_where(
        variables_, [&](size_t j) { return exponent(j) > 0; },
        [&](size_t j) {
          const uint64_t* row = index_.above(j, bin_of(exponent(j)));
          rows[count] = row;
          count += static_cast<size_t>(row != index_.nobody());
        });
    query.count = count;
  }

  /// The first candidate in [begin, end), or `end`. It must still be compared, even by a sharp
  /// search, since large exponents share bins.
  size_t next_candidate(const Query& query, size_t begin, size_t end,
                        const Kernels& kernels) const {
    for (size_t block = begin / kBlockBits; block * kBlockBits < end; ++block) {
      if ((common_[block] & query.absent) != 0) continue;
      const size_t first = block;
      while ((block + 1) * kBlockBits < end && (common_[block + 1] & query.absent) == 0) ++block;
      const size_t stop = std::min(end, (block + 1) * kBlockBits);
      const size_t hit = kernels.first_clear({query.rows.data(), query.count},
                                             std::max(begin, first * kBlockBits), stop);
      if (hit < stop) return hit;
    }
    return end;
  }

  size_t variables_;
  ThresholdIndex index_;
  size_t stride_ = 0;
  AlignedVector<uint64_t> unions_;  // a row for each band of variables, and each subset of it
  std::vector<uint64_t> common_;
};

}  // namespace orthofrac
