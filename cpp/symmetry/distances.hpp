#pragma once

#include "symmetry/structure.hpp"

namespace orthofrac {

/// Eight 16-bit numbers, which every 64-bit processor handles in one instruction.
using Lanes [[gnu::vector_size(16)]] = uint16_t;
inline constexpr size_t kLanes = 8;

inline uint16_t lane_sum(Lanes x) {
  uint16_t sum = 0;
  for (size_t lane = 0; lane < kLanes; ++lane) sum += x[lane];
  return sum;
}

/// Hashes of the distances between the distinct runs of a design. Two runs are nearer for each
/// factor in which they agree, by a weight that depends on its number of levels.
class Distances {
 public:
  static uint16_t weight_of(int64_t levels) { return static_cast<uint16_t>(scramble(levels) | 1); }

  void assign(const Fraction& design, const IntVector& levels) {
    const size_t runs = design.copies.size();
    columns_.reset(design.points.columns(), (runs + kLanes - 1) / kLanes);
    copies_.assign(blocks(), Lanes{});
    for (size_t i = 0; i < runs; ++i) copies_[i / kLanes][i % kLanes] = design.copies[i];
    weights_.resize(columns_.rows());
    for (size_t j = 0; j < columns_.rows(); ++j) {
      weights_[j] = Lanes{} + weight_of(levels[j]);
      for (size_t i = 0; i < runs; ++i) columns_[j][i / kLanes][i % kLanes] = design.points[i][j];
    }
  }

  size_t blocks() const { return columns_.columns(); }

  /// How near a run is to each of the eight in a block.
  Lanes nearness(const Point* run, size_t block) const {
    Lanes sum{};
    for (size_t j = 0; j < weights_.size(); ++j) {
      sum += __builtin_convertvector(columns_[j][block] == run[j], Lanes) & weights_[j];
    }
    return sum;
  }

  static Lanes hashed(Lanes x) {
    x = (x ^ (x >> 7)) * uint16_t{0x9e37};
    return x ^ (x >> 9);
  }

  /// The sum of a run's hashed distances to all runs.
  uint16_t profile(const Point* run) const {
    Lanes sum{};
    for (size_t block = 0; block < blocks(); ++block) {
      sum += hashed(nearness(run, block)) * copies_[block];
    }
    return lane_sum(sum);
  }

 private:
  Matrix<Lanes> columns_;
  std::vector<Lanes> copies_;
  std::vector<Lanes> weights_;
};

}  // namespace orthofrac
