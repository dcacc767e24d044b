#pragma once

#include "base/control.hpp"
#include "base/integers.hpp"

namespace orthofrac {

/// The simplex method, in whole numbers over one denominator (fraction-free pivoting). Row i reads:
/// denominator * basic(i) = at(i, 0) + the sum over j > 0 of at(i, j) * nonbasic(j). Some rows are
/// zero, and have no variable. Each variable has a lower bound, at first 0.
///
/// Z is BigInt, or int32_t for speed. Should an entry outgrow that, it gives up and answers
/// "feasible" from then on: only a refusal is a proof.
template <class Z>
class Simplex {
 public:
  static constexpr int32_t kNoVariable = -1;

  /// For the solutions of some equations. Of their variables, only the `movable` ones may leave
  /// their bounds. A `control` is checked at each pivot.
  template <class T>
  Simplex(const Matrix<T>& equations, std::span<const size_t> movable, const Kernels& kernels,
          Control* control = nullptr);

  /// Holds a variable at its lower bound. It takes no further condition.
  void fix(size_t variable);
  void raise(size_t variable, int32_t amount);
  /// False if no point meets the conditions. Steepest pivots are quick but can cycle; after
  /// `greedy_pivots` of them, Bland's rule ensures an end.
  bool feasible(size_t greedy_pivots = 24);
  /// Whether the row shows that no point does.
  bool is_refutation(size_t row) const;
  /// After a refusal: takes the variables of a refutation out, at one below their bounds.
  void lower_and_drop(size_t row);
  bool gave_up() const { return state_ == State::kGaveUp; }

  /// Of the space that the fixed variables leave.
  size_t dimension() const { return width_ - 1 - held_; }
  size_t height() const { return height_; }
  size_t width() const { return width_; }
  const Z& at(size_t row, size_t column) const { return cells_[(column * height_) + row]; }
  int32_t basic(size_t row) const { return label(cells_[labels_ + row]); }
  int32_t nonbasic(size_t column) const { return label(cells_[labels_ + height_ + column]); }
  const Z& denominator() const { return denominator_; }
  void pivot(size_t row, size_t column);

 protected:
  enum class State : uint8_t { kOpen, kInfeasible, kGaveUp };

  /// All zero, and without variables.
  Simplex(size_t rows, size_t columns, const Kernels& kernels);

  Z& entry(size_t row, size_t column) { return cells_[(column * height_) + row]; }
  void set(size_t row, size_t column, const Wide<Z>& value);
  void set_basic(size_t row, int32_t variable) { cells_[labels_ + row] = variable; }
  size_t row_of(size_t variable) const;
  size_t column_of(size_t variable) const;
  void drop_row(size_t row);
  /// Returns the first of the `spare` rows that it leaves empty.
  size_t compact(size_t spare);
  State state() const { return state_; }

 private:
  static int32_t label(int32_t cell) { return cell; }
  static int32_t label(const BigInt& cell) { return static_cast<int32_t>(cell.to_int64()); }
  void set_nonbasic(size_t column, int32_t variable) {
    cells_[labels_ + height_ + column] = variable;
  }
  void eliminate(size_t row, size_t column, const Z& pivot);
  void move_column(size_t from, size_t to);
  void drop_column(size_t column);

  const Kernels* kernels_;
  Control* control_ = nullptr;
  size_t height_;  // rows, with padding
  size_t width_;
  size_t held_ = 0;  // the last columns, whose variables may not move
  size_t labels_;
  std::vector<Z> cells_;  // the columns, then the labels of the rows and of the columns
  Z denominator_ = 1;
  uint32_t magnitudes_ = 0;  // of int32_t: has every bit of every entry's magnitude
  State state_ = State::kOpen;
};

}  // namespace orthofrac
