#pragma once

#include "base/matrix.hpp"

namespace orthofrac {

/// A set of factors, in increasing order.
using FactorSet = std::vector<size_t>;

/// Every exponent whose non-zero entries are exactly one of the `supports`, and the `extra` ones,
/// each once: by number of factors, then by factors, then by exponents.
IntMatrix list_terms(const IntVector& levels, const std::vector<FactorSet>& supports,
                     const IntMatrix& extra);

FactorSet support_of(std::span<const int64_t> alpha);

/// The number of values that the term takes on the full factorial.
int64_t order_of(const IntVector& levels, const int64_t* alpha);

}  // namespace orthofrac
