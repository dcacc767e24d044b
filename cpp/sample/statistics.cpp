#include "sample/statistics.hpp"

#include <array>
#include <cmath>
#include <numeric>

#include "symmetry/canonical.hpp"

namespace orthofrac {
namespace {

constexpr int64_t kMostPairedRuns = 400;
constexpr size_t kRandomFunctions = 4;

/// One of several unrelated small numbers that a hash holds.
double piece_of(uint64_t hash, size_t which) {
  return static_cast<double>((hash >> (8 * which)) & 255);
}

}  // namespace

Statistics::Statistics(const Request& request, Control& control) : request_(&request) {
  const Structure& structure = request.structure;
  const IntVector& levels = request.levels();
  if (std::ranges::max(levels) > kMostPairedRuns) return;
  const std::vector<Permutation> generators =
      structure.plain() ? std::vector<Permutation>() : label_alone(structure, control).generators;
  for (const int64_t count : levels) tags_.emplace_back(count, count);
  uint64_t orbits = 0;
  std::vector<std::array<size_t, 3>> open;
  const auto reach = [&](size_t j, size_t a, size_t b) {
    if (tags_[j][a][b] != 0) return;
    tags_[j][a][b] = tags_[j][b][a] = scramble(orbits);
    open.push_back({j, a, b});
  };
  for (size_t j = 0; j < levels.size(); ++j) {
    const auto n = static_cast<size_t>(levels[j]);
    for (size_t pair = 0; pair < n * n; ++pair) {
      orbits = structure.plain() ? (2 * n) + (pair / n == pair % n ? 1 : 0) : orbits + 1;
      for (reach(j, pair / n, pair % n); !open.empty();) {
        const auto [from, a, b] = open.back();
        open.pop_back();
        for (const Permutation& g : generators) {
          const Point* images = &g[structure.first_level(from)];
          const size_t first = structure.first_level(g[from]);
          reach(g[from], images[a] - first, images[b] - first);
        }
      }
    }
  }
}

std::vector<double> Statistics::operator()(const Fraction& design) const {
  double points = 1;
  for (const int64_t count : request_->levels()) points *= static_cast<double>(count);
  const bool few = request_->runs <= kMostPairedRuns || points <= kMostPairedRuns;
  return few && !tags_.empty() ? of_pairs(design) : of_margins(design);
}

/// Random functions of the pattern of a pair; the two powers of the agreements that the strength
/// leaves free, which give the first word lengths; and random functions of all a run's patterns.
std::vector<double> Statistics::of_pairs(const Fraction& design) const {
  const size_t m = tags_.size();
  std::vector<double> values((2 * kRandomFunctions) + 2);
  std::vector<double> agreeing(m + 1);
  std::vector<uint64_t> profiles(design.copies.size());
  for (size_t i = 0; i < design.copies.size(); ++i) {
    for (size_t k = 0; k <= i; ++k) {
      uint64_t hash = 0;
      size_t agreements = 0;
      for (size_t j = 0; j < m; ++j) {
        hash += tags_[j][design.points[i][j]][design.points[k][j]];
        agreements += design.points[i][j] == design.points[k][j] ? 1 : 0;
      }
      hash = scramble(hash);
      const auto pairs = static_cast<double>(design.copies[i] * design.copies[k] * (k < i ? 2 : 1));
      for (size_t f = 0; f < kRandomFunctions; ++f) values[f] += pairs * piece_of(hash, f);
      agreeing[agreements] += pairs;
      profiles[i] += hash * design.copies[k];
      profiles[k] += k < i ? hash * design.copies[i] : 0;
    }
  }
  for (const uint64_t profile : profiles) {
    for (size_t f = 0; f < kRandomFunctions; ++f)
      values[kRandomFunctions + f] += piece_of(scramble(profile), f);
  }
  for (size_t a = 0; a <= m; ++a) {
    const double power = agreeing[a] * std::pow(a, request_->strength + 1);
    values[2 * kRandomFunctions] += power;
    values.back() += power * static_cast<double>(a);
  }
  return values;
}

std::vector<double> Statistics::of_margins(const Fraction& design) const {
  const size_t m = design.points.columns();
  std::vector<double> values(2 * kRandomFunctions);
  for (size_t f = 0; f < values.size(); ++f) {
    const size_t factors = f == 0 ? m : std::min(m, request_->strength + 1 + (f % 2));
    for (size_t i = 0; i < design.copies.size(); ++i) {
      uint64_t hash = f;
      for (size_t k = 0, j = f * m / values.size(); k < factors; ++k, j = (j + 1) % m) {
        hash += Tallies::tag(j, design.points[i][j]);
      }
      values[f] += static_cast<double>(design.copies[i]) * piece_of(scramble(hash), 0);
    }
  }
  return values;
}

bool varies(std::span<const double> series) {
  const auto [least, most] = std::ranges::minmax(series);
  return most - least > 1e-12 * std::abs(most);
}

double autocorrelation_time(std::vector<double> series) {
  if (!varies(series)) return 1;
  const double mean =
      std::accumulate(series.begin(), series.end(), 0.0) / static_cast<double>(series.size());
  for (double& value : series) value -= mean;
  const auto covariance = [&](size_t lag) {
    return std::inner_product(&series[lag], series.data() + series.size(), series.data(), 0.0);
  };
  double sum = 0;
  double last = kForever;
  for (size_t lag = 0; lag + 1 < series.size(); lag += 2) {
    last = std::min(last, covariance(lag) + covariance(lag + 1));
    if (last <= 0) break;
    sum += last;
  }
  return std::max(1.0, (2 * sum / covariance(0)) - 1);
}

}  // namespace orthofrac
