#pragma once

#include <optional>

#include "base/control.hpp"
#include "fiber/propagator.hpp"

namespace orthofrac {

struct IntegerAnswer {
  std::optional<IntVector> solution;
  bool refuted = false;  // proved to have none
};

/// A solution of `equations` x = `targets` in a box, by branch and bound. A linear program in
/// floating point guides it, and every solution and refutation is checked in integers. `work`
/// counts cells of the program's tableau. The coefficients must be below 2^16.
IntegerAnswer solve_in_integers(const IntMatrix& equations, const IntVector& targets, Box box,
                                int64_t work, uint64_t seed, Control& control);

}  // namespace orthofrac
