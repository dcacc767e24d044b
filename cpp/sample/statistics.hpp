#pragma once

#include "base/control.hpp"
#include "sample/tallies.hpp"

namespace orthofrac {

/// Numbers by which to watch a chain. Every draw gets a random symmetry, so only what the group
/// keeps can stay correlated: they are sums, over the pairs of runs, of functions of how the two
/// agree. Where the pairs are too many, they are sums over some margins instead.
class Statistics {
 public:
  Statistics(const Request& request, Control& control);

  std::vector<double> operator()(const Fraction& design) const;

 private:
  std::vector<double> of_pairs(const Fraction& design) const;
  std::vector<double> of_margins(const Fraction& design) const;

  const Request* request_;
  /// For each factor, a tag for each orbit of the pairs of its levels; empty if it has very many.
  std::vector<Matrix<uint64_t>> tags_;
};

/// The integrated autocorrelation time of a series, by Geyer's rule. It is 1 for a constant one.
double autocorrelation_time(std::vector<double> series);

/// By more than rounding.
bool varies(std::span<const double> series);

}  // namespace orthofrac
