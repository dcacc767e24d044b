#pragma once

#include "base/sorted_rows.hpp"
#include "hilbert/race.hpp"

namespace orthofrac {

SortedRows hilbert_basis(const System& system, Method method, Run& run);

/// The lexicographically greatest element of each orbit under the group that keeps the system and
/// `structure`.
SortedRows hilbert_orbits(const System& system, const Partitions& structure, Method method,
                          Run& run);

/// The same two results, from a whole basis that another engine computed.
SortedRows ordered_basis(const System& system, const IntMatrix& elements, Run& run);
SortedRows basis_orbits(const System& system, const IntMatrix& elements,
                        const Partitions& structure, Run& run);

}  // namespace orthofrac
