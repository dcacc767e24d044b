#include "markov/fiber_parts.hpp"

#include <numeric>

#include "fiber/bounded_search.hpp"
#include "symmetry/orbit_partition.hpp"

namespace orthofrac {
namespace {

constexpr int64_t kMostFiberSteps = 1'000'000;

/// The columns that a point of the fiber may use, as far as the rows of one sign tell.
std::vector<size_t> live_columns(const GrowthRules& rules, const IntVector& targets) {
  std::vector<uint64_t> dead(rules.words);
  for (const uint32_t row : rules.rows_of_one_sign) {
    if (targets[row] != 0) continue;
    for (size_t w = 0; w < rules.words; ++w) dead[w] |= rules.menders[size_t{2} * row][w];
  }
  std::vector<size_t> live;
  for (size_t p = 0; p < rules.absent.size(); ++p) {
    if (rules.absent[p] == 0 && (dead[2 * p / 64] & literal_bit(2 * p)) == 0) live.push_back(p);
  }
  return live;
}

/// The equations of the fiber on the `live` columns. The last is that of the degree.
Propagator fiber_propagator(const GrowthRules& rules, const IntVector& targets,
                            std::span<const size_t> live) {
  std::vector<Propagator::Equation> equations(targets.size());
  for (size_t e = 0; e < targets.size(); ++e) equations[e].target = targets[e];
  for (int32_t j = 0; j < std::ssize(live); ++j) {
    equations.back().entries.push_back({j, 1});
    for (const auto [row, coefficient] : rules.terms[2 * live[j]]) {
      equations[row].entries.push_back({j, coefficient});
    }
  }
  std::erase_if(equations, [](const Propagator::Equation& e) { return e.entries.empty(); });
  return {std::move(equations), live.size()};
}

/// The `points` have the `live` columns only, of `n`.
FiberParts in_parts(const Matrix<int32_t>& points, OrbitPartition& parts,
                    std::span<const size_t> live, size_t n) {
  std::vector<size_t> order(points.rows());
  std::iota(order.begin(), order.end(), size_t{0});
  std::ranges::sort(order, [&](size_t a, size_t b) {
    return std::ranges::lexicographical_compare(points.row(b), points.row(a));
  });
  FiberParts fiber{.size = static_cast<int64_t>(points.rows()), .sums = {0, n}, .greatest = {0, n}};
  std::vector<Point> roots;
  for (const size_t i : order) {
    const Point root = parts.root(live[std::max_element(points[i], points[i + 1]) - points[i]]);
    const size_t part = std::ranges::find(roots, root) - roots.begin();
    if (part == roots.size()) {
      roots.push_back(root);
      fiber.sums.append();
      int64_t* greatest = fiber.greatest.append();
      for (size_t j = 0; j < live.size(); ++j) greatest[live[j]] = points[i][j];
    }
    for (size_t j = 0; j < live.size(); ++j) fiber.sums[part][live[j]] += points[i][j];
  }
  return fiber;
}

}  // namespace

std::optional<FiberParts> fiber_parts(const GrowthRules& rules, const IntVector& sum, int64_t count,
                                      std::optional<std::pair<size_t, size_t>> ends,
                                      Control& control) {
  const size_t n = sum.size();
  IntVector targets(rules.rows.rows() + 1);
  for (size_t p = 0; p < n; ++p) {
    if (sum[p] == 0) continue;
    targets.back() += sum[p];
    for (const auto [row, coefficient] : rules.terms[2 * p]) targets[row] += coefficient * sum[p];
  }
  for (int64_t& target : targets) target /= count;
  const std::vector<size_t> live = live_columns(rules, targets);
  if (live.empty()) return std::nullopt;
  Box box(live.size());
  std::fill_n(box.upper(), live.size(), static_cast<int32_t>(targets.back()));

  OrbitPartition parts(n);
  Matrix<int32_t> points(0, live.size());
  const auto found = [&](const int32_t* point) {
    points.append(point);
    const size_t any = live[std::max_element(point, point + live.size()) - point];
    for (size_t j = 0; j < live.size(); ++j) {
      if (point[j] > 0) parts.join(live[j], any);
    }
    return !ends || parts.root(ends->first) != parts.root(ends->second);
  };
  int64_t steps = kMostFiberSteps;
  const Searched searched = bounded_search(std::move(box), fiber_propagator(rules, targets, live),
                                           steps, found, &control);
  if (searched == Searched::kGaveUp) throw FiberTooLarge();
  if (searched == Searched::kStopped) return std::nullopt;
  return in_parts(points, parts, live, n);
}

}  // namespace orthofrac
