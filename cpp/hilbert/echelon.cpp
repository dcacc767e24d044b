#include "hilbert/echelon.hpp"

#include "lattice/kernel.hpp"

namespace orthofrac {
namespace {

template <class Z>
Z content(const Matrix<Z>& basis, size_t column) {
  Z divisor = 0;
  for (size_t i = 0; i < basis.rows() && divisor != 1; ++i) {
    if (basis[i][column] != 0) divisor = greatest_common_divisor(divisor, basis[i][column]);
  }
  return divisor;
}

/// Appends the degree if it is bounded. Returns the columns that are not zero, in the order in
/// which they are wanted as pivots: a bound prunes from the moment its column is lifted.
template <class Z>
Echelon<Z> with_degree(const Matrix<Z>& basis, const System& system) {
  const size_t n = basis.columns();
  Echelon<Z> result{.rows = {basis.rows(), n + 1}, .columns = {}, .upper = system.upper};
  result.upper.push_back(system.max_degree);
  for (size_t i = 0; i < basis.rows(); ++i) {
    std::copy_n(basis[i], n, result.rows[i]);
    if (system.max_degree == kUnbounded) continue;
    for (size_t j = 0; j < system.counted; ++j) {
      result.rows[i][n] = add_product(result.rows[i][n], Z{1}, basis[i][j]);
    }
  }
  if (const Z step = content(result.rows, n); step != 0) {
    for (size_t i = 0; i < basis.rows(); ++i) result.rows[i][n] = result.rows[i][n] / step;
    result.upper[n] = (BigInt(system.max_degree) / step).to_int64();
    result.columns.push_back(n);
  }
  for (const bool bounded : {true, false}) {
    for (size_t j = 0; j < n; ++j) {
      if ((system.upper[j] != kUnbounded) == bounded && content(basis, j) != 0) {
        result.columns.push_back(j);
      }
    }
  }
  return result;
}

}  // namespace

template <class Z>
Echelon<Z> echelon(const Matrix<Z>& basis, const System& system, Run& run) {
  auto [rest, columns, upper] = with_degree(basis, system);
  Matrix<Z> rows(0, rest.columns());
  for (auto next = columns.begin(); rest.rows() > 0; ++next) {
    if (rest.rows() > 32) run.check();
    auto best = next;
    Z least = 0;
    for (auto column = next; column != columns.end() && least != 1; ++column) {
      const Z pivot = content(rest, *column);
      if (pivot == 0 || (least != 0 && pivot >= least)) continue;
      least = pivot;
      best = column;
    }
    std::rotate(next, best, best + 1);
    const std::vector<Z> row = split_off(rest, *next);
    for (size_t i = 0; i < rows.rows(); ++i) {
      const Z factor = -floor_divide(rows[i][*next], least);
      if (factor != 0) add_multiple(rows[i], factor, row.data(), row.size());
    }
    rows.append(row.data());
  }
  Echelon<Z> result{.rows = {rows.rows(), columns.size()}, .columns = columns, .upper = {}};
  for (size_t j = 0; j < columns.size(); ++j) {
    result.upper.push_back(upper[columns[j]]);
    for (size_t i = 0; i < rows.rows(); ++i) result.rows[i][j] = rows[i][columns[j]];
  }
  return result;
}

template Echelon<int64_t> echelon(const IntMatrix&, const System&, Run&);
template Echelon<BigInt> echelon(const Matrix<BigInt>&, const System&, Run&);

}  // namespace orthofrac
