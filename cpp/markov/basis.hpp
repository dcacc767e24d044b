#pragma once

#include "base/control.hpp"

namespace orthofrac {

/// A minimal Markov basis of the integer kernel. Throws Overflow if it does not fit in int64.
IntMatrix markov_basis(const IntMatrix& equations, Control& control);

/// The same for the lattice with this basis, which need not hold all integer vectors of its span.
IntMatrix lattice_markov_basis(const IntMatrix& basis, Control& control);

/// A minimal Markov basis from one that is minimal if the fibers are finite, as 4ti2's are.
IntMatrix without_redundant_moves(IntMatrix moves, const IntMatrix& equations, Control& control);

/// Those moves of a minimal Markov basis that fit under each non-negative row of `equations` y =
/// `targets`. They connect that fiber. The other moves are never computed.
IntMatrix truncated_markov_basis(const IntMatrix& equations, const IntVector& targets,
                                 Control& control);

}  // namespace orthofrac
