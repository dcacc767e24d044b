#include "markov/support_program.hpp"

#include <numeric>
#include <utility>

#include "base/integers.hpp"
#include "base/vectors.hpp"

namespace orthofrac {
namespace {

constexpr int64_t kMostTableEntry = 1 << 30;

}  // namespace

/// Makes a point basic in a row, where it then has a negative effect. False on overflow.
bool SupportProgram::pivot(size_t row, size_t column) {
  const size_t width = table_.columns();
  if (effect(row, column) > 0) negate(table_[row], width);
  basic_[row] = column;
  const int64_t* source = table_[row];
  const int64_t own = magnitude(source[column]);
  used_.clear();
  for (size_t j = 0; j < width; ++j) {
    if (source[j] != 0) used_.push_back(j);
  }
  int64_t any = 0;
  for (size_t r = 0; r < table_.rows(); ++r) {
    int64_t* target = table_[r];
    if (r == row || target[column] == 0) continue;
    const int64_t common = own == 1 ? 1 : std::gcd(own, target[column]);
    const int64_t factor = effect(r, column) / common;
    if (own != common)
      std::ranges::for_each(target, target + width, [&](auto& x) { x *= own / common; });
    for (const size_t j : used_) any |= magnitude(target[j] += factor * source[j]);
    if (own == common) continue;
    make_primitive({target, width});
    for (size_t j = 0; j < width; ++j) any |= magnitude(target[j]);
  }
  return any < kMostTableEntry;
}

bool SupportProgram::refutes(std::span<const int> move, std::span<const size_t> rising) {
  const size_t n = move.size();
  move_ = move;
  table_.reset(equations_.rows(), n + 1);
  for (size_t r = 0; r < table_.rows(); ++r) {
    std::copy_n(equations_[r], n, table_[r]);
    table_[r][n] = std::inner_product(move.begin(), move.end(), equations_[r], int64_t{0});
  }
  basic_.assign(table_.rows(), n);
  nonbasic_.clear();
  for (const size_t p : rising) {
    size_t row = 0;
    while (row < table_.rows() && (basic_[row] < n || table_[row][p] == 0)) ++row;
    if (row == table_.rows()) {
      nonbasic_.push_back(p);
    } else if (!pivot(row, p)) {
      return false;
    }
  }
  // A row now reads: a multiple of its point's rise = its value + the effects of the others' rises.
  for (size_t pivots = 0; pivots < n; ++pivots) {
    stuck_.clear();
    std::pair<size_t, size_t*> next{0, nullptr};
    for (size_t r = 0; r < table_.rows(); ++r) {
      if (basic_[r] == n && table_[r][n] > 0) negate(table_[r], n + 1);
      if (table_[r][n] >= 0) continue;
      const auto helper =
          std::ranges::find_if(nonbasic_, [&](size_t p) { return effect(r, p) > 0; });
      if (helper == nonbasic_.end()) {
        stuck_.push_back(r);
      } else if (next.second == nullptr || basic_[r] < basic_[next.first]) {
        next = {r, &*helper};
      }
    }
    if (!stuck_.empty() || next.second == nullptr) return !stuck_.empty();
    if (!pivot(next.first, std::exchange(*next.second, basic_[next.first]))) break;
    std::ranges::sort(nonbasic_);
  }
  return false;
}

}  // namespace orthofrac
