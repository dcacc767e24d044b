#pragma once

#include "base/run.hpp"

namespace orthofrac {

/// Moves that connect a fiber that is listed in full: the smallest first, each only if those
/// before it leave its ends apart. The time grows with the square of the list.
IntMatrix connecting_moves(const IntMatrix& designs, Run& run);

}  // namespace orthofrac
