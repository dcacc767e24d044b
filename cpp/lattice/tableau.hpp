#pragma once

#include "base/kernels.hpp"

namespace orthofrac {

/// An exact simplex tableau for the non-negative real points of a lattice's span, to which
/// conditions are added one at a time. Each variable has a lower bound, at first 0.
///
/// Entries are integers over one denominator (fraction-free pivoting). Should they outgrow 32
/// bits, the tableau gives up and answers "feasible" from then on: only a refusal is a proof.
class Tableau {
 public:
  /// `max_degree` bounds the sum of the first `counted` variables, unless it is above kMostDegree.
  Tableau(const IntMatrix& basis, size_t counted, int64_t max_degree, const Kernels& kernels);

  /// Holds a variable at its lower bound. It takes no further condition. The variable after the
  /// last column is what the degree lacks of `max_degree`.
  void fix(size_t variable);
  void raise(size_t variable, int32_t amount);

  /// Lets each variable v rise by at most `most[v]`, unless that is above kMostDegree. Fixed ones
  /// must have no such bound.
  void cap(std::span<const int64_t> most);

  /// With more columns, a dense tableau costs more than it saves.
  static constexpr size_t kMostColumns = 256;
  static constexpr int64_t kMostDegree = 1 << 14;

  /// False if no point meets the conditions.
  bool feasible();

  /// After feasible(): marks the variables that rise above their lower bound at some point. Those
  /// that are marked already are not tried, and the fixed ones must be among them.
  void mark_movable(std::span<uint8_t> marks) const;

  /// The rest is for a tableau that is feasible, and has not given up.
  bool gave_up() const { return state_ == State::kGaveUp; }
  /// Of the space that the fixed variables leave.
  size_t dimension() const { return width_ - 1; }
  /// Gives how far the leading variables are above their lower bounds at the current vertex, over
  /// the denominator that it returns.
  int32_t vertex(std::span<int64_t> numerators) const;
  /// False if some variable is fractional wherever those that describe it are whole.
  bool may_be_whole() const;
  /// One of the leading `variables` that is not constant, and seems to have few values. They must
  /// determine the others, and the dimension must be above 0.
  size_t narrow_variable(size_t variables) const;

  /// For a walk from vertex to vertex. Row i reads: denominator * basic(i) = at(i, 0) + the sum
  /// over j > 0 of at(i, j) * nonbasic(j). Some rows are zero, and have no variable.
  int32_t at(size_t row, size_t column) const { return cells_[(column * height_) + row]; }
  int32_t basic(size_t row) const { return cells_[labels_ + row]; }
  int32_t nonbasic(size_t column) const { return cells_[labels_ + height_ + column]; }
  int32_t denominator() const { return denominator_; }
  size_t height() const { return height_; }
  void pivot(size_t row, size_t column);

 private:
  enum class State : uint8_t { kOpen, kInfeasible, kGaveUp };
  static constexpr int32_t kNoVariable = -1;
  /// Added to a variable, it names what that lacks of its cap.
  static constexpr int32_t kSlack = 1 << 20;

  int32_t& at(size_t row, size_t column) { return cells_[(column * height_) + row]; }
  int32_t& basic(size_t row) { return cells_[labels_ + row]; }
  int32_t& nonbasic(size_t column) { return cells_[labels_ + height_ + column]; }

  void mark_positive(std::span<uint8_t> marks) const;
  size_t row_of(size_t variable) const;
  size_t column_of(size_t variable) const;
  void eliminate_wide(size_t row, size_t column, int32_t pivot);
  void set(int32_t& cell, int64_t value);
  void drop_row(size_t row);
  void drop_column(size_t column);
  /// Returns the first of the `spare` rows that it leaves empty.
  size_t compact(size_t spare);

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
