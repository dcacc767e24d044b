#include "markov/basis.hpp"

#include "base/columns.hpp"
#include "lattice/kernel.hpp"
#include "lattice/positive.hpp"
#include "markov/lifting.hpp"
#include "markov/minimise.hpp"

namespace orthofrac {
namespace {

/// A primitive non-negative solution of the greatest support, outside the free columns.
std::vector<BigInt> widest_ray(const IntMatrix& equations, const IntVector& tied,
                               Control& control) {
  Matrix<BigInt> rows = converted<BigInt>(equations);
  for (size_t j = 0; j < tied.size(); ++j) {
    if (tied[j] == 0) rows.append()[j] = 1;
  }
  std::vector<BigInt> ray = widest_solution(rows, control);
  IntMatrix flat(1, ray.size());
  for (size_t j = 0; j < ray.size(); ++j) flat[0][j] = ray[j] > 0 ? 1 : 0;
  if (solves(equations, flat, control)) std::copy_n(flat[0], ray.size(), ray.begin());
  return ray;
}

/// Changes a basis of a lattice into one that holds the least multiple of a vector in its span.
void include_in_basis(Matrix<BigInt>& basis, const std::vector<BigInt>& vector) {
  const size_t n = vector.size();
  size_t least = std::ranges::max_element(vector) - vector.begin();
  for (size_t j = 0; j < n; ++j) least = vector[j] > 0 && vector[j] < vector[least] ? j : least;
  Matrix<BigInt> others(0, n);
  for (size_t j = 0; j < n && basis.rows() > 1; ++j) {
    std::vector<BigInt> values(basis.rows());
    for (size_t i = 0; i < basis.rows(); ++i) {
      values[i] = basis[i][j] * vector[least] - basis[i][least] * vector[j];
    }
    if (const auto row = split_off(basis, values); !row.empty()) others.append(row.data());
  }
  basis.append(others);
}

/// 1 for the columns that some equation has.
IntVector tied_columns(const IntMatrix& equations) {
  IntVector tied(equations.columns());
  for (size_t e = 0; e < equations.entries().size(); ++e) {
    tied[e % tied.size()] |= static_cast<int64_t>(equations.entries()[e] != 0);
  }
  return tied;
}

// Adding a ray many times makes all of its columns as large as any path needs. So the moves are
// the ray, the rest of a basis of the lattice vectors within its support, and a Markov basis of
// the other columns, which `solve(basis, columns)` gives. `inside` is a basis of the lattice on
// the tied columns, whose span the equations describe.
template <class Solve>
IntMatrix around_the_ray(Matrix<BigInt> inside, const IntMatrix& equations, const IntVector& tied,
                         Control& control, Solve solve) {
  const size_t n = equations.columns();
  const std::vector<BigInt> ray = widest_ray(equations, tied, control);
  std::vector<size_t> bounded;
  Matrix<BigInt> outside(0, n);
  for (size_t j = 0; j < n; ++j) {
    if (tied[j] == 0 || ray[j] > 0) continue;
    control.check();
    bounded.push_back(j);
    if (const auto row = split_off(inside, j); !row.empty()) outside.append(row.data());
  }
  IntMatrix moves = solve(outside, bounded);
  if (inside.rows() > 0) include_in_basis(inside, ray);
  moves.append(to_int64(inside));
  for (size_t j = 0; j < n; ++j) {
    if (tied[j] == 0) moves.append()[j] = 1;
  }
  return moves;
}

IntMatrix limited_basis(const IntMatrix& equations, const std::vector<Limit>& limits,
                        Control& control) {
  const IntVector tied = tied_columns(equations);
  return around_the_ray(exact_kernel(equations, tied, control), equations, tied, control,
                        [&](const auto& basis, const auto& columns) {
                          return bounded_markov_basis(basis, columns, limits, control);
                        });
}

}  // namespace

IntMatrix markov_basis(const IntMatrix& equations, Control& control) {
  return limited_basis(equations, {}, control);
}

IntMatrix lattice_markov_basis(const IntMatrix& basis, Control& control) {
  return around_the_ray(converted<BigInt>(basis), to_int64(exact_kernel(basis, {}, control)),
                        IntVector(basis.columns(), 1), control,
                        [&](const auto& outside, const auto& columns) {
                          return bounded_markov_basis(outside, columns, {}, control);
                        });
}

IntMatrix without_redundant_moves(IntMatrix moves, const IntMatrix& equations, Control& control) {
  const size_t n = equations.columns();
  const IntVector tied = tied_columns(equations);
  const auto bounded_part = [&](const Matrix<BigInt>& basis, std::vector<size_t> columns) {
    if (columns.size() == n) return moves;
    moves.filter([&](const int64_t* move) {
      return std::ranges::any_of(columns, [move](size_t j) { return move[j] != 0; });
    });
    if (moves.rows() == 0) return moves;
    const Grading<BigInt> grading(widest_solution(select_columns(basis, columns), control));
    for (size_t j = 0; j < n; ++j) {
      if (std::ranges::count(columns, j) == 0) columns.push_back(j);
    }
    const auto needed =
        minimal_moves(converted<BigInt>(select_columns(moves, columns)), grading, control);
    return scatter_columns(to_int64(needed), columns, n);
  };
  return around_the_ray(exact_kernel(equations, tied, control), equations, tied, control,
                        bounded_part);
}

IntMatrix truncated_markov_basis(const IntMatrix& equations, const IntVector& targets,
                                 Control& control) {
  std::vector<Limit> limits;
  for (size_t e = 0; e < equations.rows(); ++e) {
    if (std::ranges::any_of(equations.row(e), [](int64_t a) { return a < 0; })) continue;
    Limit& limit = limits.emplace_back(Limit{.weights = {}, .most = targets[e]});
    for (size_t j = 0; j < equations.columns(); ++j) {
      if (equations[e][j] > 0) limit.weights.emplace_back(j, equations[e][j]);
    }
  }
  return limited_basis(equations, limits, control);
}

}  // namespace orthofrac
