#include "cone/low_point.hpp"

#include <cmath>

#include "base/columns.hpp"
#include "lattice/kernel.hpp"
#include "lattice/reduction.hpp"

namespace orthofrac {
namespace {

constexpr int kNodesPerBall = 1500;

/// Lists the lattice's points in a ball within the simplex of some sum, from the centre outwards
/// (Schnorr and Euchner). Along the first vector of the basis it takes the lowest at once.
class BallSearch {
 public:
  explicit BallSearch(Matrix<double> basis)
      : k_(basis.rows()),
        basis_(std::move(basis)),
        normals_(basis_),
        points_(k_ + 1, k_),
        chosen_(k_) {
    for (size_t i = 0; i < k_; ++i) {
      for (size_t j = 0; j < i; ++j)
        subtract_multiple(normals_[i], dot(normals_[i], normals_[j], k_) / norms_[j], normals_[j],
                          k_);
      norms_.push_back(dot(normals_[i], normals_[i], k_));
      totals_.push_back(std::accumulate(normals_[i], normals_[i + 1], 0.0));
    }
  }

  /// The coefficients of the lowest point that it has met, or nothing.
  const std::vector<double>& search(double sum) {
    centre_ = sum / static_cast<double>(k_ + 1);
    nodes_ = kNodesPerBall;
    descend(k_ - 1, 1.2 * static_cast<double>(k_) * centre_ * centre_);
    return best_;
  }

 private:
  void descend(size_t level, double room) {
    const double* point = points_[level + 1];
    if (level == 0) return finish(point);
    const double ideal =
        ((centre_ * totals_[level]) - dot(point, normals_[level], k_)) / norms_[level];
    double value = std::round(ideal);
    for (double step = ideal > value ? 1 : -1; --nodes_ > 0;
         step = -step - std::copysign(1, step)) {
      const double left = room - ((value - ideal) * (value - ideal) * norms_[level]);
      if (!(left >= 0)) return;
      chosen_[level] = value;
      std::copy_n(point, k_, points_[level]);
      subtract_multiple(points_[level], -value, basis_[level], k_);
      descend(level - 1, left);
      value += step;
    }
  }

  void finish(const double* point) {
    constexpr double kSlack = 1e-9;
    double low = -kForever;
    double high = kForever;
    for (size_t j = 0; j < k_; ++j) {
      const double step = basis_[0][j];
      if (step == 0 && point[j] < -kSlack * centre_) return;
      if (step > 0) low = std::max(low, -point[j] / step);
      if (step < 0) high = std::min(high, -point[j] / step);
      if (low > high + kSlack) return;
    }
    low = std::ceil(low - kSlack);
    high = std::floor(high + kSlack);
    const bool on_the_line = std::all_of(point, point + k_, [](double x) { return x == 0; });
    const double rise = totals_[0] < 0 ? -1 : 1;
    chosen_[0] = on_the_line ? rise : (rise > 0 ? low : high);
    const double sum = std::accumulate(point, point + k_, chosen_[0] * totals_[0]);
    if (chosen_[0] < low || chosen_[0] > high || !(sum < least_)) return;
    least_ = sum;
    best_ = chosen_;
  }

  size_t k_;
  Matrix<double> basis_;
  Matrix<double> normals_;
  std::vector<double> norms_;
  std::vector<double> totals_;
  Matrix<double> points_;  // what the coefficients from each level on add up to
  std::vector<double> chosen_;
  std::vector<double> best_;
  double least_ = 1;
  double centre_ = 0;
  int nodes_ = 0;
};

}  // namespace

std::vector<BigInt> low_lattice_point(Matrix<BigInt> basis, const BigInt& volume,
                                      Control& control) {
  const size_t k = basis.rows();
  const auto size = static_cast<double>(k);
  basis = shortened(std::move(basis), k, leading_columns(k), control);
  Matrix<double> scaled(k, k);
  std::ranges::transform(basis.entries(), scaled.entries().begin(),
                         [&](const BigInt& x) { return x.to_double() / volume.to_double(); });
  BallSearch ball(std::move(scaled));
  // The simplex of this sum has room for one point.
  double sum = 1 / volume.to_double();
  for (size_t i = 2; i <= k; ++i) sum *= static_cast<double>(i);
  sum = std::min(1.0, std::pow(2 * sum, 1 / size));
  while (sum > 0 && sum < 1.5) {
    const std::vector<double>& found = ball.search(sum);
    sum *= 1 + (1.5 / size);
    if (found.empty()) continue;
    std::vector<BigInt> point(k);
    for (size_t i = 0; i < k; ++i) {
      if (!(std::abs(found[i]) < 0x1p62)) return {};
      add_multiple<BigInt>(point.data(), std::llround(found[i]), basis[i], k);
    }
    const BigInt total = std::reduce(point.begin(), point.end(), BigInt(0));
    if (std::ranges::min(point) < 0 || total == 0 || total >= volume) return {};
    return point;
  }
  return {};
}

}  // namespace orthofrac
