#pragma once

#include "base/matrix.hpp"

namespace orthofrac {

/// A full factorial that is small enough to number. Points are in C order, and so are exponents.
class Factorial {
 public:
  explicit Factorial(IntVector levels) : levels_(std::move(levels)) {
    for (const int64_t count : levels_) size_ *= static_cast<size_t>(count);
  }

  const IntVector& levels() const { return levels_; }
  size_t factors() const { return levels_.size(); }
  size_t size() const { return size_; }

  /// The number of the point or exponent `multiple` times `coordinates`.
  size_t number(const int64_t* coordinates, int64_t multiple = 1) const {
    int64_t result = 0;
    for (size_t j = 0; j < factors(); ++j) {
      result = (result * levels_[j]) + (coordinates[j] * multiple % levels_[j]);
    }
    return static_cast<size_t>(result);
  }

  /// The scalar product of each point with `weights`, modulo `modulus`.
  IntVector linear_form(const IntVector& weights, int64_t modulus) const {
    IntVector values(size_);
    size_t filled = 1;
    for (size_t j = factors(); j-- > 0;) {
      const size_t end = filled * static_cast<size_t>(levels_[j]);
      for (size_t p = filled; p < end; ++p) {
        const int64_t value = values[p - filled] + weights[j];
        values[p] = value < modulus ? value : value - modulus;
      }
      filled = end;
    }
    return values;
  }

 private:
  IntVector levels_;
  size_t size_ = 1;
};

}  // namespace orthofrac
