#include "classes/request.hpp"

#include <numeric>

namespace orthofrac {

bool Request::forbids(std::span<const Point> point) const {
  return std::ranges::any_of(forbidden, [point](const Combination& combination) {
    return std::ranges::all_of(combination, [point](const auto& pair) {
      return pair.first < point.size() && point[pair.first] == pair.second;
    });
  });
}

std::vector<FactorSet> Request::partners(size_t factor) const {
  std::vector<FactorSet> sets;
  if (strength > 0) {
    FactorSet set(std::min(strength - 1, factor));
    std::iota(set.begin(), set.end(), size_t{0});
    for (size_t i = 1; i > 0;) {
      sets.push_back(set);
      for (i = set.size(); i > 0 && set[i - 1] + set.size() - i + 1 == factor;) --i;
      if (i > 0) std::iota(&set[i - 1], set.data() + set.size(), set[i - 1] + 1);
    }
  }
  for (const FactorSet& projection : projections) {
    const auto own = std::ranges::find(projection, factor);
    if (own != projection.end()) sets.emplace_back(projection.begin(), own);
  }
  return sets;
}

IntVector Request::most_copies() const {
  IntVector bounds(levels().size());
  int64_t most = max_replicates;
  for (size_t j = bounds.size(); j-- > 0; most *= levels()[j])
    bounds[j] = most = std::min(most, runs);
  return bounds;
}

}  // namespace orthofrac
