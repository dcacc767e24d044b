#pragma once

#include <numeric>

#include "base/matrix.hpp"

namespace orthofrac {

/// Column j of the result is column `columns[j]` of the matrix.
template <class T>
Matrix<T> select_columns(const Matrix<T>& matrix, const std::vector<size_t>& columns) {
  Matrix<T> result(matrix.rows(), columns.size());
  for (size_t i = 0; i < matrix.rows(); ++i) {
    std::ranges::transform(columns, result[i], [row = matrix[i]](size_t j) { return row[j]; });
  }
  return result;
}

/// The reverse: column j goes to column `columns[j]` of `width`, and the others are zero.
/// Columns beyond the list are dropped.
template <class T>
Matrix<T> scatter_columns(const Matrix<T>& matrix, const std::vector<size_t>& columns,
                          size_t width) {
  Matrix<T> result(matrix.rows(), width);
  for (size_t i = 0; i < matrix.rows(); ++i) {
    T* target = result[i];
    for (const T* entry = matrix[i]; const size_t j : columns) target[j] = *entry++;
  }
  return result;
}

template <class T>
Matrix<T> transposed(const Matrix<T>& matrix) {
  Matrix<T> result(matrix.columns(), matrix.rows());
  for (size_t i = 0; i < matrix.rows(); ++i) {
    for (size_t j = 0; j < matrix.columns(); ++j) result[j][i] = matrix[i][j];
  }
  return result;
}

/// 0, 1, and so on.
inline std::vector<size_t> leading_columns(size_t count) {
  std::vector<size_t> columns(count);
  std::iota(columns.begin(), columns.end(), size_t{0});
  return columns;
}

template <class T>
Matrix<T> identity(size_t size) {
  Matrix<T> result(size, size);
  for (size_t i = 0; i < size; ++i) result[i][i] = 1;
  return result;
}

/// Drops the last columns, or appends columns of zeros.
template <class T>
Matrix<T> with_width(const Matrix<T>& matrix, size_t width) {
  Matrix<T> result(matrix.rows(), width);
  for (size_t i = 0; i < matrix.rows(); ++i) {
    std::copy_n(matrix[i], std::min(width, matrix.columns()), result[i]);
  }
  return result;
}

}  // namespace orthofrac
