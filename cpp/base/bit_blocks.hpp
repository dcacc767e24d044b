#pragma once

#include <bit>

#include "base/kernels.hpp"

namespace orthofrac {

/// Clears the positions that fail `keep(position)`, and returns how many are left.
template <class Keep>
size_t filter_blocks(std::span<BitBlock> blocks, Keep keep) {
  size_t total = 0;
  for (BitBlock& block : blocks) {
    for (size_t word = 0; word < kBlockWords; ++word) {
      for (uint64_t rest = block.bits[word]; rest != 0; rest &= rest - 1) {
        if (keep((64 * (block.word + word)) + std::countr_zero(rest))) continue;
        block.bits[word] ^= rest & -rest;
        --block.count;
      }
    }
    total += block.count;
  }
  return total;
}

/// The set position of a given rank.
inline size_t select_in_blocks(std::span<const BitBlock> blocks, size_t rank) {
  const BitBlock* block = blocks.data();
  for (; rank >= block->count; ++block) rank -= block->count;
  for (size_t word = 0;; ++word) {
    for (uint64_t rest = block->bits[word]; rest != 0; rest &= rest - 1) {
      if (rank-- == 0) return (64 * (block->word + word)) + std::countr_zero(rest);
    }
  }
}

}  // namespace orthofrac
