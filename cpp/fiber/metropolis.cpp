#include "fiber/metropolis.hpp"

namespace orthofrac {

MetropolisWalker::MetropolisWalker(const IntMatrix& moves, IntVector upper, IntVector start,
                                   uint64_t seed, const Kernels& kernels)
    : upper_(std::move(upper)),
      counts_(std::move(start)),
      random_(seed),
      kernels_(kernels),
      hands_(std::max<size_t>(1, (moves.rows() + kBlockBits - 1) / kBlockBits)),
      bounded_(std::ranges::min(upper_) != kUnbounded),
      index_((upper_.size() * (bounded_ ? 2 : 1)) + 1),
      starts_{0} {
  const size_t n = upper_.size();
  const size_t last = n * (bounded_ ? 2 : 1);
  for (size_t position = 0; position < 2 * hands_ * kBlockBits; ++position) {
    const size_t row = (position / (2 * kBlockBits)) + (hands_ * (position / 2 % kBlockBits));
    const auto entry = [&](size_t j) {
      return row >= moves.rows() ? 0 : moves[row][j] * (position % 2 == 0 ? 1 : -1);
    };
    for (size_t j = 0; j < n; ++j) {
      if (entry(j) != 0) changes_.push_back({j, entry(j)});
      exact_ = exact_ && entry(j) < static_cast<int64_t>(kExactBins);
    }
    starts_.push_back(changes_.size());
    index_.append([&](size_t j) {
      return j == last ? int64_t{row >= moves.rows()}
                       : positive_part(j < n ? -entry(j) : entry(j - n));
    });
  }
  rows_.assign(last + 1, index_.above(last, 0));
  for (size_t j = 0; j < n; ++j) update_rows(j);
}

void MetropolisWalker::update_rows(size_t point) {
  rows_[point] = index_.above(point, bin_of(counts_[point]));
  if (!bounded_) return;
  const size_t column = upper_.size() + point;
  const int64_t room = upper_[point] == kUnbounded ? kUnbounded : upper_[point] - counts_[point];
  rows_[column] = index_.above(column, bin_of(room));
}

size_t MetropolisWalker::find_feasible(Hand& hand) const {
  const size_t count = kernels_.clear_in_blocks(rows_, hand);
  if (exact_) return count;
  return filter_blocks(hand, [&](size_t position) {
    return std::ranges::all_of(changes(position), [&](const Change& change) {
      return is_feasible_change(counts_[change.point], change.amount, upper_[change.point]);
    });
  });
}

void MetropolisWalker::apply(size_t position, int64_t sign) {
  for (const auto [point, amount] : changes(position)) {
    if (__builtin_add_overflow(counts_[point], sign * amount, &counts_[point])) throw Overflow();
    update_rows(point);
  }
}

void MetropolisWalker::step() {
  Hand hand;
  hand[0].word = random_.below(hands_) * 2 * kBlockWords;
  hand[1].word = hand[0].word + kBlockWords;
  const size_t here = find_feasible(hand);
  const size_t rank = random_.below(here + 1);
  if (rank == here) return;
  const size_t position = select_in_blocks(hand, rank);
  apply(position, 1);
  if (random_.below(find_feasible(hand) + 1) > here) apply(position, -1);
}

}  // namespace orthofrac
