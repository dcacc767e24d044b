#pragma once

#include "base/integers.hpp"
#include "base/run.hpp"

namespace orthofrac {

/// A primitive non-negative integer solution of `equations` x = 0 whose support contains that of
/// every other: zero if there is no other. Exact, on integers of any size.
std::vector<BigInt> widest_solution(const Matrix<BigInt>& equations, Run& run);

}  // namespace orthofrac
