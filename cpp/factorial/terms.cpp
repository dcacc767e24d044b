#include "factorial/terms.hpp"

#include <map>
#include <numeric>
#include <set>

namespace orthofrac {

FactorSet support_of(std::span<const int64_t> alpha) {
  FactorSet support;
  for (size_t j = 0; j < alpha.size(); ++j) {
    if (alpha[j] != 0) support.push_back(j);
  }
  return support;
}

int64_t order_of(const IntVector& levels, const int64_t* alpha) {
  int64_t order = 1;
  for (size_t j = 0; j < levels.size(); ++j) {
    if (alpha[j] != 0) order = std::lcm(order, levels[j] / std::gcd(alpha[j], levels[j]));
  }
  return order;
}

IntMatrix list_terms(const IntVector& levels, const std::vector<FactorSet>& supports,
                     const IntMatrix& extra) {
  // An empty set of exponents stands for all of them.
  std::map<std::pair<size_t, FactorSet>, std::set<IntVector>> groups;
  for (size_t i = 0; i < extra.rows(); ++i) {
    const FactorSet support = support_of(extra.row(i));
    groups[{support.size(), support}].emplace(extra.row(i).begin(), extra.row(i).end());
  }
  for (const FactorSet& support : supports) groups[{support.size(), support}].clear();

  IntMatrix terms(0, levels.size());
  for (const auto& [key, exponents] : groups) {
    for (const IntVector& alpha : exponents) terms.append(alpha.data());
    if (!exponents.empty()) continue;
    const FactorSet& support = key.second;
    IntVector alpha(levels.size());
    for (const size_t j : support) alpha[j] = 1;
    for (size_t position = 1; position > 0;) {
      terms.append(alpha.data());
      for (position = support.size(); position > 0; --position) {
        const size_t j = support[position - 1];
        if (++alpha[j] < levels[j]) break;
        alpha[j] = 1;
      }
    }
  }
  return terms;
}

}  // namespace orthofrac
