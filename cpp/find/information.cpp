#include "find/information.hpp"

#include <cmath>
#include <numeric>
#include <utility>

namespace orthofrac {
namespace {

constexpr double kRidge = 1e-4;

void add_scaled(double* __restrict sum, double factor, const double* __restrict row, size_t n) {
  for (size_t k = 0; k < n; ++k) sum[k] += factor * row[k];
}

/// Helmert's: contrast k sets level k + 1 against those before it.
Matrix<double> helmert(size_t levels) {
  Matrix<double> table(levels, levels - 1);
  for (size_t k = 1; k < levels; ++k) {
    const double unit = std::sqrt(static_cast<double>(levels) / static_cast<double>(k * (k + 1)));
    for (size_t level = 0; level < k; ++level) table[level][k - 1] = unit;
    table[k][k - 1] = -unit * static_cast<double>(k);
  }
  return table;
}

}  // namespace

Model::Model(const IntVector& levels, std::vector<FactorSet> effects)
    : effects_(std::move(effects)), first_{1}, contrasts_(levels.size()) {
  for (const FactorSet& effect : effects_) {
    size_t width = 1;
    for (const size_t j : effect) {
      width *= levels[j] - 1;
      if (contrasts_[j].rows() == 0) contrasts_[j] = helmert(levels[j]);
    }
    first_.push_back(first_.back() + width);
  }
}

void Model::fill(size_t effect, const int64_t* point, double* row) const {
  double* out = row + first_[effect];
  out[0] = 1;
  size_t width = 1;
  for (const size_t j : effects_[effect]) {
    const auto contrasts = contrasts_[j].row(point[j]);
    for (size_t k = contrasts.size(); k-- > 0;) {
      for (size_t c = 0; c < width; ++c) out[(k * width) + c] = out[c] * contrasts[k];
    }
    width *= contrasts.size();
  }
}

void Model::fill(const int64_t* point, double* row) const {
  row[0] = 1;
  for (size_t effect = 0; effect < effects_.size(); ++effect) fill(effect, point, row);
}

void Information::reset(const Matrix<double>& rows) {
  const size_t p = rows.columns();
  inverse_ = Matrix<double>(p, p);
  for (size_t i = 0; i < rows.rows(); ++i) {
    for (size_t k = 0; k < p; ++k) add_scaled(inverse_[k], rows[i][k], rows[i], p);
  }
  for (size_t k = 0; k < p; ++k) inverse_[k][k] += kRidge;
  // Gauss-Jordan in place. The matrix is positive definite, so it needs no search for pivots.
  log_determinant_ = 0;
  for (size_t k = 0; k < p; ++k) {
    const double pivot = std::exchange(inverse_[k][k], 1);
    log_determinant_ += std::log(pivot);
    for (size_t c = 0; c < p; ++c) inverse_[k][c] /= pivot;
    for (size_t r = 0; r < p; ++r) {
      if (r != k) add_scaled(inverse_[r], -std::exchange(inverse_[r][k], 0), inverse_[k], p);
    }
  }
}

void Information::select(const double* row) {
  const size_t p = inverse_.rows();
  old_.assign(p, 0);
  for (size_t k = 0; k < p; ++k) {
    if (row[k] != 0) add_scaled(old_.data(), row[k], inverse_[k], p);
  }
  own_ = std::inner_product(old_.begin(), old_.end(), row, 0.0);
}

Information::Variances Information::variances(const Change& change) const {
  double linear = 0;
  double square = 0;
  for (const auto& [k, amount] : change) {
    linear += amount * old_[k];
    const double* row = inverse_[k];
    double sum = 0;
    for (const auto& [c, other] : change) sum += other * row[c];
    square += amount * sum;
  }
  const double mixed = own_ + linear;
  const double fresh = own_ + (2 * linear) + square;
  return {.mixed = mixed, .fresh = fresh, .gain = ((1 - own_) * (1 + fresh)) + (mixed * mixed)};
}

void Information::apply(const Change& change) {
  const size_t p = inverse_.rows();
  const auto [mixed, fresh, gain] = variances(change);
  new_ = old_;
  for (const auto& [k, amount] : change) add_scaled(new_.data(), amount, inverse_[k], p);
  for (size_t k = 0; k < p; ++k) {
    add_scaled(inverse_[k], -(((1 - own_) * new_[k]) + (mixed * old_[k])) / gain, new_.data(), p);
    add_scaled(inverse_[k], (((1 + fresh) * old_[k]) - (mixed * new_[k])) / gain, old_.data(), p);
  }
  log_determinant_ += std::log(gain);
}

}  // namespace orthofrac
