#pragma once

#include "base/control.hpp"
#include "symmetry/stabiliser_tree.hpp"

namespace orthofrac {

/// Replaces `vector` by one of its orbit, the same from whichever it starts, and returns the
/// orbit's size.
///
/// The greatest image of a sparse vector is slow to find under a large group, since the zeros tie
/// in every order. Here each next base point is chosen by the vector, where its rarest entry can be
/// taken; and images are told apart by their entries on each orbit of the stabiliser so far.
BigInt canonical_image(const StabiliserTree& group, IntVector& vector, Control& control);

}  // namespace orthofrac
