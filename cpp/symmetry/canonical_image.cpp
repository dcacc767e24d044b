#include "symmetry/canonical_image.hpp"

#include <optional>
#include <utility>

#include "base/hash_index.hpp"
#include "symmetry/orbit_partition.hpp"

namespace orthofrac {
namespace {

constexpr size_t kMostStageBytes = size_t{1} << 26;

/// The entries other than 0, each with the least point of its orbit, in order.
using Spread = std::vector<std::pair<Point, int64_t>>;

void spread_of(const IntVector& vector, const std::vector<Point>& roots, Spread& spread) {
  spread.clear();
  for (size_t p = 0; p < vector.size(); ++p) {
    if (vector[p] != 0) spread.emplace_back(roots[p], vector[p]);
  }
  std::ranges::sort(spread);
}

/// The orbit and the entry that are rarest together, unless every orbit has just one entry.
std::optional<std::pair<Point, int64_t>> rarest(const Spread& spread,
                                                const std::vector<Point>& roots) {
  std::vector<int64_t> sizes(roots.size());
  for (const Point root : roots) ++sizes[root];
  std::optional<std::pair<Point, int64_t>> best;
  int64_t fewest = kUnbounded;
  for (auto first = spread.begin(); first != spread.end();) {
    const auto end = std::upper_bound(first, spread.end(), *first);
    if (end - first < std::min(fewest, sizes[first->first])) {
      fewest = end - first;
      best = *first;
    }
    first = end;
  }
  return best;
}

}  // namespace

CanonicalImage::CanonicalImage(Group group) {
  std::vector<Point> roots = orbit_roots(group);
  first_ = std::make_shared<Stage>(Stage{{}, std::move(group), std::move(roots), {}});
}

std::shared_ptr<CanonicalImage::Stage> CanonicalImage::after(Stage& stage, Point point) const {
  std::unique_lock lock(mutex_);
  if (const auto known = stage.next.find(point); known != stage.next.end()) return known->second;
  lock.unlock();
  auto [transversal, group] = stage.group.split(point);
  std::vector<Point> roots = orbit_roots(group);
  size_t bytes = transversal.elements.entries().size_bytes();
  for (size_t level = 0; level < group.depth(); ++level) {
    bytes += 2 * group.transversal(level).elements.entries().size_bytes();
  }
  auto next = std::make_shared<Stage>(
      Stage{std::move(transversal), std::move(group), std::move(roots), {}});
  lock.lock();
  stage.next[point] = next;
  kept_ += bytes;
  if (kept_ > kMostStageBytes) {
    first_->next.clear();
    kept_ = 0;
  }
  return next;
}

BigInt CanonicalImage::apply(IntVector& vector, Control& control) const {
  const size_t n = vector.size();
  std::shared_ptr<Stage> stage = first_;
  // The distinct images that tie, and how many cosets of the stage's group give each.
  RowSet<int64_t> ties(n);
  ties.insert(vector.data());
  std::vector<BigInt> cosets{1};
  Spread best;
  Spread spread;
  spread_of(vector, stage->roots, best);
  while (const auto choice = rarest(best, stage->roots)) {
    stage = after(*stage, choice->first);
    const auto& [orbit, elements] = stage->transversal;
    const IntMatrix sources = std::exchange(ties, RowSet<int64_t>(n)).rows();
    const std::vector<BigInt> counts = std::exchange(cosets, {});
    for (size_t s = 0; s < sources.rows(); ++s) {
      if (s % 64 == 63) control.check();
      for (size_t i = 0; i < orbit.size(); ++i) {
        if (sources[s][orbit[i]] != choice->second) continue;
        for (size_t p = 0; p < n; ++p) vector[p] = sources[s][elements[i][p]];
        spread_of(vector, stage->roots, spread);
        if (cosets.empty() || spread < best) {
          best = spread;
          ties.clear();
          cosets.clear();
        }
        if (spread != best) continue;
        const size_t number = ties.insert(vector.data()).first;
        cosets.resize(ties.size());
        cosets[number] += counts[s];
      }
      control.require_memory(16.0 * static_cast<double>(ties.size() * n),
                             "finding an orbit's representative", "use fewer levels");
    }
  }
  // Each orbit has one entry now, so just one image is left, and the stage's group keeps it.
  std::copy_n(ties.rows()[0], n, vector.begin());
  return first_->group.order() / (cosets[0] * stage->group.order());
}

}  // namespace orthofrac
