#include "base/kernels.hpp"

#ifdef __aarch64__

#include <arm_neon.h>

#include <bit>

namespace orthofrac {
namespace {
namespace neon {

/// The kBlockWords words of one block.
struct Block {
  uint64x2_t low = vdupq_n_u64(0);
  uint64x2_t high = vdupq_n_u64(0);
};

Block load(const uint64_t* from) { return {.low = vld1q_u64(from), .high = vld1q_u64(from + 2)}; }

void store(uint64_t* to, Block block) {
  vst1q_u64(to, block.low);
  vst1q_u64(to + 2, block.high);
}

Block operator|(Block a, Block b) { return {.low = a.low | b.low, .high = a.high | b.high}; }
Block operator&(Block a, Block b) { return {.low = a.low & b.low, .high = a.high & b.high}; }
Block operator~(Block a) { return {.low = ~a.low, .high = ~a.high}; }

Block any_of(BitRows rows, size_t word) {
  Block even;
  Block odd;
  size_t i = 0;
  for (; i + 2 <= rows.size(); i += 2) {
    even = even | load(rows[i] + word);
    odd = odd | load(rows[i + 1] + word);
  }
  if (i < rows.size()) even = even | load(rows[i] + word);
  return even | odd;
}

size_t first_clear(BitRows rows, size_t begin, size_t end) {
  for (size_t word = begin / kBlockBits * kBlockWords; 64 * word < end; word += kBlockWords) {
    const Block any = any_of(rows, word);
    if (vminvq_u32(vreinterpretq_u32_u64(any.low & any.high)) == UINT32_MAX) continue;
    std::array<uint64_t, kBlockWords> parts{};
    store(parts.data(), any);
    for (size_t i = std::max(word, begin / 64); i < word + kBlockWords; ++i) {
      const uint64_t skipped = i == begin / 64 ? (uint64_t{1} << (begin % 64)) - 1 : 0;
      const uint64_t part = parts[i - word] | skipped;
      if (~part != 0) return std::min(end, (64 * i) + std::countr_one(part));
    }
  }
  return end;
}

void strike(uint64_t* target, BitRows rows, const uint64_t* except, size_t begin, size_t end) {
  for (size_t word = begin; word < end; word += kBlockWords) {
    Block all = ~load(except + word);
    for (const uint64_t* row : rows) all = all & load(row + word);
    store(target + word, load(target + word) & ~all);
  }
}

void keep_clear(uint64_t* target, BitRows rows, size_t words) {
  for (size_t word = 0; word < words; word += kBlockWords) {
    store(target + word, load(target + word) & ~any_of(rows, word));
  }
}

size_t clear_in_blocks(BitRows rows, std::span<BitBlock> blocks) {
  size_t total = 0;
  for (BitBlock& block : blocks) {
    const Block clear = ~any_of(rows, block.word);
    store(block.bits.data(), clear);
    block.count = vaddlvq_u8(vcntq_u8(vreinterpretq_u8_u64(clear.low)) +
                             vcntq_u8(vreinterpretq_u8_u64(clear.high)));
    total += block.count;
  }
  return total;
}

size_t keep_overlapping(std::span<uint64_t> words, uint64_t mask, int count) {
  size_t kept = 0;
  for (size_t i = 0; i < words.size(); i += 2) {
    const bool is_pair = i + 1 < words.size();
    const uint64x2_t pair = is_pair ? vld1q_u64(&words[i]) : vdupq_n_u64(words[i]);
    const uint8x16_t bytes = vcntq_u8(vreinterpretq_u8_u64(pair & vdupq_n_u64(mask)));
    const uint64x2_t shared = vpaddlq_u32(vpaddlq_u16(vpaddlq_u8(bytes)));
    words[kept] = pair[0];
    kept += static_cast<size_t>(shared[0] == static_cast<uint64_t>(count));
    if (!is_pair) break;
    words[kept] = pair[1];
    kept += static_cast<size_t>(shared[1] == static_cast<uint64_t>(count));
  }
  return kept;
}

uint32_t eliminate(int32_t* table, size_t height, size_t width, size_t row, size_t column,
                   int32_t pivot, ExactDivisor divisor) {
  const int32_t* source = table + (column * height);
  const int32x4_t right = vdupq_n_s32(-divisor.shift);
  uint32x4_t bits = vdupq_n_u32(0);
  for (size_t j = 0; j < width; ++j) {
    if (j == column) continue;
    int32_t* target = table + (j * height);
    const int32_t factor = target[row];
    for (size_t i = 0; i < height; i += 4) {
      const int32x4_t multiple =
          vmlsq_n_s32(vmulq_n_s32(vld1q_s32(target + i), pivot), vld1q_s32(source + i), factor);
      const int32x4_t entry = vreinterpretq_s32_u32(
          vmulq_n_u32(vreinterpretq_u32_s32(vshlq_s32(multiple, right)), divisor.inverse));
      vst1q_s32(target + i, entry);
      bits |= vreinterpretq_u32_s32(vabsq_s32(entry));
    }
  }
  return bits[0] | bits[1] | bits[2] | bits[3];
}

void products(const int16_t* rows, size_t count, const int16_t* other, size_t width,
              int32_t* results) {
  for (size_t i = 0; i < count; ++i, rows += width) {
    int32x4_t low = vdupq_n_s32(0);
    int32x4_t high = low;
    for (size_t k = 0; k < width; k += 8) {
      const int16x8_t a = vld1q_s16(rows + k);
      const int16x8_t b = vld1q_s16(other + k);
      low = vmlal_s16(low, vget_low_s16(a), vget_low_s16(b));
      high = vmlal_high_s16(high, a, b);
    }
    results[i] =
        static_cast<int32_t>(vaddvq_u32(vreinterpretq_u32_s32(low) + vreinterpretq_u32_s32(high)));
  }
}

// The sums below are formed in the scalar kernels' order, and with no fused multiply-add.

float add_and_measure(float* sum, const float* row, float multiple, const float* step,
                      size_t width) {
  std::array<float32x4_t, kFloatLanes / 4> sizes{};
  for (size_t j = 0; j < width; j += kFloatLanes) {
    for (size_t v = 0; v < sizes.size(); ++v) {
      const size_t at = j + (4 * v);
      const float32x4_t lanes = vld1q_f32(row + at) + (multiple * vld1q_f32(step + at));
      vst1q_f32(sum + at, lanes);
      sizes[v] += vabsq_f32(lanes);
    }
  }
  const float32x4_t four = (sizes[0] + sizes[2]) + (sizes[1] + sizes[3]);
  return vaddv_f32(vget_low_f32(four) + vget_high_f32(four));
}

/// So many vectors of columns at once, as their sums must stay in registers.
template <size_t Vectors>
void combine_columns(double* sum, const double* rows, const double* weights, size_t count,
                     size_t width) {
  std::array<float64x2_t, Vectors> sums{};
  for (size_t k = 0; k < count; ++k, rows += width) {
    for (size_t v = 0; v < Vectors; ++v) sums[v] += weights[k] * vld1q_f64(rows + (2 * v));
  }
  for (size_t v = 0; v < Vectors; ++v) vst1q_f64(sum + (2 * v), sums[v]);
}

void combine(double* sum, const double* rows, const double* weights, size_t count, size_t width) {
  size_t j = 0;
  for (; j + 16 <= width; j += 16) combine_columns<8>(sum + j, rows + j, weights, count, width);
  if (j < width) combine_columns<4>(sum + j, rows + j, weights, count, width);
}

void add_outer(double* rows, size_t count, size_t width, const double* a, const double* x,
               const double* b, const double* y) {
  for (size_t k = 0; k < count; ++k, rows += width) {
    const double first = a[k];
    const double second = b[k];
    for (size_t j = 0; j < width; j += 2) {
      const float64x2_t step = (first * vld1q_f64(x + j)) + (second * vld1q_f64(y + j));
      vst1q_f64(rows + j, vld1q_f64(rows + j) + step);
    }
  }
}

}  // namespace neon
}  // namespace

const Kernels* neon_kernels() {
  static constexpr Kernels kNeon{.name = "neon",
                                 .first_clear = neon::first_clear,
                                 .strike = neon::strike,
                                 .keep_clear = neon::keep_clear,
                                 .clear_in_blocks = neon::clear_in_blocks,
                                 .keep_overlapping = neon::keep_overlapping,
                                 .eliminate = neon::eliminate,
                                 .products = neon::products,
                                 .add_and_measure = neon::add_and_measure,
                                 .combine = neon::combine,
                                 .add_outer = neon::add_outer};
  return &kNeon;
}

}  // namespace orthofrac

#else

const orthofrac::Kernels* orthofrac::neon_kernels() { return nullptr; }

#endif
