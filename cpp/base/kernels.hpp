#pragma once

#include <array>
#include <span>

#include "base/matrix.hpp"

namespace orthofrac {

/// Bit rows are padded to whole blocks of this many words.
inline constexpr size_t kBlockWords = 4;
inline constexpr size_t kBlockBits = 64 * kBlockWords;
/// Tableau columns are padded to a multiple of this many entries.
inline constexpr size_t kPivotLanes = 8;
/// Rows of 16-bit entries are padded to a multiple of this many.
inline constexpr size_t kProductLanes = 16;
/// Rows of floats are padded to a multiple of this many.
inline constexpr size_t kFloatLanes = 16;
/// Rows of doubles are padded to a multiple of this many.
inline constexpr size_t kDoubleLanes = 8;

constexpr size_t words_for(size_t bits) {
  return (bits + kBlockBits - 1) / kBlockBits * kBlockWords;
}

/// Makes `bits` a padded row whose first `count` positions are set.
inline void set_first_bits(std::vector<uint64_t>& bits, size_t count) {
  bits.assign(words_for(count), 0);
  std::fill_n(bits.begin(), count / 64, ~uint64_t{0});
  if (count % 64 != 0) bits[count / 64] = (uint64_t{1} << (count % 64)) - 1;
}

struct BitBlock {
  std::array<uint64_t, kBlockWords> bits;
  uint32_t word;  // where it starts in a row
  uint32_t count;
};

using BitRows = std::span<const uint64_t* const>;

/// Divides multiples of one positive number by a shift and a multiplication modulo 2^32.
struct ExactDivisor {
  explicit ExactDivisor(int32_t divisor);
  int shift;
  uint32_t inverse;
};

/// The hot loops, in one version for each instruction set. All versions give the same results.
struct Kernels {
  const char* name;

  /// The first position in [begin, end) that is clear in every row, or `end`.
  size_t (*first_clear)(BitRows rows, size_t begin, size_t end);

  /// Clears the positions of `target` that are set in all of `rows` and clear in `except`, in the
  /// words [begin, end). Both are multiples of kBlockWords.
  void (*strike)(uint64_t* target, BitRows rows, const uint64_t* except, size_t begin, size_t end);

  /// Keeps the positions of `target` that are clear in every row.
  void (*keep_clear)(uint64_t* target, BitRows rows, size_t words);

  /// Sets the bits and count of each block to its positions that are clear in every row. Returns
  /// the sum of the counts.
  size_t (*clear_in_blocks)(BitRows rows, std::span<BitBlock> blocks);

  /// Moves to the front the words that share exactly `count` bits with `mask`; returns how many.
  size_t (*keep_overlapping)(std::span<uint64_t> words, uint64_t mask, int count);

  /// Sets every column t of `table` but number `column`, c, to (pivot t - t[row] c) / divisor.
  /// Entries must be below 2^15 in magnitude. Returns the union of the new magnitudes' bits.
  uint32_t (*eliminate)(int32_t* table, size_t height, size_t width, size_t row, size_t column,
                        int32_t pivot, ExactDivisor divisor);

  /// The inner product of each of `count` rows with `other`, modulo 2^32.
  void (*products)(const int16_t* rows, size_t count, const int16_t* other, size_t width,
                   int32_t* results);

  /// Sets `sum`, which may be `row`, to `row` + `multiple` × `step`. Returns its 1-norm.
  float (*add_and_measure)(float* sum, const float* row, float multiple, const float* step,
                           size_t width);

  /// Sets `sum` to the sum of `count` rows, each times its weight, added in order.
  void (*combine)(double* sum, const double* rows, const double* weights, size_t count,
                  size_t width);

  /// Adds a[k] x + b[k] y to row k, for `count` rows.
  void (*add_outer)(double* rows, size_t count, size_t width, const double* a, const double* x,
                    const double* b, const double* y);
};

const Kernels& scalar_kernels();
/// Null where the processor lacks AVX2.
const Kernels* avx2_kernels();
/// Null but on 64-bit ARM, which always has NEON.
const Kernels* neon_kernels();
const Kernels& best_kernels();

}  // namespace orthofrac
