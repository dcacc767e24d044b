#include "symmetry/canonical_image.hpp"

#include <optional>
#include <utility>

#include "base/hash_index.hpp"

namespace orthofrac {
namespace {

/// The entries other than 0, each with its point or with the least point of its orbit, in order.
using Spread = std::vector<std::pair<Point, int64_t>>;

/// `sparse` has a point and then its entry, for each entry other than 0.
template <class Place>
void spread_of(std::span<const int64_t> sparse, Place place, Spread& spread) {
  spread.clear();
  for (size_t k = 0; k < sparse.size(); k += 2)
    spread.emplace_back(place(sparse[k]), sparse[k + 1]);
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

BigInt canonical_image(const StabiliserTree& group, IntVector& vector, Control& control) {
  IntVector sparse;
  for (int64_t p = 0; p < std::ssize(vector); ++p) {
    if (vector[p] != 0) sparse.insert(sparse.end(), {p, std::exchange(vector[p], 0)});
  }
  if (sparse.empty()) return 1;
  StabiliserTree::Link stage = group.root();
  // The distinct images that tie, and how many cosets of the stage's group give each.
  RowSet<int64_t> ties(sparse.size());
  ties.insert(sparse.data());
  std::vector<BigInt> cosets{1};
  std::vector<int32_t> position;  // in the orbit, or -1
  Spread best;
  Spread spread;
  spread_of(sparse, [&](int64_t p) { return stage->roots[p]; }, best);
  while (const auto choice = rarest(best, stage->roots)) {
    stage = group.after(*stage, choice->first);
    const std::vector<Point>& orbit = stage->transversal.orbit;
    position.assign(vector.size(), -1);
    for (int32_t i = 0; i < std::ssize(orbit); ++i) position[orbit[i]] = i;
    const IntMatrix sources = std::exchange(ties, RowSet<int64_t>(sparse.size())).rows();
    const std::vector<BigInt> counts = std::exchange(cosets, {});
    for (size_t s = 0; s < sources.rows(); ++s) {
      if (s % 64 == 63) control.check();
      const auto source = sources.row(s);
      for (size_t k = 0; k < source.size(); k += 2) {
        if (source[k + 1] != choice->second || position[source[k]] < 0) continue;
        const Point* moved = stage->inverses[position[source[k]]];
        spread_of(source, [&](int64_t p) { return stage->roots[moved[p]]; }, spread);
        if (cosets.empty() || spread < best) {
          best = spread;
          ties.clear();
          cosets.clear();
        }
        if (spread != best) continue;
        spread_of(source, [&](int64_t p) { return moved[p]; }, spread);
        sparse.clear();
        for (const auto& [p, entry] : spread) sparse.insert(sparse.end(), {p, entry});
        const size_t number = ties.insert(sparse.data()).first;
        cosets.resize(ties.size());
        cosets[number] += counts[s];
      }
      control.require_memory(16.0 * static_cast<double>(ties.size() * sparse.size()),
                             "finding an orbit's representative", "use fewer levels");
    }
  }
  // Each orbit has one entry now, so just one image is left, and the stage's group keeps it.
  for (size_t k = 0; k < sparse.size(); k += 2) vector[sparse[k]] = sparse[k + 1];
  return group.root()->group.order() / (cosets[0] * stage->group.order());
}

}  // namespace orthofrac
