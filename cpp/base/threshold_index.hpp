#pragma once

#include <bit>

#include "base/aligned.hpp"
#include "base/kernels.hpp"
#include "base/vectors.hpp"

namespace orthofrac {

/// Values below this have a bin each. Larger ones share bins: four to an octave up to 2^12, then
/// one.
inline constexpr size_t kExactBins = 16;

/// A non-decreasing function of a non-negative value.
inline size_t bin_of(int64_t value) {
  const auto v = static_cast<uint64_t>(value);
  if (v < kExactBins) return v;
  const auto octave = static_cast<size_t>(std::bit_width(v)) - 1;
  return octave < 12 ? (4 * octave) + ((v >> (octave - 2)) & 3) : 36 + octave;
}
inline size_t bin_of(const BigInt& value) {
  return bin_of(value > kUnbounded ? kUnbounded : value.to_int64());
}

/// A growing list of non-negative vectors, transposed into bit rows: one for each column and bin,
/// marking the vectors whose entry lies in a higher bin. A few rows then compare one vector with
/// hundreds of others an instruction.
class ThresholdIndex {
 public:
  explicit ThresholdIndex(size_t columns)
      : columns_(columns), bits_(words_), rows_(columns, bits_.data()), left_(columns) {}
  ThresholdIndex(const ThresholdIndex&) = delete;
  ThresholdIndex& operator=(const ThresholdIndex&) = delete;
  ThresholdIndex(ThresholdIndex&&) = default;
  ThresholdIndex& operator=(ThresholdIndex&&) = default;
  ~ThresholdIndex() = default;

  size_t size() const { return size_; }

  /// Adds the vector whose entry in column c is `entry(c)`.
  template <class Entry>
  void append(Entry entry) {
    if (size_ == 64 * words_) reshape(2 * words_, capacity_);
    // Bin by bin, over a shrinking list of columns: a loop for each entry would be mispredicted.
    std::pair<uint32_t, uint32_t>* left = left_.data();
    size_t count = 0;
    for_each_where(
        columns_, [&](size_t column) { return entry(column) > 0; },
        [&](size_t column) { left[count++] = {column, bin_of(entry(column))}; });
    const size_t word = size_ / 64;
    const uint64_t bit = uint64_t{1} << (size_ % 64);
    for (size_t bin = 0; count > 0; ++bin) {
      if (bin == depth_) rows_.resize((++depth_ + 1) * columns_, bits_.data());
      uint64_t** rows = rows_.data() + (bin * columns_);
      size_t kept = 0;
      for (size_t i = 0; i < count; ++i) {
        const auto [column, top] = left[i];
        if (rows[column] == nobody()) rows[column] = new_row();
        rows[column][word] |= bit;
        left[kept] = {column, top};
        kept += static_cast<size_t>(top > bin + 1);
      }
      count = kept;
    }
    ++size_;
  }

  /// The vectors whose entry in `column` is in a bin above `bin`. Valid until the next append.
  const uint64_t* above(size_t column, size_t bin) const {
    return rows_[(std::min(bin, depth_) * columns_) + column];
  }
  /// The row without a bit set.
  const uint64_t* nobody() const { return bits_.data(); }

 private:
  uint64_t* new_row() {
    if (used_ == capacity_) reshape(words_, (2 * capacity_) + (2 * columns_));
    return bits_.data() + (used_++ * stride(words_));
  }

  /// Rows a power of two apart would compete for the same cache lines.
  static size_t stride(size_t words) { return words < 64 ? words : words + 8; }

  void reshape(size_t words, size_t capacity) {
    AlignedVector<uint64_t> bits(stride(words) * capacity);
    for (uint64_t*& row : rows_) {
      const size_t number = static_cast<size_t>(row - bits_.data()) / stride(words_);
      uint64_t* moved = bits.data() + (number * stride(words));
      if (number != 0) std::copy_n(row, words_, moved);
      row = moved;
    }
    bits_ = std::move(bits);
    words_ = words;
    capacity_ = capacity;
  }

  size_t columns_;
  size_t size_ = 0;
  size_t words_ = kBlockWords;
  size_t depth_ = 0;  // from this bin on, every row is empty
  size_t used_ = 1;
  size_t capacity_ = 1;
  AlignedVector<uint64_t> bits_;
  std::vector<uint64_t*> rows_;  // by bin, then by column
  std::vector<std::pair<uint32_t, uint32_t>> left_;
};

}  // namespace orthofrac
