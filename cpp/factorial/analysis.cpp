#include "factorial/analysis.hpp"

#include <array>
#include <numeric>
#include <unordered_map>

#include "base/hash_index.hpp"

namespace orthofrac {
namespace {

constexpr int64_t kNarrow = 1 << 16;
constexpr size_t kColumnsAPass = 4;

/// `Tally` maps a sum of weights to a count. T holds the levels and the sums.
template <class T, class Tally>
std::vector<Tally> tally_pairs(const IntMatrix& points, const IntVector& copies,
                               const IntVector& weights, const Tally& empty, Control& control) {
  const size_t count = points.rows();
  Matrix<T> columns(points.columns(), count);
  for (size_t i = 0; i < count; ++i) {
    for (size_t j = 0; j < points.columns(); ++j) columns[j][i] = static_cast<T>(points[i][j]);
  }
  std::vector<Tally> tallies(control.threads(), empty);
  const auto pair_with_earlier = [&](size_t i, size_t worker) {
    std::vector<T> sums(i + 1);
    T* __restrict out = sums.data();
    for (size_t j = 0; j < columns.rows(); j += kColumnsAPass) {
      std::array<const T*, kColumnsAPass> column{};
      std::array<T, kColumnsAPass> level{};
      std::array<T, kColumnsAPass> weight{};  // zero past the last column
      for (size_t c = 0; c < kColumnsAPass; ++c) {
        column[c] = columns[std::min(j + c, columns.rows() - 1)];
        level[c] = column[c][i];
        if (j + c < columns.rows()) weight[c] = static_cast<T>(weights[j + c]);
      }
      for (size_t k = 0; k <= i; ++k) {
        T sum = out[k];
        for (size_t c = 0; c < kColumnsAPass; ++c) {
          sum += static_cast<T>(-static_cast<T>(column[c][k] == level[c])) & weight[c];
        }
        out[k] = sum;
      }
    }
    const int64_t own = 2 * copies[i];
    for (size_t k = 0; k < i; ++k) tallies[worker][sums[k]] += own * copies[k];
    tallies[worker][sums[i]] += copies[i] * copies[i];
    if (i % 256 == 0) control.report("comparing runs", i, count);
  };
  if (count > 256) {
    control.for_each(count, pair_with_earlier);
  } else {
    for (size_t i = 0; i < count; ++i) {
      if (columns.rows() > 1024) control.check();
      pair_with_earlier(i, 0);
    }
  }
  return tallies;
}

}  // namespace

std::map<int64_t, int64_t> agreement_counts(const IntMatrix& runs, const IntVector& weights,
                                            Control& control) {
  const auto [points, copies] = distinct_rows(runs);
  const int64_t most = std::accumulate(weights.begin(), weights.end(), int64_t{0});
  std::map<int64_t, int64_t> counts;
  const int64_t largest =
      std::max(most, runs.entries().empty() ? 0 : std::ranges::max(runs.entries()));
  if (largest < kNarrow) {
    const auto tally_narrow =
        largest < 256 ? tally_pairs<uint8_t, IntVector> : tally_pairs<uint16_t, IntVector>;
    for (const auto& tally : tally_narrow(points, copies, weights, IntVector(most + 1), control)) {
      for (int64_t sum = 0; sum <= most; ++sum) {
        if (tally[sum] != 0) counts[sum] += tally[sum];
      }
    }
    return counts;
  }
  const std::unordered_map<int64_t, int64_t> empty;
  for (const auto& tally : tally_pairs<int64_t>(points, copies, weights, empty, control)) {
    for (const auto& [sum, count] : tally) counts[sum] += count;
  }
  return counts;
}

bool is_coset(const IntMatrix& runs, const IntVector& levels) {
  const size_t m = levels.size();
  RowSet<int64_t> design(m);
  for (size_t i = 0; i < runs.rows(); ++i) {
    if (!design.insert(runs[i]).second) return false;
  }
  // Grow the coset through the first run until it has every run, or leaves the design.
  RowSet<int64_t> coset(m);
  coset.insert(runs[0]);
  IntVector moved(m);
  for (size_t i = 1; i < runs.rows(); ++i) {
    if (coset.contains(runs[i])) continue;
    for (size_t k = 0; k < coset.size(); ++k) {
      for (size_t j = 0; j < m; ++j) {
        moved[j] = (coset.rows()[k][j] + runs[i][j] - runs[0][j] + levels[j]) % levels[j];
      }
      if (!design.contains(moved.data())) return false;
      coset.insert(moved.data());
    }
  }
  return true;
}

}  // namespace orthofrac
