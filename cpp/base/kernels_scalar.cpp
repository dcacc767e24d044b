#include <bit>
#include <cmath>
#include <cstdlib>

#include "base/kernels.hpp"

namespace orthofrac {
namespace {

size_t first_clear(BitRows rows, size_t begin, size_t end) {
  uint64_t skipped = (uint64_t{1} << (begin % 64)) - 1;
  for (size_t word = begin / 64; 64 * word < end; ++word, skipped = 0) {
    uint64_t any = skipped;
    for (const uint64_t* row : rows) any |= row[word];
    if (~any != 0) return std::min(end, (64 * word) + std::countr_one(any));
  }
  return end;
}

void strike(uint64_t* target, BitRows rows, const uint64_t* except, size_t begin, size_t end) {
  for (size_t word = begin; word < end; ++word) {
    uint64_t all = ~except[word];
    for (const uint64_t* row : rows) all &= row[word];
    target[word] &= ~all;
  }
}

void keep_clear(uint64_t* target, BitRows rows, size_t words) {
  for (const uint64_t* row : rows) {
    for (size_t word = 0; word < words; ++word) target[word] &= ~row[word];
  }
}

size_t clear_in_blocks(BitRows rows, std::span<BitBlock> blocks) {
  size_t total = 0;
  for (BitBlock& block : blocks) {
    block.bits.fill(~uint64_t{0});
    for (const uint64_t* row : rows) {
      for (size_t i = 0; i < kBlockWords; ++i) block.bits[i] &= ~row[block.word + i];
    }
    block.count = 0;
    for (const uint64_t bits : block.bits) block.count += std::popcount(bits);
    total += block.count;
  }
  return total;
}

size_t keep_overlapping(std::span<uint64_t> words, uint64_t mask, int count) {
  size_t kept = 0;
  for (const uint64_t word : words) {
    words[kept] = word;
    kept += static_cast<size_t>(std::popcount(word & mask) == count);
  }
  return kept;
}

uint32_t eliminate(int32_t* table, size_t height, size_t width, size_t row, size_t column,
                   int32_t pivot, ExactDivisor divisor) {
  const int32_t* source = table + (column * height);
  uint32_t bits = 0;
  for (size_t j = 0; j < width; ++j) {
    if (j == column) continue;
    int32_t* target = table + (j * height);
    const int32_t factor = target[row];
    for (size_t i = 0; i < height; ++i) {
      const int32_t multiple = ((pivot * target[i]) - (factor * source[i])) >> divisor.shift;
      target[i] = static_cast<int32_t>(static_cast<uint32_t>(multiple) * divisor.inverse);
      bits |= static_cast<uint32_t>(std::abs(target[i]));
    }
  }
  return bits;
}

void inner_products(const int16_t* rows, size_t count, const int16_t* other, size_t width,
                    int32_t* results) {
  for (size_t i = 0; i < count; ++i, rows += width) {
    uint32_t sum = 0;
    for (size_t k = 0; k < width; ++k) sum += static_cast<uint32_t>(rows[k] * other[k]);
    results[i] = static_cast<int32_t>(sum);
  }
}

float add_and_measure(float* sum, const float* row, float multiple, const float* step,
                      size_t width) {
  std::array<float, kFloatLanes> sizes{};
  for (size_t j = 0; j < width; j += kFloatLanes) {
    std::array<float, kFloatLanes> lanes{};
    for (size_t l = 0; l < kFloatLanes; ++l) lanes[l] = row[j + l] + (multiple * step[j + l]);
    for (size_t l = 0; l < kFloatLanes; ++l) sizes[l] += std::abs(sum[j + l] = lanes[l]);
  }
  for (size_t half = kFloatLanes / 2; half > 0; half /= 2) {
    for (size_t l = 0; l < half; ++l) sizes[l] += sizes[l + half];
  }
  return sizes[0];
}

void combine_rows(double* sum, const double* rows, const double* weights, size_t count,
                  size_t width) {
  for (size_t j = 0; j < width; j += kDoubleLanes) {
    std::array<double, kDoubleLanes> lanes{};
    for (size_t k = 0; k < count; ++k) {
      for (size_t l = 0; l < kDoubleLanes; ++l) lanes[l] += weights[k] * rows[(k * width) + j + l];
    }
    std::ranges::copy(lanes, sum + j);
  }
}

void add_outer(double* __restrict rows, size_t count, size_t width, const double* a,
               const double* x, const double* b, const double* y) {
  for (size_t k = 0; k < count; ++k) {
    for (size_t j = 0; j < width; ++j) rows[(k * width) + j] += (a[k] * x[j]) + (b[k] * y[j]);
  }
}

}  // namespace

ExactDivisor::ExactDivisor(int32_t divisor)
    : shift(std::countr_zero(static_cast<uint32_t>(divisor))),
      inverse(static_cast<uint32_t>(divisor) >> shift) {
  // An odd number is its own inverse modulo 8, and each Newton step doubles the correct bits.
  const uint32_t odd = inverse;
  for (int step = 0; step < 4; ++step) inverse *= 2 - (odd * inverse);
}

const Kernels& scalar_kernels() {
  static constexpr Kernels kScalar{.name = "scalar",
                                   .first_clear = first_clear,
                                   .strike = strike,
                                   .keep_clear = keep_clear,
                                   .clear_in_blocks = clear_in_blocks,
                                   .keep_overlapping = keep_overlapping,
                                   .eliminate = eliminate,
                                   .products = inner_products,
                                   .add_and_measure = add_and_measure,
                                   .combine = combine_rows,
                                   .add_outer = add_outer};
  return kScalar;
}

const Kernels& best_kernels() {
  for (const Kernels* wide : {avx2_kernels(), neon_kernels()}) {
    if (wide != nullptr) return *wide;
  }
  return scalar_kernels();
}

}  // namespace orthofrac
