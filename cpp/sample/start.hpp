#pragma once

#include <optional>

#include "base/run.hpp"
#include "classes/request.hpp"

namespace orthofrac {

/// Adds a random factor to a design, if a search of at most `steps` finds one. `steps` is reduced
/// by those taken.
std::optional<Fraction> random_extension(const Request& request, const Fraction& design,
                                         int64_t& steps, Random& random);

/// Some design, by random extensions and then, if they keep failing, by exhaustive search. None
/// means that none exists. The same seed gives the same design on one thread.
std::optional<Fraction> some_design(const Request& request, uint64_t seed, Run& run);

}  // namespace orthofrac
