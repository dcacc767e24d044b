#include "fiber/move_set.hpp"

namespace orthofrac {
namespace {

std::vector<size_t> bounded_points(const IntVector& upper) {
  std::vector<size_t> points;
  for (size_t j = 0; j < upper.size(); ++j) {
    if (upper[j] != kUnbounded) points.push_back(j);
  }
  return points;
}

}  // namespace

size_t MoveSet::Feasible::select(size_t rank) const {
  for (size_t word = 0;; ++word) {
    for (uint64_t rest = bits[word]; rest != 0; rest &= rest - 1) {
      if (rank-- == 0) return (64 * word) + std::countr_zero(rest);
    }
  }
}

MoveSet::MoveSet(IntMatrix moves, IntVector upper, const Kernels& kernels)
    : moves_(std::move(moves)),
      upper_(std::move(upper)),
      kernels_(kernels),
      bounded_(bounded_points(upper_)),
      index_(upper_.size() + bounded_.size()),
      all_(words_for(2 * moves_.rows())) {
  const size_t n = upper_.size();
  for (const int64_t value : moves_.entries()) {
    exact_ = exact_ && static_cast<size_t>(magnitude(value)) < kExactBins;
  }
  for (size_t move = 0; move < 2 * moves_.rows(); ++move) {
    index_.append([&](size_t j) {
      return std::max<int64_t>(0, j < n ? -entry(move, j) : entry(move, bounded_[j - n]));
    });
    all_[move / 64] |= uint64_t{1} << (move % 64);
  }
}

bool MoveSet::is_feasible(size_t move, const int64_t* counts) const {
  for (size_t j = 0; j < upper_.size(); ++j) {
    const int64_t step = entry(move, j);
    if (step < -counts[j] || (upper_[j] != kUnbounded && step > upper_[j] - counts[j]))
      return false;
  }
  return true;
}

void MoveSet::find_feasible(const int64_t* counts, Feasible& feasible) const {
  const size_t n = upper_.size();
  feasible.scratch.clear();
  for (size_t j = 0; j < n + bounded_.size(); ++j) {
    const int64_t room = j < n ? counts[j] : upper_[bounded_[j - n]] - counts[bounded_[j - n]];
    const uint64_t* row = index_.above(j, bin_of(room));
    if (row != index_.nobody()) feasible.scratch.push_back(row);
  }
  feasible.bits = all_;
  feasible.count = kernels_.keep_clear(feasible.bits.data(), feasible.scratch, all_.size());
  for (size_t move = 0; !exact_ && move < 2 * moves_.rows(); ++move) {
    const uint64_t bit = uint64_t{1} << (move % 64);
    if ((feasible.bits[move / 64] & bit) == 0 || is_feasible(move, counts)) continue;
    feasible.bits[move / 64] ^= bit;
    --feasible.count;
  }
}

void MoveSet::apply(size_t move, int64_t* counts) const {
  bool overflow = false;
  for (size_t j = 0; j < upper_.size(); ++j) {
    overflow |= __builtin_add_overflow(counts[j], entry(move, j), &counts[j]);
  }
  if (overflow) throw Overflow();
}

}  // namespace orthofrac
