#include "lattice/reduction.hpp"

#include <cmath>
#include <numeric>
#include <utility>

#include "lattice/kernel.hpp"

namespace orthofrac {
namespace {

constexpr double kLovasz = 0.99;
/// Whole numbers below this are exact in doubles.
constexpr double kLargestEntry = 0x1p52;
/// A norm this far below its row's is mostly rounding.
constexpr double kLeastNormShare = 1e-9;
constexpr double kLargestDrift = 1e-5;

/// The orthogonalisation of a row is computed when it is first reached, and then only updated.
class BasisReduction {
 public:
  BasisReduction(const IntMatrix& rows, size_t rank, std::span<const double> scales)
      : rows_(converted<double>(rows)),
        n_(rows.columns()),
        rank_(rank),
        weighted_(n_),
        mu_(rows.rows(), rank),
        norms_(rows.rows()),
        parts_(rank),
        bounds_(rows.rows()),
        order_(rows.rows()) {
    for (const double scale : scales) weights_.push_back(scale * scale);
    std::iota(order_.begin(), order_.end(), size_t{0});
    for (size_t k = 0; k < rows.rows(); ++k) measure_bound(k);
  }

  /// Shortens row k by the rows of the basis before it. False if rounding keeps it from settling.
  bool shorten(size_t k) {
    if (k < reached_ && reliable_) {
      subtract_earlier(k);
      return true;
    }
    if (k > 0 && k == reached_ && has_drifted(k - 1)) {
      for (size_t i = 0; i < std::min(k, rank_); ++i) orthogonalise(i);
    }
    reached_ = k + 1;
    for (int round = 0; round < 32; ++round) {
      reliable_ = true;
      orthogonalise(k);
      if (!subtract_earlier(k)) return true;
    }
    return false;
  }

  /// Where row k should go: the place among the `depth` before it that most lowers the product of
  /// the leading rows' volumes, or its own.
  size_t best_place(size_t k, size_t depth) const {
    const double* mu = mu_[order_[k]];
    size_t place = k;
    double norm = norms_[k];
    double change = 1;
    double least = kLovasz;
    for (size_t i = k; i-- > k - std::min(k, depth);) {
      norm += mu[i] * mu[i] * norms_[i];
      change *= norm / norms_[i];
      if (change >= least) continue;
      least = change;
      place = i;
    }
    return place;
  }

  /// Exchanges row k with the one before it.
  void exchange(size_t k) {
    const double old = mu_[order_[k]][k - 1];
    const double norm = norms_[k] + (old * old * norms_[k - 1]);
    const double fresh = old * norms_[k - 1] / norm;
    norms_[k] *= norms_[k - 1] / norm;
    norms_[k - 1] = norm;
    std::swap(order_[k], order_[k - 1]);
    mu_[order_[k]][k - 1] = fresh;
    for (size_t i = k + 1; i < reached_; ++i) {
      double* mu = mu_[order_[i]];
      const double later = mu[k];
      mu[k] = mu[k - 1] - (old * later);
      mu[k - 1] = later + (fresh * mu[k]);
    }
  }

  IntMatrix rows() const {
    IntMatrix rows(0, n_);
    for (const size_t i : order_) std::copy_n(rows_[i], n_, rows.append());
    return rows;
  }

 private:
  void orthogonalise(size_t k) {
    const double* row = rows_[order_[k]];
    double* mu = mu_[order_[k]];
    const size_t count = std::min(k, rank_);
    for (size_t j = 0; j < n_; ++j) weighted_[j] = weights_[j] * row[j];
    for (size_t j = 0; j < count; ++j) {
      parts_[j] =
          dot(weighted_.data(), rows_[order_[j]], n_) - dot(mu_[order_[j]], parts_.data(), j);
      mu[j] = parts_[j] / norms_[j];
    }
    const double whole = dot(weighted_.data(), row, n_);
    norms_[k] = std::max(kLeastNormShare * whole, whole - dot(mu, parts_.data(), count));
    if (norms_[k] <= kLeastNormShare * whole && k < rank_) reliable_ = false;
  }

  /// Whether the updates have come to misjudge the length of a row of the basis.
  bool has_drifted(size_t k) const {
    if (k >= rank_) return false;
    const double* row = rows_[order_[k]];
    const double* mu = mu_[order_[k]];
    double error = norms_[k];
    for (size_t j = 0; j < k; ++j) error += mu[j] * mu[j] * norms_[j];
    for (size_t j = 0; j < n_; ++j) error -= weights_[j] * row[j] * row[j];
    return !(std::abs(error) < kLargestDrift * norms_[k]);
  }

  /// False if that changes nothing.
  bool subtract_earlier(size_t k) {
    const size_t target = order_[k];
    double* mu = mu_[target];
    bool changed = false;
    for (size_t j = std::min(k, rank_); j-- > 0;) {
      if (std::abs(mu[j]) <= 0.51) continue;
      const size_t source = order_[j];
      const auto bound = [&] {
        return bounds_[target] + ((std::abs(mu[j]) + 1) * bounds_[source]);
      };
      if (!(bound() < kLargestEntry)) {
        measure_bound(target);
        measure_bound(source);
        if (!(bound() < kLargestEntry)) throw Overflow();
      }
      bounds_[target] = bound();
      const auto factor =
          static_cast<double>(static_cast<int64_t>(mu[j] + std::copysign(0.5, mu[j])));
      subtract_multiple(rows_[target], factor, rows_[source], n_);
      subtract_multiple(mu, factor, mu_[source], j);
      mu[j] -= factor;
      changed = true;
    }
    return changed;
  }

  void measure_bound(size_t row) {
    bounds_[row] = std::sqrt(dot(rows_[row], rows_[row], n_));
    if (!(bounds_[row] < kLargestEntry)) throw Overflow();
  }

  Matrix<double> rows_;
  size_t n_;
  size_t rank_;
  size_t reached_ = 0;
  bool reliable_ = true;  // if not, the next row that is visited is computed afresh
  std::vector<double> weights_;
  std::vector<double> weighted_;
  Matrix<double> mu_;
  std::vector<double> norms_;  // by place
  std::vector<double> parts_;
  std::vector<double> bounds_;  // on each row's entries
  std::vector<size_t> order_;   // the row at each place
};

}  // namespace

void reduce_basis(IntMatrix& rows, size_t rank, std::span<const double> scales, size_t depth,
                  Control& control) {
  BasisReduction reduction(rows, rank, scales);
  // In exact arithmetic it would end by itself.
  const size_t most_visits = 200 * (rank + 1) * (rank + 1);
  for (size_t k = 0, visits = 0; k < rows.rows() && visits < most_visits; ++visits) {
    if (visits % 256 == 255) control.check();
    if (!reduction.shorten(k)) break;
    const size_t place = k < rank ? reduction.best_place(k, depth) : k;
    for (size_t i = k; i > place; --i) reduction.exchange(i);
    k = place < k ? place : k + 1;
  }
  rows = reduction.rows();
}

Matrix<BigInt> shortened(Matrix<BigInt> rows, size_t rank, const std::vector<size_t>& columns,
                         Control& control) {
  constexpr double kLeadingBits = 0x1p30;
  const size_t k = columns.size();
  const size_t count = rows.rows();
  for (double before = kForever;;) {
    Matrix<double> leading(count, k);
    double largest = 0;
    double bits = 0;
    for (size_t i = 0; i < count; ++i) {
      for (size_t j = 0; j < k; ++j) leading[i][j] = rows[i][columns[j]].to_double();
      const double length = std::sqrt(dot(leading[i], leading[i], k));
      largest = std::max(largest, length);
      bits += std::log2(1 + length);
    }
    if (!(std::exchange(before, bits) > bits + 1)) return rows;
    const double unit = std::max(1.0, largest / kLeadingBits);
    IntMatrix work(count, k + count);
    for (size_t i = 0; i < count; ++i) {
      for (size_t j = 0; j < k; ++j) work[i][j] = std::llround(leading[i][j] / unit);
      work[i][k + i] = 1;
    }
    // A large multiple of a row would magnify its rounding.
    std::vector<double> scales(k, 1);
    scales.resize(k + count, unit > 1 ? 1 : 0);
    try {
      reduce_basis(work, rank, scales, 1, control);
    } catch (const Overflow&) {
      return rows;
    }
    Matrix<BigInt> changed(count, rows.columns());
    for (size_t i = 0; i < count; ++i) {
      for (size_t j = 0; j < count; ++j) {
        if (work[i][k + j] != 0)
          add_multiple<BigInt>(changed[i], work[i][k + j], rows[j], rows.columns());
      }
    }
    rows = std::move(changed);
    if (unit == 1) return rows;
  }
}

}  // namespace orthofrac
