#pragma once

#include "base/control.hpp"
#include "base/integers.hpp"

namespace orthofrac {

/// A lattice's projection onto some of its columns, and the way back. A result that does not fit
/// in int64 throws Overflow.
class Shadow {
 public:
  /// The rows of `generators` span the lattice, and may be dependent.
  Shadow(Matrix<BigInt> generators, std::vector<size_t> kept, Control& control);

  /// A basis of the projection.
  IntMatrix basis() const;
  IntMatrix short_basis(Control& control) const;
  /// A basis of the lattice vectors that are zero on the kept columns.
  IntMatrix hidden() const { return to_int64(hidden_); }
  /// For each vector of the projection, the lattice vector over it that is reduced by hidden().
  IntMatrix lifted(const IntMatrix& vectors, Control& control) const;

  /// The projection is the set of x with `equations` x = 0 whose product with each row of
  /// `congruences`, but for its last entry, is a multiple of that entry. Those rows are
  /// non-negative, and there are none if the equations suffice.
  struct Conditions {
    IntMatrix equations;
    IntMatrix congruences;
  };
  Conditions conditions(Control& control) const;

 private:
  template <class Z>
  IntMatrix lifted_in(const Matrix<Z>& rows, const Matrix<Z>& hidden, const IntMatrix& vectors,
                      Control& control) const;

  std::vector<size_t> kept_;
  Matrix<BigInt> rows_;         // in echelon form
  std::vector<size_t> pivots_;  // as places among the kept columns
  Matrix<BigInt> hidden_;       // in Hermite form
  std::vector<size_t> hidden_pivots_;
};

}  // namespace orthofrac
