#pragma once

#include "lattice/simplex.hpp"

namespace orthofrac {

/// The non-negative real points of a lattice's span, to which conditions are added one at a time.
/// The variable after the last column is what the degree lacks of `max_degree`.
class Tableau : public Simplex<int32_t> {
 public:
  /// `max_degree` bounds the sum of the first `counted` variables, unless it is above kMostDegree.
  Tableau(const IntMatrix& basis, size_t counted, int64_t max_degree, const Kernels& kernels);

  /// Lets each variable v rise by at most `most[v]`, unless that is above kMostDegree. Fixed ones
  /// must have no such bound.
  void cap(std::span<const int64_t> most);

  /// With more columns, a dense tableau costs more than it saves.
  static constexpr size_t kMostColumns = 256;
  static constexpr int64_t kMostDegree = 1 << 14;

  /// After feasible(): marks the variables that rise above their lower bound at some point. Those
  /// that are marked already are not tried, and the fixed ones must be among them.
  void mark_movable(std::span<uint8_t> marks) const;

  /// The rest is for a tableau that is feasible, and has not given up.
  ///
  /// Gives how far the leading variables are above their lower bounds at the current vertex, over
  /// the denominator that it returns.
  int32_t vertex(std::span<int64_t> numerators) const;
  /// False if some variable is fractional wherever those that describe it are whole.
  bool may_be_whole() const;
  /// One of the leading `variables` that is not constant, and seems to have few values. They must
  /// determine the others, and the dimension must be above 0.
  size_t narrow_variable(size_t variables) const;

 private:
  /// Added to a variable, it names what that lacks of its cap.
  static constexpr int32_t kSlack = 1 << 20;

  void mark_positive(std::span<uint8_t> marks) const;
};

}  // namespace orthofrac
