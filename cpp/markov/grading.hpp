#pragma once

#include "base/integers.hpp"

namespace orthofrac {

/// A non-negative linear form that is constant on fibers, and its value on the one fiber of
/// interest. A move whose positive part exceeds it cannot be made there.
struct Limit {
  std::vector<std::pair<size_t, int64_t>> weights;  // by column
  int64_t most;
};

/// The degree of a move under positive weights on the leading columns: that of its positive part.
template <class T>
class Grading {
 public:
  using Degree = Wide<T>;

  explicit Grading(const std::vector<BigInt>& weights) {
    // With these, no degree of 8-bit entries can overflow.
    using Weight = std::conditional_t<sizeof(T) == 1, int32_t, Degree>;
    for (const BigInt& weight : weights) weights_.push_back(stored<Weight>(weight));
  }

  size_t size() const { return weights_.size(); }
  Degree least_weight() const { return std::ranges::min(weights_); }

  Degree operator()(const T* move) const {
    Degree degree = 0;
    for (size_t j = 0; j < weights_.size(); ++j) {
      if constexpr (sizeof(T) == 1) {
        degree += weights_[j] * positive_part(move[j]);
      } else if (move[j] > 0) {
        degree = add_product(degree, weights_[j], move[j]);
      }
    }
    return degree;
  }

 private:
  std::vector<Degree> weights_;
};

template <class T>
bool within(std::span<const Limit> limits, const T* move) {
  return std::ranges::all_of(limits, [move](const Limit& limit) {
    Wide<T> sum = 0;
    for (const auto& [j, weight] : limit.weights) {
      sum = add_product(sum, Wide<T>{weight}, Wide<T>{positive_part(move[j])});
    }
    return sum <= limit.most;
  });
}

}  // namespace orthofrac
