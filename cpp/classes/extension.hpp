#pragma once

#include "classes/request.hpp"

namespace orthofrac {

/// The equations on the ways to add a factor to a design. Variable `i * levels + l` is the number
/// of copies of distinct run i that get level l.
struct Extension {
  IntMatrix equations;
  IntVector targets;
  IntVector upper;
};

/// Appends the equations that say that a term is centred, with a column for each of `points`.
void add_term_equations(const IntVector& levels, const int64_t* alpha, const Matrix<Point>& points,
                        IntMatrix& equations);

/// No variable exceeds `most_copies`.
Extension extension_of(const Request& request, const Fraction& design, int64_t most_copies);

/// The design that a solution stands for. Its runs keep their order.
void extend(const Fraction& design, const int32_t* solution, size_t levels, Fraction& result);

/// Numbers the combinations of some factors that each distinct run has, and says how many exist.
size_t cells_of(const Fraction& design, const IntVector& levels, const FactorSet& factors,
                std::vector<size_t>& cells);

}  // namespace orthofrac
