#pragma once

#include "sample/draws.hpp"

namespace orthofrac {

/// Independent, exactly uniform designs: a class with probability in proportion to its size, and
/// then a uniform element of the group. `budget` is as for ClassOptions. With `tight` the classes
/// come from `find_tight_classes`.
Sampled sample_exactly(const Request& request, bool tight, uint64_t budget, uint64_t seed,
                       std::span<int64_t> out, Control& control);

}  // namespace orthofrac
