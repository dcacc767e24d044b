#pragma once

#include <memory>

#include "lattice/simplex.hpp"

namespace orthofrac {

/// An exact linear program: can a partial move be balanced by raising only points that it has?
///
/// If not, the answer is some combinations of the equations that none of those points can mend.
class SupportProgram {
 public:
  /// The `equations` are independent.
  SupportProgram(const IntMatrix& equations, const Kernels& kernels)
      : equations_(equations), kernels_(kernels) {}

  /// Whether it is proved that it cannot. `rising` are the points at which the magnitude of `move`,
  /// which is not 0 there, may grow.
  bool refutes(std::span<const int> move, std::span<const size_t> rising);
  /// Whether no lattice vector lies on those points.
  bool were_independent() const { return !program_->gave_up() && program_->dimension() == 0; }

  /// Then calls `use(row)` for each such combination. Its value on the move is negative.
  template <class Use>
  void for_each_row(Use use) {
    for (size_t row = 0; row < program_->height(); ++row) {
      if (program_->is_refutation(row)) use(combination(row));
    }
  }

 private:
  std::span<const int64_t> combination(size_t row);

  const IntMatrix& equations_;
  const Kernels& kernels_;
  std::span<const int> move_;
  IntMatrix signed_;  // the equations on the magnitudes of the move
  std::unique_ptr<Simplex<int32_t>> program_;
  IntVector row_;
};

}  // namespace orthofrac
