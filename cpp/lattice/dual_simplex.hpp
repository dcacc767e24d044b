#pragma once

#include <optional>

#include "base/aligned.hpp"
#include "base/control.hpp"
#include "base/random.hpp"

namespace orthofrac {

/// Looks for a real solution of A x = b within bounds, in floating point. It proves nothing: its
/// answers are proposals, to be checked in integers. They are the same on every platform.
///
/// It is the dual simplex method on a dense tableau, with random costs. A change of the bounds
/// keeps the basis dual feasible, so a search may set them as it likes between two calls.
class DualSimplex {
 public:
  enum class Outcome : uint8_t { kFeasible, kInfeasible, kGaveUp };

  DualSimplex(const IntMatrix& equations, const IntVector& targets, Random& random,
              Control& control);

  /// Both are finite, unless the upper one never was.
  void bound(size_t variable, double lower, double upper);
  /// `work` is reduced by the cells of the tableau that it passes over.
  Outcome solve(int64_t& work);

  /// After kFeasible.
  double value(size_t variable) const { return values_[variable]; }
  /// After kInfeasible: weights for the equations, whose sum is out of reach. Its left side is
  /// above its right side everywhere within the bounds.
  std::vector<double> weights() const;

 private:
  /// How far the row's variable is above its bounds; negative if it is below them.
  double excess(size_t row) const;
  void place_nonbasics();
  size_t leaving_row() const;
  size_t entering_column(size_t row) const;
  void pivot(size_t row, size_t column);
  double* cells(size_t row) { return &cells_[row * stride_]; }
  const double* cells(size_t row) const { return &cells_[row * stride_]; }

  Control& control_;
  size_t rows_;
  size_t columns_;
  size_t stride_;
  // Variable `columns_ + e` is the left side of equation e, and both its bounds are the target.
  std::vector<double> lower_, upper_, values_;
  std::vector<size_t> basic_, nonbasic_;
  AlignedVector<double> cells_;  // each basic variable by the others; and last, the cost
  std::vector<double> norms_;    // squared, of the rows
  size_t refuting_ = 0;
};

/// Where `equations` x = `targets` seems to have no non-negative solution: weights for them under
/// which no column seems negative, and the targets do.
std::optional<std::vector<double>> blocking_weights(const IntMatrix& equations,
                                                    const IntVector& targets, int64_t work,
                                                    Control& control);

}  // namespace orthofrac
