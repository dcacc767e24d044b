#include "classes/factor_ranking.hpp"

#include <array>
#include <cstring>

namespace orthofrac {
namespace {

uint32_t stir(uint32_t x) {
  x *= 0x9e3779b1;
  x ^= x >> 15;
  return x * 0x85ebca77;
}

}  // namespace

FactorRanking::FactorRanking(const Fraction& design, const IntVector& levels, int64_t runs)
    : levels_(levels[design.points.columns()]), distinct_(design.copies.size()) {
  const size_t factors = design.points.columns();
  for (size_t j = 0; j < factors; ++j) {
    if (levels[j] == levels[factors]) rivals_.push_back(j);
  }
  if (runs > kMostRuns || levels_ > kMostRuns || rivals_.empty()) return;
  Distances distances;
  distances.assign(design, levels);
  const size_t blocks = distances.blocks();
  const uint16_t weight = Distances::weight_of(levels[factors]);
  base_.resize(blocks);
  gains_ = Matrix<Lanes>(distinct_, blocks);
  rival_masks_ = Matrix<Lanes>(rivals_.size() * levels_, blocks);
  for (size_t i = 0; i < distinct_; ++i) {
    for (size_t block = 0; block < blocks; ++block) {
      const Lanes nearness = distances.nearness(design.points[i], block);
      const Lanes apart = Distances::hashed(nearness);
      base_[block] += apart * static_cast<uint16_t>(design.copies[i]);
      gains_[i][block] = Distances::hashed(nearness + weight) - apart;
    }
    for (size_t r = 0; r < rivals_.size(); ++r) {
      rival_masks_[(r * levels_) + design.points[i][rivals_[r]]][i / kLanes][i % kLanes] = 0xffff;
    }
  }
}

bool FactorRanking::leads(const int32_t* solution, std::vector<size_t>& ties) const {
  ties.clear();
  if (base_.empty()) {
    ties = rivals_;
    return true;
  }
  const size_t blocks = base_.size();
  std::array<Lanes, kMostRuns / kLanes> totals;  // over the copies of each distinct run
  uint32_t own = 0;
  for (size_t level = 0; level < levels_; ++level) {
    std::array<uint16_t, kMostRuns> copies;
    std::fill_n(&copies[(blocks - 1) * kLanes], kLanes, 0);
    std::array<const Lanes*, kMostRuns + 1> members;
    size_t count = 0;
    for (size_t i = 0; i < distinct_; ++i) {
      copies[i] = solution[(i * levels_) + level];
      members[count] = gains_[i];
      if (copies[i] > 1) std::fill_n(members.begin() + count, copies[i], gains_[i]);
      count += copies[i];
    }
    Lanes sum{};
    for (size_t block = 0; block < blocks; ++block) {
      Lanes hashes = base_[block];
      for (size_t k = 0; k < count; ++k) hashes += members[k][block];
      Lanes weights;
      std::memcpy(&weights, &copies[block * kLanes], sizeof weights);
      const Lanes part = Distances::hashed(hashes) * weights;
      totals[block] = level == 0 ? part : totals[block] + part;
      sum += part;
    }
    own += stir(lane_sum(sum));
  }
  for (size_t r = 0; r < rivals_.size(); ++r) {
    uint32_t rival = 0;
    for (size_t level = 0; level < levels_; ++level) {
      const Lanes* mask = rival_masks_[(r * levels_) + level];
      Lanes sum{};
      for (size_t block = 0; block < blocks; ++block) sum += totals[block] & mask[block];
      rival += stir(lane_sum(sum));
    }
    if (rival > own) return false;
    if (rival == own) ties.push_back(rivals_[r]);
  }
  return true;
}

}  // namespace orthofrac
