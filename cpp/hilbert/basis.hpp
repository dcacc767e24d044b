#pragma once

#include "base/sorted_rows.hpp"
#include "hilbert/race.hpp"

namespace orthofrac {

/// Runs a race to the basis. If it has a structure, the result is the lexicographically greatest
/// element of each orbit under the group that keeps that.
SortedRows hilbert_basis(HilbertRace& race, Control& control);

/// The same from a race that ran as a job, and the results that were taken from it.
SortedRows conclude(HilbertRace& race, IntMatrix found, bool complete, Control& control);

/// The same two results, from a whole basis that another engine computed.
SortedRows ordered_basis(const System& system, const IntMatrix& elements, Control& control);
SortedRows basis_orbits(const System& system, const IntMatrix& elements,
                        const Partitions& structure, Control& control);

}  // namespace orthofrac
