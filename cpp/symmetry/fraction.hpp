#pragma once

#include "base/archive.hpp"
#include "symmetry/group.hpp"

namespace orthofrac {

/// A design as its distinct runs, and the number of copies of each.
struct Fraction {
  Matrix<Point> points;
  IntVector copies;
};

/// The design from which all others of its size are extended.
inline Fraction without_factors(int64_t runs) { return {.points = {1, 0}, .copies = {runs}}; }

Fraction fraction_of(const IntMatrix& runs);
IntMatrix runs_of(const Fraction& design);

void write_fraction(const Fraction& design, Writer& out);
/// It checks neither the levels nor the number of runs.
Fraction read_fraction(Reader& in);

}  // namespace orthofrac
