#pragma once

#include "fiber/propagator.hpp"
#include "lattice/tableau.hpp"

namespace orthofrac {

/// The real points of one fiber within a shrinking box. It sees all the equations together, in
/// whatever form they were written, but an upper bound only once it meets the lower one.
class Relaxation {
 public:
  /// The fiber is where the first `counted` entries of a lattice vector sum to `degree`.
  Relaxation(const IntMatrix& basis, size_t counted, int64_t degree, const Kernels& kernels)
      : tableau_(basis, counted, degree, kernels), lower_(basis.columns()) {
    tableau_.fix(basis.columns());
  }

  /// False if the box, which lies inside the last one given, is proved to miss the fiber.
  bool admits(const Box& box) {
    for (size_t j = 0; j < lower_.size(); ++j) {
      if (lower_[j] == kFixed) continue;
      if (box.lower()[j] > lower_[j]) tableau_.raise(j, box.lower()[j] - lower_[j]);
      lower_[j] = box.lower()[j];
      if (box.upper()[j] > lower_[j]) continue;
      tableau_.fix(j);
      lower_[j] = kFixed;
    }
    return tableau_.feasible();
  }

 private:
  static constexpr int32_t kFixed = -1;

  Tableau tableau_;
  std::vector<int32_t> lower_;
};

}  // namespace orthofrac
