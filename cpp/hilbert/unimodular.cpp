#include "hilbert/unimodular.hpp"

namespace orthofrac {

bool splits_into_least_degree(const Cone& cone) {
  const IntMatrix& equations = cone.system.equations;
  if (cone.degree_step == 0) return false;
  // For each row, the others that share a column with it, and the sign that they must have to it.
  std::vector<std::vector<std::pair<size_t, int64_t>>> links(equations.rows());
  for (size_t j = 0; j < cone.columns(); ++j) {
    if (cone.per_step[j] >= 0 || cone.system.upper[j] == 0) continue;
    std::vector<size_t> rows;
    for (size_t r = 0; r < equations.rows(); ++r) {
      if (equations[r][j] == 0) continue;
      if (magnitude(equations[r][j]) > 1 || rows.size() == 2) return false;
      rows.push_back(r);
    }
    if (rows.size() < 2) continue;
    const int64_t sign = -equations[rows[0]][j] * equations[rows[1]][j];
    links[rows[0]].emplace_back(rows[1], sign);
    links[rows[1]].emplace_back(rows[0], sign);
  }
  IntVector signs(equations.rows());
  for (size_t first = 0; first < signs.size(); ++first) {
    if (signs[first] != 0) continue;
    signs[first] = 1;
    for (std::vector<size_t> open{first}; !open.empty();) {
      const size_t row = open.back();
      open.pop_back();
      for (const auto& [other, sign] : links[row]) {
        if (signs[other] == -sign * signs[row]) return false;
        if (signs[other] == 0) open.push_back(other);
        signs[other] = sign * signs[row];
      }
    }
  }
  // The equations must fix the degree through the determined columns, or the parts that they split
  // a solution into need not have the least one.
  return std::ranges::max(cone.per_step) > 0;
}

}  // namespace orthofrac
