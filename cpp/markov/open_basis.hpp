#pragma once

#include "markov/buchberger.hpp"

namespace orthofrac {

/// As `groebner_basis`, for fibers that may be infinite, but on which the next column is bounded
/// above. The grading only says which move to take up first. The whole result is the reduced basis.
///
/// Common variables cancel, so a few short moves among those given soon shorten all the rest. With
/// an extra column to make the fibers finite, the way there would lead through every degree.
template <class T>
Matrix<T> open_groebner_basis(const Matrix<T>& moves, Completion& completion,
                              const Grading<T>& grading, std::span<const Limit> limits,
                              Control& control, Deadline pause);

}  // namespace orthofrac
