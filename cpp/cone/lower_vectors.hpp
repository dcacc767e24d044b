#pragma once

#include "base/random.hpp"
#include "base/vectors.hpp"

namespace orthofrac {

/// Finds among some non-negative vectors one that is nowhere above a given vector. For each block
/// of them, each column and each bin of its values, some bits mark those that lie in no higher bin.
///
/// A ThresholdIndex has bins that suit small entries of any vectors. These are fitted to the
/// vectors at hand, and are quick to make again.
template <class T>
class LowerVectors {
 public:
  /// The bins suit vectors like the `typical` ones.
  void reset(const Matrix<T>& typical) {
    const size_t n = typical.columns();
    rows_.clear();
    degrees_.clear();
    masks_.clear();
    sealed_ = 0;
    shifts_.resize(n);
    places_.resize(2 * n);
    const size_t step = 1 + (typical.rows() / 32);
    for (size_t j = 0; j < n; ++j) {
      Uint128 sum = 0;
      for (size_t i = 0; i < typical.rows(); i += step) sum += typical[i][j];
      shifts_[j] =
          std::bit_width(static_cast<uint64_t>(sum * step / (1 + typical.rows())) / kGrades);
    }
  }

  /// They must come by rising degree, and stay where they are.
  void append(const T* row, int64_t degree) {
    const size_t n = shifts_.size();
    const size_t place = rows_.size() % kBlock;
    if (place == 0) masks_.resize(masks_.size() + (n * kBins));
    Bits* masks = &masks_[masks_.size() - (n * kBins)];
    for (size_t j = 0; j < n; ++j)
      masks[place_of(row, j)][place / 64] |= uint64_t{1} << (place % 64);
    rows_.push_back(row);
    degrees_.push_back(degree);
  }

  /// It looks at all of up to that degree, and perhaps at some more.
  bool has_one_below(const T* row, int64_t degree) {
    if (degrees_.empty() || degrees_[0] > degree) return false;
    if (sealed_ < degrees_.size() && degrees_[sealed_] <= degree) seal();
    const size_t n = shifts_.size();
    const size_t count = choose_columns(row);
    for (size_t first = 0; first < sealed_ && degrees_[first] <= degree; first += kBlock) {
      const Bits left = candidates(&masks_[first / kBlock * n * kBins], count);
      for (size_t w = 0; w < kWords; ++w) {
        for (uint64_t rest = left[w]; rest != 0; rest &= rest - 1) {
          const T* lower = rows_[first + (64 * w) + std::countr_zero(rest)];
          if (std::equal(lower, lower + n, row, std::less_equal())) return true;
        }
      }
    }
    return false;
  }

  size_t bytes() const { return 2 * masks_.size() * sizeof(Bits); }

 private:
  /// Narrow entries are those of one simplex, whose vectors are few.
  static constexpr size_t kWords = sizeof(T) < 8 ? 1 : 4;
  static constexpr size_t kBlock = 64 * kWords;
  static constexpr size_t kBins = 32;
  static constexpr size_t kColumnsAtOnce = 8;
  /// The bins are narrow near 0, where few vectors lie below and a wrong candidate costs the most.
  static constexpr size_t kGrades = 256;
  static constexpr std::array<uint8_t, kGrades> kBinOf = [] {
    std::array<uint8_t, kGrades> bins{};
    for (size_t grade = 0, bin = 0; grade < kGrades; ++grade) {
      if (bin + 1 < kBins && grade > bin + (bin * bin / 5)) ++bin;
      bins[grade] = static_cast<uint8_t>(bin);
    }
    return bins;
  }();
  using Bits = std::array<uint64_t, kWords>;

  uint32_t place_of(const T* row, size_t j) const {
    return (j * kBins) + kBinOf[std::min(static_cast<size_t>(row[j] >> shifts_[j]), kGrades - 1)];
  }

  /// Until then, a vector is marked in its own bin alone.
  void seal() {
    for (size_t i = sealed_ / kBlock * shifts_.size() * kBins; i < masks_.size(); i += kBins) {
      for (size_t b = i + 1; b < i + kBins; ++b) {
        for (size_t w = 0; w < kWords; ++w) masks_[b][w] |= masks_[b - 1][w];
      }
    }
    sealed_ = rows_.size();
  }

  /// Of many columns, those where the vector is low rule out the most, and go first.
  size_t choose_columns(const T* row) {
    const size_t n = shifts_.size();
    uint32_t* places = places_.data();
    const bool few = n <= 2 * kColumnsAtOnce;
    uint32_t* all = few ? places : places + n;
    for (size_t j = 0; j < n; ++j) all[j] = place_of(row, j);
    if (few) return n;
    size_t count = 0;
    for (uint32_t low = 0, high = 8; low < kBins && count < 2 * kColumnsAtOnce;
         low = high, high *= 2) {
      for (size_t j = 0; j < n && count < n; ++j) {
        places[count] = all[j];
        count += static_cast<size_t>((all[j] % kBins) - low < high - low);
      }
    }
    return count;
  }

  Bits candidates(const Bits* masks, size_t count) const {
    Bits left = masks[places_[0]];
    for (size_t begin = 0; begin < count; begin += kColumnsAtOnce) {
      for (size_t j = begin; j < std::min(count, begin + kColumnsAtOnce); ++j) {
        for (size_t w = 0; w < kWords; ++w) left[w] &= masks[places_[j]][w];
      }
      if (std::reduce(left.begin(), left.end(), uint64_t{0}, std::bit_or()) == 0) break;
    }
    return left;
  }

  std::vector<const T*> rows_;
  IntVector degrees_;
  size_t sealed_ = 0;
  std::vector<int> shifts_;
  std::vector<Bits> masks_;
  std::vector<uint32_t> places_;
};

}  // namespace orthofrac
