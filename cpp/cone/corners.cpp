#include "cone/corners.hpp"

#include "base/columns.hpp"
#include "lattice/kernel.hpp"
#include "lattice/positive.hpp"

namespace orthofrac {
namespace {

/// The lattice's basis, with further columns: the degree, in steps; and each coordinate that no
/// column is, raised by so many times the degree that it is positive on the polytope.
IntMatrix with_coordinates(const IntMatrix& level, const IntVector& rise, int64_t step,
                           Control& control) {
  const size_t n = rise.size();
  std::vector<size_t> pivots = leading_columns(n);
  const IntMatrix rows = hermite_form(level, pivots, control);
  IntVector bounds;
  std::vector<size_t> hidden;
  for (size_t i = 0; i < rows.rows(); ++i) {
    int64_t bound = step + magnitude(rise[pivots[i]]);
    for (size_t l = 0; l < i; ++l) bound = add_product(bound, -rows[l][pivots[i]], bounds[l]);
    bounds.push_back(1 + (bound / rows[i][pivots[i]]));
    if (rows[i][pivots[i]] > 1) hidden.push_back(i);
  }
  IntMatrix basis = with_width(rows, n + 1 + hidden.size());
  int64_t* last = basis.append();
  std::ranges::copy(rise, last);
  last[n] = 1;
  for (size_t h = 0; h < hidden.size(); ++h) {
    basis[hidden[h]][n + 1 + h] = 1;
    last[n + 1 + h] = bounds[hidden[h]];
  }
  return basis;
}

}  // namespace

Corners::Corners(const IntMatrix& equations, Control& control) {
  const std::vector<BigInt> widest = widest_solution(converted<BigInt>(equations), control);
  std::vector<size_t> used = leading_columns(equations.columns());
  std::erase_if(used, [&](size_t j) { return widest[j] == 0; });
  if (used.empty()) return;
  variables_ = used.size();
  IntMatrix level = kernel<int64_t>(select_columns(equations, used), {}, control);
  const IntVector ones(variables_, 1);
  const IntVector rise = split_off_at(level, ones.data());
  step_ = inner_product(rise.data(), ones.data(), variables_);
  const IntMatrix basis = with_coordinates(level, rise, step_, control);
  first_ = std::make_unique<Tableau>(basis, 0, kUnbounded, control.kernels());
  first_->raise(variables_, 1);
  first_->fix(variables_);
  first_->feasible();
  if (first_->gave_up()) throw Overflow();
  first_tight_ = basis.columns();
  ranks_ = leading_columns(first_tight_);
  for (size_t j = 1; j <= dimension(); ++j) ranks_[first().nonbasic(j)] += first_tight_;
}

/// The variable that first reaches its bound as that of the column rises.
size_t Corners::leaving_row(const Tableau& corner, size_t column,
                            std::span<const size_t> by_rank) const {
  const auto comes_first = [&](size_t a, size_t b) {
    const auto lead = [&](size_t j) {
      return (int64_t{corner.at(b, j)} * corner.at(a, column)) -
             (int64_t{corner.at(a, j)} * corner.at(b, column));
    };
    if (lead(0) != 0) return lead(0) < 0;
    const size_t own = std::min(ranks_[corner.basic(a)], ranks_[corner.basic(b)]);
    for (const size_t j : by_rank) {
      if (ranks_[corner.nonbasic(j)] > own) break;
      if (lead(j) != 0) return lead(j) > 0;
    }
    return ranks_[corner.basic(b)] == own;
  };
  size_t best = corner.height();
  for (size_t row = 0; row < corner.height(); ++row) {
    if (corner.at(row, column) < 0 && (best == corner.height() || comes_first(row, best)))
      best = row;
  }
  return best;
}

/// The way to the first corner raises the least variable that lowers the objective.
std::vector<std::pair<size_t, size_t>> Corners::pivots_to_children(const Tableau& corner) const {
  std::vector<size_t> by_rank(dimension());
  std::iota(by_rank.begin(), by_rank.end(), size_t{1});
  std::ranges::sort(by_rank, {}, [&](size_t j) { return ranks_[corner.nonbasic(j)]; });
  IntVector costs(dimension() + 1);
  for (const size_t j : by_rank)
    costs[j] = ranks_[corner.nonbasic(j)] >= first_tight_ ? corner.denominator() : 0;
  for (size_t row = 0; row < corner.height(); ++row) {
    if (corner.basic(row) < 0 || ranks_[corner.basic(row)] < first_tight_) continue;
    for (const size_t j : by_rank) costs[j] += corner.at(row, j);
  }
  std::vector<std::pair<size_t, size_t>> pivots;
  for (const size_t column : by_rank) {
    if (costs[column] <= 0) continue;
    const size_t row = leaving_row(corner, column, by_rank);
    const auto is_preferred = [&](size_t j) {
      return corner.nonbasic(j) < corner.basic(row) &&
             Int128{costs[column]} * corner.at(row, j) < Int128{costs[j]} * corner.at(row, column);
    };
    if (std::ranges::none_of(by_rank, is_preferred)) pivots.emplace_back(row, column);
  }
  return pivots;
}

void Corners::write(const Tableau& corner, Writer& out) {
  for (size_t j = 1; j <= corner.dimension(); ++j) out.put(corner.nonbasic(j));
}

Tableau Corners::read(Reader& in) const {
  std::vector<int32_t> tight(dimension());
  for (int32_t& variable : tight) variable = in.get<int32_t>();
  Tableau corner = first();
  const auto is_tight = [&](int32_t variable) { return std::ranges::count(tight, variable) > 0; };
  for (size_t row = 0; row < corner.height(); ++row) {
    if (!is_tight(corner.basic(row))) continue;
    size_t j = dimension();
    while (j > 0 && (corner.at(row, j) == 0 || is_tight(corner.nonbasic(j)))) --j;
    Reader::require(j > 0);
    corner.pivot(row, j);
    if (corner.gave_up()) throw Overflow();
  }
  return corner;
}

}  // namespace orthofrac
