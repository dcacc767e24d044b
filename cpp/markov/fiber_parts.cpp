#include "markov/fiber_parts.hpp"

#include <numeric>

#include "fiber/bounded_search.hpp"
#include "symmetry/orbit_partition.hpp"

namespace orthofrac {
namespace {

constexpr int64_t kMostFiberSteps = 1'000'000;

FiberParts in_parts(const Matrix<int32_t>& points, OrbitPartition& parts) {
  const size_t n = points.columns();
  std::vector<size_t> order(points.rows());
  std::iota(order.begin(), order.end(), size_t{0});
  std::ranges::sort(order, [&](size_t a, size_t b) {
    return std::ranges::lexicographical_compare(points.row(b), points.row(a));
  });
  FiberParts fiber{.size = static_cast<int64_t>(points.rows()), .sums = {0, n}, .greatest = {0, n}};
  std::vector<Point> roots;
  for (const size_t i : order) {
    const Point root = parts.root(std::max_element(points[i], points[i + 1]) - points[i]);
    const size_t part = std::ranges::find(roots, root) - roots.begin();
    if (part == roots.size()) {
      roots.push_back(root);
      fiber.sums.append();
      std::copy_n(points[i], n, fiber.greatest.append());
    }
    for (size_t p = 0; p < n; ++p) fiber.sums[part][p] += points[i][p];
  }
  return fiber;
}

}  // namespace

std::optional<FiberParts> fiber_parts(const GrowthRules& rules, const IntVector& sum, int64_t count,
                                      std::optional<std::pair<size_t, size_t>> ends,
                                      Control& control) {
  const size_t n = sum.size();
  const int64_t degree = std::reduce(sum.begin(), sum.end()) / count;
  std::vector<Propagator::Equation> equations(rules.rows.rows() + 1);
  Box box(n);
  for (size_t p = 0; p < n; ++p) {
    if (rules.absent[p] != 0) continue;
    box.upper()[p] = static_cast<int32_t>(degree);
    equations.back().entries.push_back({static_cast<int32_t>(p), 1});
    for (const auto [row, coefficient] : rules.terms[2 * p]) {
      equations[row].entries.push_back({static_cast<int32_t>(p), coefficient});
      equations[row].target += coefficient * sum[p];
    }
  }
  for (Propagator::Equation& equation : equations) equation.target /= count;
  equations.back().target = degree;

  OrbitPartition parts(n);
  Matrix<int32_t> points(0, n);
  const auto found = [&](const int32_t* point) {
    points.append(point);
    const size_t any = std::max_element(point, point + n) - point;
    for (size_t p = 0; p < n; ++p) {
      if (point[p] > 0) parts.join(p, any);
    }
    return !ends || parts.root(ends->first) != parts.root(ends->second);
  };
  int64_t steps = kMostFiberSteps;
  const Searched searched =
      bounded_search(std::move(box), {std::move(equations), n}, steps, found, &control);
  if (searched == Searched::kGaveUp) throw FiberTooLarge();
  if (searched == Searched::kStopped) return std::nullopt;
  return in_parts(points, parts);
}

}  // namespace orthofrac
