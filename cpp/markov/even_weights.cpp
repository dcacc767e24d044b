#include "markov/even_weights.hpp"

#include <cmath>
#include <numeric>

namespace orthofrac {
namespace {

constexpr double kUnitWeight = 1024;
constexpr int64_t kMostWeight = int64_t{1} << 20;

/// The projection of (1, ..., 1) on the solutions, by Gram and Schmidt.
std::vector<double> nearest_to_ones(const IntMatrix& equations) {
  Matrix<double> rows = converted<double>(equations);
  const size_t n = rows.columns();
  std::fill_n(rows.append(), n, 1.0);
  for (size_t i = 0; i < equations.rows(); ++i) {
    const double square = std::inner_product(rows[i], rows[i] + n, rows[i], 0.0);
    for (size_t later = i + 1; later < rows.rows(); ++later) {
      const double share = std::inner_product(rows[i], rows[i] + n, rows[later], 0.0) / square;
      for (size_t j = 0; j < n; ++j) rows[later][j] -= share * rows[i][j];
    }
  }
  return {rows[equations.rows()], rows[equations.rows()] + n};
}

std::optional<std::vector<BigInt>> rounded_weights(const IntMatrix& equations) {
  const std::vector<double> nearest = nearest_to_ones(equations);
  const auto fair = [](double x) { return x > 0 && x * kUnitWeight < kMostWeight; };
  if (!std::ranges::all_of(nearest, fair)) return std::nullopt;
  IntVector weights(nearest.size());
  std::ranges::transform(nearest, weights.begin(),
                         [](double x) { return std::llround(x * kUnitWeight); });
  for (size_t i = equations.rows(); i-- > 0;) {
    weights[i] = 0;
    for (size_t j = i + 1; j < weights.size(); ++j) {
      weights[i] = add_product(weights[i], -equations[i][j], weights[j]);
      weights[j] = add_product(int64_t{0}, weights[j], equations[i][i]);
    }
  }
  const auto [least, most] = std::ranges::minmax(weights);
  if (least <= 0 || most > kMostWeight) return std::nullopt;
  return std::vector<BigInt>(weights.begin(), weights.end());
}

}  // namespace

std::optional<std::vector<BigInt>> even_weights(const Matrix<BigInt>& equations) {
  try {
    return rounded_weights(stored<int64_t>(equations));
  } catch (const Overflow&) {
    return std::nullopt;
  }
}

}  // namespace orthofrac
