#include "markov/ray.hpp"

#include "base/columns.hpp"
#include "lattice/kernel.hpp"
#include "lattice/positive.hpp"
#include "lattice/reduction.hpp"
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

/// The first of some growing parts of a ray that keeps its signs when it is rounded to the lattice.
std::vector<BigInt> short_ray(Matrix<BigInt> basis, std::vector<BigInt> ray,
                              const std::vector<size_t>& columns, Control& control) {
  std::vector<size_t> support;
  BigInt top = 0;
  for (const size_t j : columns) {
    if (ray[j] == 0) split_off(basis, j);
    if (ray[j] > 0) support.push_back(j);
    top = std::max(top, ray[j]);
  }
  const size_t rank = basis.rows();
  basis = shortened(std::move(basis), rank, support, control);
  for (BigInt height = 2; height < top; height = height * 2) {
    Matrix<BigInt> rows = basis;
    BigInt* target = rows.append();
    for (const size_t j : support) target[j] = ray[j] * height / top;
    std::vector<BigInt> near(target, target + ray.size());
    subtract(near.data(), target, shortened(rows, rank, support, control)[rank], ray.size());
    if (std::ranges::all_of(support, [&](size_t j) { return near[j] > 0; })) return near;
  }
  return ray;
}

}  // namespace

RaySplit split_at_ray(const IntMatrix& rows, bool generate, Control& control) {
  const size_t n = rows.columns();
  const IntMatrix equations = generate ? to_int64(exact_kernel(rows, {}, control)) : rows;
  const IntVector tied = generate ? IntVector(n, 1) : tied_columns(equations);
  Matrix<BigInt> inside = generate ? converted<BigInt>(rows) : exact_kernel(rows, tied, control);
  const std::vector<BigInt> ray = widest_ray(equations, tied, control);
  RaySplit split{.moves = {}, .bounded = {}, .basis = {0, n}};
  for (size_t j = 0; j < n; ++j) {
    if (tied[j] == 0 || ray[j] > 0) continue;
    control.check();
    split.bounded.push_back(j);
    if (const auto row = split_off(inside, j); !row.empty()) split.basis.append(row.data());
  }
  if (inside.rows() > 0) include_in_basis(inside, ray);
  split.moves = to_int64(inside);
  for (size_t j = 0; j < n; ++j) {
    if (tied[j] == 0) split.moves.append()[j] = 1;
  }
  return split;
}

std::vector<BigInt> lattice_ray(const Matrix<BigInt>& triangular,
                                const std::vector<size_t>& columns, Control& control) {
  // The forms that vanish on the lattice's part in these columns.
  Matrix<BigInt> forms = identity<BigInt>(columns.size());
  const Matrix<BigInt> part = select_columns(triangular, columns);
  for (size_t i = 0; i < part.rows(); ++i) split_off_at(forms, part[i]);
  const std::vector<BigInt> direction = widest_solution(forms, control);
  std::vector<BigInt> ray(triangular.columns());
  BigInt multiple = 1;
  for (size_t i = 0; i < part.rows(); ++i) {
    const BigInt missing = (multiple * direction[i]) - ray[columns[i]];
    const BigInt scale = part[i][i] / greatest_common_divisor(missing, part[i][i]);
    for (BigInt& entry : ray) entry = entry * scale;
    multiple = multiple * scale;
    add_multiple(ray.data(), missing * scale / part[i][i], triangular[i], ray.size());
  }
  return short_ray(triangular, std::move(ray), columns, control);
}

IntMatrix without_redundant_moves(IntMatrix moves, const IntMatrix& equations, Control& control) {
  const size_t n = equations.columns();
  RaySplit split = split_at_ray(equations, false, control);
  std::vector<size_t>& columns = split.bounded;
  if (columns.size() == n) return moves;
  moves.filter([&](const int64_t* move) {
    return std::ranges::any_of(columns, [move](size_t j) { return move[j] != 0; });
  });
  if (moves.rows() == 0) return std::move(split.moves);
  const Grading<BigInt> grading(widest_solution(select_columns(split.basis, columns), control));
  for (size_t j = 0; j < n; ++j) {
    if (std::ranges::count(columns, j) == 0) columns.push_back(j);
  }
  const auto needed =
      minimal_moves(converted<BigInt>(select_columns(moves, columns)), grading, {}, control);
  split.moves.append(scatter_columns(to_int64(needed), columns, n));
  return std::move(split.moves);
}

}  // namespace orthofrac
