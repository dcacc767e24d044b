#include "fiber/move_set.hpp"

#include <map>
#include <numeric>

namespace orthofrac {
namespace {

std::vector<size_t> bounded_points(const IntVector& upper) {
  std::vector<size_t> points;
  for (size_t j = 0; j < upper.size(); ++j) {
    if (upper[j] != kUnbounded) points.push_back(j);
  }
  return points;
}

/// Calls `visit(position)` for the set bits of a block.
template <class Visit>
void for_each_candidate(const DivisorIndex::Block& block, Visit visit) {
  for (size_t word = 0; word < kBlockWords; ++word) {
    for (uint64_t rest = block.bits[word]; rest != 0; rest &= rest - 1) {
      visit((64 * word) + std::countr_zero(rest));
    }
  }
}

}  // namespace

MoveSet::MoveSet(const IntMatrix& moves, IntVector upper, const Kernels& kernels)
    : upper_(std::move(upper)),
      kernels_(kernels),
      bounded_(bounded_points(upper_)),
      signed_(0, upper_.size()),
      sources_(2 * moves.rows()),
      index_(upper_.size() + bounded_.size()) {
  const size_t n = upper_.size();
  const auto entry = [&](size_t source, size_t j) {
    return source % 2 == 0 ? moves[source / 2][j] : -moves[source / 2][j];
  };
  std::vector<uint64_t> taken(sources_.size());
  for (size_t source = 0; source < taken.size(); ++source) {
    for (size_t j = 0; j < std::min<size_t>(n, 64); ++j) {
      taken[source] = (taken[source] << 1) | static_cast<uint64_t>(entry(source, j) < 0);
    }
  }
  std::iota(sources_.begin(), sources_.end(), size_t{0});
  std::ranges::sort(sources_, {}, [&](size_t source) { return std::pair(~taken[source], source); });
  signed_.reserve(sources_.size());
  for (const size_t source : sources_) {
    int64_t* move = signed_.append();
    for (size_t j = 0; j < n; ++j) move[j] = entry(source, j);
    exact_ = exact_ && *std::max_element(move, move + n) < static_cast<int64_t>(kExactBins);
    index_.append(
        [&](size_t j) { return positive_part(j < n ? -move[j] : move[bounded_[j - n]]); });
  }
}

bool MoveSet::is_feasible(const int64_t* move, const int64_t* counts) const {
  for (size_t j = 0; j < upper_.size(); ++j) {
    if (move[j] < -counts[j] || (upper_[j] != kUnbounded && move[j] > upper_[j] - counts[j]))
      return false;
  }
  return true;
}

void MoveSet::find_feasible(const int64_t* counts, Feasible& feasible) const {
  const size_t n = upper_.size();
  index_.prepare(feasible.query, [&, n](size_t j) {
    return j < n ? counts[j] : upper_[bounded_[j - n]] - counts[bounded_[j - n]];
  });
  index_.collect(feasible.query, feasible.blocks, kernels_);
  feasible.count = 0;
  for (DivisorIndex::Block& block : feasible.blocks) {
    if (!exact_) {
      for_each_candidate(block, [&](size_t position) {
        if (is_feasible(signed_[block.first + position], counts)) return;
        block.bits[position / 64] ^= uint64_t{1} << (position % 64);
        --block.count;
      });
    }
    feasible.count += block.count;
  }
}

const int64_t* MoveSet::select(const Feasible& feasible, size_t rank) const {
  const DivisorIndex::Block* block = feasible.blocks.data();
  for (; rank >= block->count; ++block) rank -= block->count;
  for (size_t word = 0;; ++word) {
    for (uint64_t rest = block->bits[word]; rest != 0; rest &= rest - 1) {
      if (rank-- == 0) return signed_[block->first + (64 * word) + std::countr_zero(rest)];
    }
  }
}

IntMatrix MoveSet::list(const Feasible& feasible) const {
  std::map<size_t, size_t> rows;
  for (const DivisorIndex::Block& block : feasible.blocks) {
    for_each_candidate(block, [&](size_t i) { rows[sources_[block.first + i]] = block.first + i; });
  }
  IntMatrix moves(0, upper_.size());
  for (const auto& [source, row] : rows) moves.append(signed_[row]);
  return moves;
}

}  // namespace orthofrac
