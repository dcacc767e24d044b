#pragma once

#include "base/kernels.hpp"

namespace orthofrac {

/// An exact simplex tableau for the non-negative real points of a lattice's span, to which
/// conditions x_j = 0 and x_j >= 1 are added one at a time.
///
/// Entries are integers over one denominator (fraction-free pivoting). Should they outgrow 32
/// bits, the tableau gives up and answers "feasible" from then on: only a refusal is a proof.
class Tableau {
 public:
  /// `max_degree` bounds the scalar product with `weights`, unless it is kUnbounded.
  Tableau(const IntMatrix& basis, std::span<const int64_t> weights, int64_t max_degree,
          const Kernels& kernels);

  /// Each variable takes at most one of these two conditions, once.
  void require_zero(size_t variable);
  void require_positive(size_t variable);

  /// False if no point meets the conditions.
  bool feasible();

  /// After feasible(): sets `marks[j]` for the variables that are above their lower bound at the
  /// point found.
  void mark_positive(std::span<uint8_t> marks) const;

 private:
  enum class State : uint8_t { kOpen, kInfeasible, kGaveUp };
  static constexpr int32_t kNoVariable = -1;

  // Row i reads: denominator * basic(i) = at(i, 0) + sum over j > 0 of at(i, j) * nonbasic(j).
  int32_t& at(size_t row, size_t column) { return cells_[(column * height_) + row]; }
  int32_t at(size_t row, size_t column) const { return cells_[(column * height_) + row]; }
  int32_t& basic(size_t row) { return cells_[labels_ + row]; }
  int32_t basic(size_t row) const { return cells_[labels_ + row]; }
  int32_t& nonbasic(size_t column) { return cells_[labels_ + height_ + column]; }

  size_t row_of(size_t variable) const;
  size_t column_of(size_t variable);
  void pivot(size_t row, size_t column);
  void eliminate_wide(size_t row, size_t column, int32_t pivot);
  void set(int32_t& cell, int64_t value);
  void drop_row(size_t row);
  void drop_column(size_t column);
  void compact();

  const Kernels* kernels_;
  std::vector<int32_t> cells_;  // the columns, then the labels of the rows and of the columns
  size_t height_ = 0;           // rows, with padding
  size_t width_ = 0;
  size_t labels_ = 0;
  int32_t denominator_ = 1;
  uint32_t magnitudes_ = 0;  // has every bit of every entry's magnitude
  State state_ = State::kOpen;
};

}  // namespace orthofrac
