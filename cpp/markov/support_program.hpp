#pragma once

#include "base/matrix.hpp"

namespace orthofrac {

/// An exact linear program: can a partial move be balanced by raising only points that it has?
///
/// If not, the answer is some combinations of the equations that none of those points can mend.
/// Should an entry outgrow 31 bits, it gives up.
class SupportProgram {
 public:
  /// The `equations` are independent.
  explicit SupportProgram(const IntMatrix& equations) : equations_(equations) {}

  /// Whether it is proved that it cannot. `rising` are the points at which the magnitude of `move`,
  /// which is not 0 there, may grow.
  bool refutes(std::span<const int> move, std::span<const size_t> rising);
  /// Whether no lattice vector lies on those points.
  bool were_independent() const { return nonbasic_.empty(); }

  /// Then calls `use(row)` for each such combination. Its value on the move is negative.
  template <class Use>
  void for_each_row(Use use) const {
    for (const size_t r : stuck_) use(table_.row(r).first(table_.columns() - 1));
  }

 private:
  bool pivot(size_t row, size_t column);
  int64_t effect(size_t row, size_t point) const {
    return move_[point] > 0 ? table_[row][point] : -table_[row][point];
  }

  const IntMatrix& equations_;
  std::span<const int> move_;
  IntMatrix table_;            // the last column has each row's value on the move
  std::vector<size_t> basic_;  // for each row its point, or the last column for none
  std::vector<size_t> nonbasic_;
  std::vector<size_t> stuck_;
  std::vector<size_t> used_;
};

}  // namespace orthofrac
