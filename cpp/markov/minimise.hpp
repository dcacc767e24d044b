#pragma once

#include "base/control.hpp"
#include "markov/grading.hpp"

namespace orthofrac {

/// A minimal Markov basis among moves that form one, all of whose graded columns are non-negative.
///
/// Moves of lower degree join two points of a fiber if a chain of points with overlapping supports
/// does, so the components have disjoint supports. Each fiber keeps a spanning tree of them. Once a
/// fiber proves large, `needed_moves` takes over.
template <class T>
Matrix<T> minimal_moves(const Matrix<T>& moves, const Grading<T>& grading,
                        std::span<const Limit> limits, Control& control);

}  // namespace orthofrac
