#pragma once

#include "symmetry/distances.hpp"

namespace orthofrac {

/// A cheap invariant of each factor in the extensions of one design. Canonical augmentation keeps
/// an extension only if its new factor ranks first among the like ones, and this settles most
/// cases without a canonical form.
///
/// A run is hashed by its distances to all runs, and a factor by the hashes of the runs at each of
/// its levels. The distances change little with the new factor, so they are updated, not recounted.
class FactorRanking {
 public:
  /// Above this many runs, all factors tie.
  static constexpr int64_t kMostRuns = 256;

  /// `levels` includes the new factor's.
  FactorRanking(const Fraction& design, const IntVector& levels, int64_t runs);

  /// `solution` is as for `extend`. False if another factor ranks higher; otherwise `ties` gets the
  /// earlier factors that rank equally.
  bool leads(const int32_t* solution, std::vector<size_t>& ties) const;

 private:
  size_t levels_;
  size_t distinct_;
  std::vector<size_t> rivals_;
  std::vector<Lanes> base_;    // each run's hash if no run agreed with it in the new factor
  Matrix<Lanes> gains_;        // what it gains from a copy of each distinct run that does
  Matrix<Lanes> rival_masks_;  // for each rival and level, the runs that have it
};

}  // namespace orthofrac
