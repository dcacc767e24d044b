#include "fiber/move_set.hpp"

#include <map>
#include <numeric>
#include <tuple>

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

MoveSet::MoveSet(const IntMatrix& moves, IntVector upper, const Kernels& kernels)
    : upper_(std::move(upper)),
      kernels_(kernels),
      bounded_(bounded_points(upper_)),
      signed_(0, upper_.size()),
      sources_(2 * moves.rows()),
      index_(upper_.size() + bounded_.size() + 1) {
  const size_t n = upper_.size();
  const auto entry = [&](size_t source, size_t j) {
    return source % 2 == 0 ? moves[source / 2][j] : -moves[source / 2][j];
  };
  const size_t needs = n + bounded_.size();
  const auto need = [&](size_t source, size_t j) {
    return positive_part(j < n ? -entry(source, j) : entry(source, bounded_[j - n]));
  };
  std::vector<uint64_t> masks(sources_.size());
  IntVector most(sources_.size());
  for (size_t source = 0; source < masks.size(); ++source) {
    for (size_t j = 0; j < needs; ++j) {
      if (j < 64 && need(source, j) > 0) masks[source] |= uint64_t{1} << j;
      most[source] = std::max(most[source], need(source, j));
    }
    exact_ = exact_ && most[source] < static_cast<int64_t>(kExactBins);
  }
  std::iota(sources_.begin(), sources_.end(), size_t{0});
  std::ranges::sort(sources_, {}, [&](size_t source) {
    return std::tuple(most[source] > 1, masks[source], source);
  });
  simple_blocks_ = std::ranges::count_if(most, [](int64_t m) { return m <= 1; }) / kBlockBits;
  common_.assign(words_for(sources_.size()) / kBlockWords, ~uint64_t{0});
  signed_.reserve(sources_.size());
  for (const size_t source : sources_) {
    common_[signed_.rows() / kBlockBits] &= masks[source];
    int64_t* move = signed_.append();
    for (size_t j = 0; j < n; ++j) move[j] = entry(source, j);
    index_.append([&](size_t j) { return j < needs ? need(source, j) : 0; });
  }
  while (index_.size() % kBlockBits != 0)
    index_.append([&](size_t j) { return int64_t{j == needs}; });
}

bool MoveSet::is_feasible(const int64_t* move, const int64_t* counts) const {
  for (size_t j = 0; j < upper_.size(); ++j) {
    if (!is_feasible_change(counts[j], move[j], upper_[j])) return false;
  }
  return true;
}

void MoveSet::find_feasible(const int64_t* counts, Feasible& feasible) const {
  const size_t n = upper_.size();
  const size_t needs = n + bounded_.size();
  feasible.rows.resize((2 * needs) + 2);
  feasible.blocks.resize(common_.size() + 1);
  // The rows of what is used up grow to the left of the middle, and the others to the right.
  const uint64_t** const middle = feasible.rows.data() + needs;
  const uint64_t** left = middle - 1;
  const uint64_t** right = middle;
  *right++ = index_.above(needs, 0);
  uint64_t lacking = 0;
  for (size_t j = needs; j-- > 0;) {
    const size_t bin =
        bin_of(j < n ? counts[j] : upper_[bounded_[j - n]] - counts[bounded_[j - n]]);
    const uint64_t* row = *left = *right = index_.above(j, bin);
    left -= static_cast<size_t>(bin == 0 && j > 0);
    right += static_cast<size_t>(bin != 0 && row != index_.nobody());
    lacking = (lacking << 1) | static_cast<uint64_t>(bin == 0);
  }
  left += 1 - (lacking & 1);

  BitBlock* const first = feasible.blocks.data();
  BitBlock* next = first;
  const auto search = [&](size_t begin, size_t end, const uint64_t** last_row) {
    BitBlock* const from = next;
    for (size_t b = begin; b < end; ++b) {
      next->word = b * kBlockWords;
      next += static_cast<size_t>((common_[b] & lacking) == 0);
    }
    return kernels_.clear_in_blocks({left, last_row}, {from, next});
  };
  feasible.count = search(0, simple_blocks_, middle);
  feasible.count += search(simple_blocks_, common_.size(), right);
  if (exact_) return;
  feasible.count =
      filter_blocks({first, next}, [&](size_t move) { return is_feasible(signed_[move], counts); });
}

const int64_t* MoveSet::select(const Feasible& feasible, size_t rank) const {
  return signed_[select_in_blocks(feasible.blocks, rank)];
}

IntMatrix MoveSet::list(const Feasible& feasible) const {
  std::map<size_t, size_t> rows;
  for (size_t rank = 0; rank < feasible.count; ++rank) {
    const size_t row = select_in_blocks(feasible.blocks, rank);
    rows[sources_[row]] = row;
  }
  IntMatrix moves(0, upper_.size());
  for (const auto& [source, row] : rows) moves.append(signed_[row]);
  return moves;
}

}  // namespace orthofrac
