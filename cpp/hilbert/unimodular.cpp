#include "hilbert/unimodular.hpp"

#include <utility>

#include "base/columns.hpp"
#include "base/hash_index.hpp"
#include "base/vectors.hpp"
#include "lattice/kernel.hpp"
#include "lattice/tableau.hpp"

namespace orthofrac {
namespace {

bool has_only_units(const IntMatrix& rows) {
  return std::ranges::all_of(rows.entries(), [](int64_t a) { return a >= -1 && a <= 1; });
}

bool passes_heller_tompkins(const IntMatrix& equations) {
  if (!has_only_units(equations)) return false;
  // For each row, the others that share a column with it, and the sign that they must have to it.
  std::vector<std::vector<std::pair<size_t, int64_t>>> links(equations.rows());
  for (size_t j = 0; j < equations.columns(); ++j) {
    std::vector<size_t> rows;
    for (size_t r = 0; r < equations.rows(); ++r) {
      if (equations[r][j] != 0) rows.push_back(r);
    }
    if (rows.size() > 2) return false;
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
  return true;
}

/// Clears the row's entry in a column where `pivot` has one, or throws Overflow.
void clear_entry(std::span<int64_t> row, const int64_t* pivot, size_t column) {
  const int64_t entry = row[column];
  if (entry == 0) return;
  if (pivot[column] != 1) {
    for (int64_t& a : row) a = add_product(0, a, pivot[column]);
  }
  add_multiple(row.data(), -entry, pivot, row.size());
  make_primitive(row);
}

/// The reduced echelon form over the rationals, with each row scaled to coprime integers.
IntMatrix reduced_echelon_form(IntMatrix equations, Control& control) {
  const size_t n = equations.columns();
  IntMatrix rows(0, n);
  std::vector<size_t> leads;
  for (size_t e = 0; e < equations.rows(); ++e) {
    control.check();
    const std::span row(equations[e], n);
    for (size_t i = 0; i < leads.size(); ++i) clear_entry(row, rows[i], leads[i]);
    const size_t lead = std::ranges::find_if(row, [](int64_t a) { return a != 0; }) - row.begin();
    if (lead == n) continue;
    make_primitive(row);
    for (size_t i = 0; i < leads.size(); ++i) clear_entry({rows[i], n}, row.data(), lead);
    rows.append(row.data());
    leads.push_back(lead);
  }
  return rows;
}

/// Of a reduced echelon form [I N]: N stays totally unimodular if it gains a row with at most one
/// entry, or a copy of a row in either sign. So those can go.
void drop_followers(IntMatrix& rows) {
  RowSet<int64_t> seen(rows.columns());
  rows.filter([&](const int64_t* row) {
    IntVector rest(row, row + rows.columns());
    const auto first = [&] { return std::ranges::find_if(rest, [](int64_t a) { return a != 0; }); };
    *first() = 0;
    if (std::ssize(rest) - std::ranges::count(rest, 0) <= 1) return false;
    if (*first() < 0) negate(rest.data(), rest.size());
    return seen.insert(rest.data()).second;
  });
}

/// Adds rows to one another, or subtracts them, for as long as that shortens one.
void shorten_by_pairs(IntMatrix& rows, Control& control) {
  std::vector<size_t> support;
  for (bool shortened = true; std::exchange(shortened, false);) {
    control.check();
    for (size_t s = 0; s < rows.rows(); ++s) {
      support.clear();
      for (size_t j = 0; j < rows.columns(); ++j) {
        if (rows[s][j] != 0) support.push_back(j);
      }
      const auto product = [&](size_t r) {
        int64_t sum = 0;
        for (const size_t j : support) sum += rows[r][j] * rows[s][j];
        return sum;
      };
      const int64_t own = product(s);
      for (size_t r = 0; r < rows.rows(); ++r) {
        const int64_t shared = product(r);
        if (r == s || 2 * magnitude(shared) <= own) continue;
        add_multiple<int64_t>(rows[r], shared > 0 ? -1 : 1, rows[s], rows.columns());
        shortened = true;
      }
    }
  }
}

}  // namespace

bool splits_into_least_degree(const Cone& cone, Control& control) {
  if (cone.degree_step == 0) return false;
  // The equations of the vectors of degree 0, on the columns that those can use.
  IntMatrix equations = cone.system.equations;
  // A determined column that is not zero vanishes only at degree 0, and so stands for this row.
  if (std::ranges::max(cone.per_step) <= 0) std::fill_n(equations.append(), cone.system.counted, 1);
  std::vector<size_t> columns;
  for (size_t j = 0; j < cone.columns(); ++j) {
    if (cone.per_step[j] < 0 && cone.system.upper[j] != 0) columns.push_back(j);
  }
  equations = select_columns(equations, columns);
  if (passes_heller_tompkins(equations)) return true;
  // Without its relaxation, the sweep is too slow on dense equations to gain from the rule.
  if (cone.columns() > Tableau::kMostColumns) return false;
  try {
    equations = reduced_echelon_form(stored<int64_t>(equations), control);
  } catch (const Overflow&) {
    return false;
  }
  if (!has_only_units(equations)) return false;
  drop_followers(equations);
  shorten_by_pairs(equations, control);
  return passes_heller_tompkins(equations);
}

}  // namespace orthofrac
