#pragma once

#include <variant>

#include "hilbert/race.hpp"

namespace orthofrac {

/// Elements of a Hilbert basis, in the narrowest type that holds them.
struct Basis {
  std::variant<Matrix<uint8_t>, IntMatrix> rows;
  /// The rows by increasing degree, and then in decreasing lexicographic order.
  std::vector<uint32_t> order;
  /// If the rows are representatives: the size of each one's orbit.
  std::vector<BigInt> orbit_sizes;
  /// Unset if time ran out. The rows are then some of the elements.
  bool complete = true;
};

Basis hilbert_basis(const System& system, Method method, Run& run);

/// The lexicographically greatest element of each orbit under the group that keeps the system and
/// `structure`.
Basis hilbert_orbits(const System& system, const Partitions& structure, Method method, Run& run);

/// The same two results, from a whole basis that another engine computed.
Basis ordered_basis(const System& system, const IntMatrix& elements, Run& run);
Basis basis_orbits(const System& system, const IntMatrix& elements, const Partitions& structure,
                   Run& run);

}  // namespace orthofrac
