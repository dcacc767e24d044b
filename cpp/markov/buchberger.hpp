#pragma once

#include "base/control.hpp"
#include "markov/grading.hpp"

namespace orthofrac {

/// How far a Groebner basis has got. Its first `taken` moves are elements, and the first `paired`
/// of those have met all before them. The other moves wait.
struct Completion {
  size_t paired = 0;
  size_t taken = 0;
};

/// One step of project and lift for Markov bases (Hemmecke and Malkin, "Computing generating sets
/// of lattice ideals and Markov bases of lattices").
///
/// `moves` connect the fibers in which only the graded, leading columns must be non-negative. The
/// result is a Groebner basis for an order that prefers a large next column: any two points of a
/// fiber descend to one without lowering that column, so it may be required non-negative too.
///
/// The moves generate a saturated ideal and are taken up by degree, in steps of the least weight.
/// So a binomial whose two monomials come to share a variable is a multiple of one of lower degree,
/// and needs no further reduction. Most S-pairs end that way at once. Throws Overflow if an entry
/// outgrows T.
///
/// It does some work, and returns once the `pause` has come. The result is whole if all its moves
/// are paired; if not, a call with it and the same `completion` goes on.
template <class T>
Matrix<T> groebner_basis(const Matrix<T>& moves, Completion& completion, const Grading<T>& grading,
                         std::span<const Limit> limits, Control& control, Deadline pause);

/// A minimal Markov basis among moves that form one within the limits, by a Groebner basis that is
/// cut off at their highest degree. The size of a fiber never enters.
template <class T>
Matrix<T> needed_moves(const Matrix<T>& moves, const Grading<T>& grading,
                       std::span<const Limit> limits, Control& control);

}  // namespace orthofrac
