#pragma once

#include "base/control.hpp"
#include "base/vectors.hpp"

namespace orthofrac {

/// Adds `factor` times `source` to `target`, or throws Overflow.
template <class Z>
void add_multiple(Z* target, const Z& factor, const Z* source, size_t length) {
  for (size_t j = 0; j < length; ++j) {
    if (source[j] != 0) target[j] = add_product(target[j], factor, source[j]);
  }
}

/// Changes the basis of a lattice until a linear form, whose `values` on the rows are given,
/// vanishes on all rows but one. Removes that row and returns it with a positive value, so that
/// the rest is a basis of the sublattice where the form is zero. Returns nothing if it is zero
/// on all rows.
template <class Z>
std::vector<Z> split_off(Matrix<Z>& basis, std::vector<Z>& values) {
  const size_t none = basis.rows();
  while (true) {
    size_t least = none;
    for (size_t i = 0; i < none; ++i) {
      if (values[i] == 0) continue;
      if (least == none || magnitude(values[i]) < magnitude(values[least])) least = i;
    }
    if (least == none) return {};
    if (values[least] < 0) {
      values[least] = -values[least];
      for (size_t j = 0; j < basis.columns(); ++j) basis[least][j] = -basis[least][j];
    }
    const Z pivot = values[least];
    bool alone = true;
    for (size_t i = 0; i < none; ++i) {
      if (i == least || values[i] == 0) continue;
      const Z factor = pivot == 1 ? -values[i] : -floor_divide<Z>(values[i] + pivot / 2, pivot);
      add_multiple(basis[i], factor, basis[least], basis.columns());
      values[i] = add_product(values[i], factor, pivot);
      alone = alone && values[i] == 0;
    }
    if (alone) {
      std::vector<Z> row(basis[least], basis[least] + basis.columns());
      basis.remove(least);
      return row;
    }
  }
}

/// The same, for the form that reads one column.
template <class Z>
std::vector<Z> split_off(Matrix<Z>& basis, size_t column) {
  std::vector<Z> values(basis.rows());
  for (size_t i = 0; i < basis.rows(); ++i) values[i] = basis[i][column];
  return split_off(basis, values);
}

/// The same, for the form with these coefficients.
template <class Z, class T>
std::vector<Z> split_off_at(Matrix<Z>& basis, const T* form) {
  std::vector<Z> values(basis.rows());
  for (size_t i = 0; i < basis.rows(); ++i)
    values[i] = inner_product(basis[i], form, basis.columns());
  return split_off(basis, values);
}

/// A basis of the integer solutions of `equations` x = 0 that vanish where `upper` is zero.
/// Z is int64_t, which may throw Overflow, or BigInt.
template <class Z>
Matrix<Z> kernel(const IntMatrix& equations, std::span<const int64_t> upper, Control& control) {
  const size_t n = equations.columns();
  Matrix<Z> basis(0, n);
  for (size_t j = 0; j < n; ++j) {
    if (upper.empty() || upper[j] != 0) basis.append()[j] = 1;
  }
  std::vector<Z> values;
  for (size_t e = 0; e < equations.rows(); ++e) {
    control.check();
    values.assign(basis.rows(), 0);
    for (size_t j = 0; j < n; ++j) {
      if (equations[e][j] == 0) continue;
      const Z coefficient = equations[e][j];
      for (size_t i = 0; i < basis.rows(); ++i) {
        if (basis[i][j] != 0) values[i] = add_product(values[i], coefficient, basis[i][j]);
      }
    }
    split_off(basis, values);
  }
  return basis;
}

template <class Z>
Z column_content(const Matrix<Z>& basis, size_t column) {
  Z divisor = 0;
  for (size_t i = 0; i < basis.rows() && divisor != 1; ++i) {
    if (basis[i][column] != 0) divisor = greatest_common_divisor(divisor, basis[i][column]);
  }
  return divisor;
}

/// An upper triangular basis of a lattice, with the entries above a pivot in (-pivot, 0]. Pivots
/// are taken greedily from `columns`, the least first, and their columns move to the front of it.
template <class Z>
Matrix<Z> hermite_form(Matrix<Z> rest, std::vector<size_t>& columns, Control& control) {
  Matrix<Z> rows(0, rest.columns());
  for (auto next = columns.begin(); rest.rows() > 0; ++next) {
    if (rest.rows() > 32) control.check();
    auto best = next;
    Z least = 0;
    for (auto column = next; column != columns.end() && least != 1; ++column) {
      const Z pivot = column_content(rest, *column);
      if (pivot == 0 || (least != 0 && pivot >= least)) continue;
      least = pivot;
      best = column;
    }
    std::rotate(next, best, best + 1);
    const std::vector<Z> row = split_off(rest, *next);
    for (size_t i = 0; i < rows.rows(); ++i) {
      const Z factor = floor_divide<Z>(-rows[i][*next], least);
      if (factor != 0) add_multiple(rows[i], factor, row.data(), row.size());
    }
    rows.append(row.data());
  }
  return rows;
}

/// The kernel, on machine integers for as long as they last.
Matrix<BigInt> exact_kernel(const IntMatrix& equations, std::span<const int64_t> upper,
                            Control& control);

/// Whether every row of `vectors` solves `equations` x = 0, in exact arithmetic.
bool solves(const IntMatrix& equations, const IntMatrix& vectors, Control& control);

}  // namespace orthofrac
