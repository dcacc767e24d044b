#include "classes/factor_ranking.hpp"

#include <array>

namespace orthofrac {
namespace {

uint32_t stir(uint32_t x) {
  x *= 0x9e3779b1;
  x ^= x >> 15;
  return x * 0x85ebca77;
}

/// Runs that agree in a factor come closer by this, which tells the level counts apart.
uint64_t agreement_weight(int64_t levels) { return scramble(levels); }

}  // namespace

FactorRanking::FactorRanking(const Fraction& design, const IntVector& levels, int64_t runs)
    : levels_(levels[design.points.columns()]), distinct_(design.copies.size()) {
  const size_t factors = design.points.columns();
  for (size_t j = 0; j < factors; ++j) {
    if (levels[j] == levels[factors]) rivals_.push_back(j);
  }
  if (runs > kMostRuns || levels_ > kMostRuns || rivals_.empty()) return;
  base_.resize(distinct_);
  gains_.reset(distinct_, distinct_);
  rival_levels_.reset(rivals_.size(), distinct_);
  std::vector<uint64_t> weights(factors + 1);
  std::ranges::transform(std::span(levels).first(factors + 1), weights.begin(), agreement_weight);
  for (size_t i = 0; i < distinct_; ++i) {
    for (size_t k = 0; k <= i; ++k) {
      uint64_t agreement = 1;
      for (size_t j = 0; j < factors; ++j) {
        agreement += design.points[i][j] == design.points[k][j] ? weights[j] : 0;
      }
      const auto apart = static_cast<uint32_t>(scramble(agreement));
      gains_[i][k] = gains_[k][i] =
          static_cast<uint32_t>(scramble(agreement + weights[factors])) - apart;
      base_[i] += apart * design.copies[k];
      if (k != i) base_[k] += apart * design.copies[i];
    }
    for (size_t r = 0; r < rivals_.size(); ++r) rival_levels_[r][i] = design.points[i][rivals_[r]];
  }
}

bool FactorRanking::leads(const int32_t* solution, std::vector<size_t>& ties) const {
  ties.clear();
  if (base_.empty()) {
    ties = rivals_;
    return true;
  }
  const size_t distinct = distinct_;
  std::array<uint32_t, kMostRuns> hashes;
  std::array<uint32_t, kMostRuns> totals;  // over the copies of each of the design's distinct runs
  std::array<uint8_t, kMostRuns + 1> members;
  std::fill_n(totals.begin(), distinct, 0);
  uint32_t own = 0;
  for (size_t level = 0; level < levels_; ++level) {
    size_t count = 0;
    for (size_t i = 0; i < distinct; ++i) {
      const int32_t copies = solution[(i * levels_) + level];
      members[count] = static_cast<uint8_t>(i);
      if (copies > 1) std::fill_n(members.begin() + count, copies, static_cast<uint8_t>(i));
      count += copies;
    }
    std::copy_n(base_.begin(), distinct, hashes.begin());
    for (size_t k = 0; k < count; ++k) {
      const uint32_t* gains = gains_[members[k]];
      for (size_t i = 0; i < distinct; ++i) hashes[i] += gains[i];
    }
    uint32_t sum = 0;
    for (size_t k = 0; k < count; ++k) {
      const uint32_t hash = stir(hashes[members[k]]);
      totals[members[k]] += hash;
      sum += hash;
    }
    own += stir(sum);
  }
  for (size_t r = 0; r < rivals_.size(); ++r) {
    const uint8_t* column = rival_levels_[r];
    uint32_t rival = 0;
    for (size_t level = 0; level < levels_; ++level) {
      uint32_t sum = 0;
      for (size_t i = 0; i < distinct; ++i) sum += column[i] == level ? totals[i] : 0;
      rival += stir(sum);
    }
    if (rival > own) return false;
    if (rival == own) ties.push_back(rivals_[r]);
  }
  return true;
}

}  // namespace orthofrac
