#pragma once

#include <optional>

#include "base/integers.hpp"

namespace orthofrac {

/// A positive integer solution of `equations` x = 0 whose entries are nearly equal, if rounding the
/// solution nearest to (1, ..., 1) gives one. Floating point only proposes it: it is exact. The
/// leading square of the equations must be upper triangular, with a positive diagonal.
std::optional<std::vector<BigInt>> even_weights(const Matrix<BigInt>& equations);

}  // namespace orthofrac
