#include "lattice/dual_simplex.hpp"

#include <array>
#include <cmath>
#include <limits>
#include <numeric>
#include <utility>

namespace orthofrac {
namespace {

constexpr double kOutOfBounds = 1e-7;
constexpr double kLeastPivot = 1e-7;
constexpr double kRoundOff = 1e-12;

/// Adds a multiple of `step` to `row`, and returns the sum of its squares.
double add_and_square(double* __restrict row, double multiple, const double* step, size_t width) {
  std::array<double, kDoubleLanes> sums{};
  for (size_t j = 0; j < width; j += kDoubleLanes) {
    for (size_t l = 0; l < kDoubleLanes; ++l) {
      row[j + l] += multiple * step[j + l];
      sums[l] += row[j + l] * row[j + l];
    }
  }
  return std::accumulate(sums.begin(), sums.end(), 0.0);
}

}  // namespace

DualSimplex::DualSimplex(const IntMatrix& equations, const IntVector& targets, Random& random,
                         Control& control)
    : control_(control),
      rows_(equations.rows()),
      columns_(equations.columns()),
      stride_((columns_ + kDoubleLanes - 1) / kDoubleLanes * kDoubleLanes),
      lower_(columns_),
      values_(columns_ + rows_),
      basic_(rows_),
      nonbasic_(columns_),
      norms_(rows_) {
  control.require_memory(8.0 * static_cast<double>((rows_ + 1) * stride_), "a linear program",
                         "use fewer factors");
  lower_.insert(lower_.end(), targets.begin(), targets.end());
  upper_ = lower_;
  std::iota(nonbasic_.begin(), nonbasic_.end(), size_t{0});
  std::iota(basic_.begin(), basic_.end(), columns_);
  cells_.resize((rows_ + 1) * stride_);
  for (size_t i = 0; i < rows_; ++i) {
    std::copy_n(equations[i], columns_, cells(i));
    norms_[i] = std::inner_product(cells(i), cells(i + 1), cells(i), 0.0);
  }
  std::generate_n(cells(rows_), columns_,
                  [&] { return 1 + (static_cast<double>(random.next() >> 11) * 0x1p-53); });
}

void DualSimplex::bound(size_t variable, double lower, double upper) {
  lower_[variable] = lower;
  upper_[variable] = upper;
}

double DualSimplex::excess(size_t row) const {
  const size_t v = basic_[row];
  return values_[v] - std::clamp(values_[v], lower_[v], upper_[v]);
}

/// Each goes to the bound at which it costs less.
void DualSimplex::place_nonbasics() {
  for (size_t j = 0; j < columns_; ++j) {
    const size_t v = nonbasic_[j];
    const double place = cells(rows_)[j] < 0 && std::isfinite(upper_[v]) ? upper_[v] : lower_[v];
    const double step = place - std::exchange(values_[v], place);
    for (size_t i = 0; i < rows_ && step != 0; ++i) values_[basic_[i]] += step * cells(i)[j];
  }
}

size_t DualSimplex::leaving_row() const {
  size_t best = rows_;
  double steepest = 0;
  for (size_t i = 0; i < rows_; ++i) {
    const double over = excess(i);
    const double slope = over * over / (1 + norms_[i]);
    if (std::abs(over) <= kOutOfBounds || slope <= steepest) continue;
    steepest = slope;
    best = i;
  }
  return best;
}

/// Of the variables that can move the row's towards its bounds, the one that does so at least cost.
size_t DualSimplex::entering_column(size_t row) const {
  const double wanted = excess(row) > 0 ? -1 : 1;
  size_t best = columns_;
  double least = 0;
  for (size_t j = 0; j < columns_; ++j) {
    const size_t v = nonbasic_[j];
    const double pull = wanted * cells(row)[j] * (values_[v] == lower_[v] ? 1 : -1);
    if (lower_[v] == upper_[v] || pull < kLeastPivot) continue;
    // The allowance favours a large pivot among near ties.
    const double ratio = (std::abs(cells(rows_)[j]) + kLeastPivot) / pull;
    if (best < columns_ && ratio >= least) continue;
    least = ratio;
    best = j;
  }
  return best;
}

void DualSimplex::pivot(size_t row, size_t column) {
  double* own = cells(row);
  const size_t leaving = basic_[row];
  const double step = -excess(row) / own[column];
  const double place = std::clamp(values_[leaving], lower_[leaving], upper_[leaving]);
  for (size_t i = 0; i < rows_; ++i) values_[basic_[i]] += step * cells(i)[column];
  values_[nonbasic_[column]] += step;
  values_[leaving] = place;
  std::swap(basic_[row], nonbasic_[column]);

  const double inverse = 1 / std::exchange(own[column], -1);
  for (size_t j = 0; j < columns_; ++j) own[j] *= -inverse;
  norms_[row] = std::inner_product(own, own + columns_, own, 0.0);
  for (size_t i = 0; i <= rows_; ++i) {
    if (i == row) continue;
    const double multiple = std::exchange(cells(i)[column], 0);
    if (std::abs(multiple) < kRoundOff) continue;
    const double norm = add_and_square(cells(i), multiple, own, stride_);
    if (i < rows_) norms_[i] = norm;
  }
}

DualSimplex::Outcome DualSimplex::solve(int64_t& work) {
  place_nonbasics();
  for (; work > 0; work -= static_cast<int64_t>((rows_ + 8) * (stride_ + 16))) {
    control_.check();
    refuting_ = leaving_row();
    if (refuting_ == rows_) return Outcome::kFeasible;
    const size_t column = entering_column(refuting_);
    if (column == columns_) return Outcome::kInfeasible;
    pivot(refuting_, column);
  }
  return Outcome::kGaveUp;
}

std::vector<double> DualSimplex::weights() const {
  const double sign = excess(refuting_) > 0 ? 1 : -1;
  std::vector<double> weights(rows_);
  if (basic_[refuting_] >= columns_) weights[basic_[refuting_] - columns_] = sign;
  for (size_t j = 0; j < columns_; ++j) {
    if (nonbasic_[j] >= columns_) weights[nonbasic_[j] - columns_] = -sign * cells(refuting_)[j];
  }
  return weights;
}

std::optional<std::vector<double>> blocking_weights(const IntMatrix& equations,
                                                    const IntVector& targets, int64_t work,
                                                    Control& control) {
  Random random(0);
  DualSimplex program(equations, targets, random, control);
  for (size_t j = 0; j < equations.columns(); ++j) {
    program.bound(j, 0, std::numeric_limits<double>::infinity());
  }
  if (program.solve(work) != DualSimplex::Outcome::kInfeasible) return std::nullopt;
  return program.weights();
}

}  // namespace orthofrac
