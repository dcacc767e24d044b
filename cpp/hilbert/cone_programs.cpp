#include "hilbert/cone_programs.hpp"

#include <numeric>

#include "base/columns.hpp"
#include "base/vectors.hpp"

namespace orthofrac {
namespace {

IntMatrix with_degree(const Cone& cone) {
  IntMatrix basis = with_width(cone.basis, cone.columns() + 1);
  for (size_t i = 0; i < basis.rows(); ++i) {
    const int64_t degree = std::accumulate(basis[i], basis[i] + cone.system.counted, int64_t{0});
    basis[i][cone.columns()] = degree / cone.degree_step;
  }
  return basis;
}

/// Looks for a whole point of a bounded tableau, whose variables have been raised to `point`.
bool find_whole_point(Tableau tableau, IntVector& point, Control& control) {
  while (surely_feasible(tableau) && tableau.may_be_whole()) {
    if (tableau.dimension() == 0) {
      IntVector rise(point.size());
      const int32_t denominator = tableau.vertex(rise);
      for (size_t j = 0; j < point.size(); ++j) point[j] += rise[j] / denominator;
      return true;
    }
    if (tableau.dimension() > 3) control.check();
    const size_t variable = tableau.narrow_variable(point.size());
    Tableau pinned = tableau;
    pinned.fix(variable);
    if (IntVector found = point; find_whole_point(std::move(pinned), found, control)) {
      point = std::move(found);
      return true;
    }
    tableau.raise(variable, 1);
    ++point[variable];
  }
  return false;
}

}  // namespace

bool surely_feasible(Tableau& tableau) {
  const bool feasible = tableau.feasible();
  if (tableau.gave_up()) throw Overflow();
  return feasible;
}

ConePrograms::ConePrograms(const Cone& cone, const Kernels& kernels)
    : cone_(cone), whole_(with_degree(cone), 0, kUnbounded, kernels), bounded_(whole_) {
  IntVector most = cone.system.upper;
  std::ranges::replace(most, 0, kUnbounded);  // the lattice is zero there
  most.push_back(cone.max_degree == kUnbounded ? kUnbounded : cone.max_degree / cone.degree_step);
  if (cone.max_degree > Tableau::kMostDegree) most.back() = kUnbounded;
  bounded_.cap(most);
}

Tableau ConePrograms::section(Support free) const {
  Tableau tableau = whole_;
  for_each_column(first_columns(cone_.system.counted) & ~free, [&](size_t j) { tableau.fix(j); });
  tableau.raise(cone_.columns(), 1);
  tableau.fix(cone_.columns());
  return tableau;
}

/// A reducible solution holds one of at most half its degree.
bool ConePrograms::reduce(IntVector& solution, Control& control) const {
  const size_t n = cone_.system.counted;
  const size_t degree = cone_.columns();
  Tableau below = whole_;
  IntVector most(n, kUnbounded);
  int64_t runs = 0;
  for (size_t j = 0; j < n; ++j) {
    if (solution[j] > Tableau::kMostDegree) throw Overflow();
    runs += solution[j];
    if (solution[j] == 0) {
      below.fix(j);
    } else {
      most[j] = solution[j];
    }
  }
  if (!below.gave_up() && below.dimension() == 1) return make_primitive(solution);
  below.cap(most);
  for (int64_t steps = 1; 2 * steps * cone_.degree_step <= runs; ++steps) {
    below.raise(degree, 1);
    Tableau slice = below;
    slice.fix(degree);
    IntVector part(degree + 1);
    if (!find_whole_point(std::move(slice), part, control)) continue;
    std::copy_n(part.begin(), degree, solution.begin());
    return true;
  }
  return false;
}

}  // namespace orthofrac
