#pragma once

#include "sample/array_chain.hpp"
#include "sample/draws.hpp"

namespace orthofrac {

struct ChainOptions {
  uint64_t seed = 0;
  uint64_t thin = 0;  // steps between draws; 0 takes them from the measured autocorrelation
  Moves moves;
  bool only_if_sure = false;  // give up at the first doubt, and draw nothing
};

struct ChainReport {
  /// The chains are proved to reach the whole fiber: it is small enough to be listed, its designs
  /// are Latin squares, or excursions take part.
  bool connected = true;
  /// The pilot chain was long enough for its autocorrelation time to be measured.
  bool settled = true;
  /// Its statistics changed. If not, it may be caught in one class, and its time means nothing.
  bool varied = true;

  bool sure() const { return connected && settled && varied; }
};

/// Draws from several chains whose stationary law is uniform. Each fills a stretch of `out`, and
/// their number depends on the draws alone.
ChainReport sample_by_chain(const Request& request, const Fraction& start,
                            const ChainOptions& options, std::span<int64_t> out, Control& control);

}  // namespace orthofrac
