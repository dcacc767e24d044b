#include "lattice/positive.hpp"

#include "base/columns.hpp"
#include "base/vectors.hpp"
#include "lattice/simplex.hpp"

namespace orthofrac {
namespace {

/// Asks for every variable to be at least 1. A refutation has variables that are 0 in every
/// solution, since a positive sum of them is; they go, until the rest can be.
template <class Z>
std::vector<BigInt> widest(const Matrix<BigInt>& equations, Control& control) {
  const size_t n = equations.columns();
  Simplex<Z> program(equations, leading_columns(n), control.kernels(), &control);
  for (size_t j = 0; j < n; ++j) program.raise(j, 1);
  while (!program.feasible(4 * n)) {
    for (size_t row = 0; row < program.height() && !program.gave_up(); ++row) {
      if (program.is_refutation(row)) program.lower_and_drop(row);
    }
  }
  if (program.gave_up()) throw Overflow();
  std::vector<BigInt> solution(n);
  for (size_t j = 1; j < program.width(); ++j)
    solution[program.nonbasic(j)] = program.denominator();
  for (size_t row = 0; row < program.height(); ++row) {
    if (program.basic(row) == Simplex<Z>::kNoVariable) continue;
    solution[program.basic(row)] = BigInt(program.at(row, 0)) + program.denominator();
  }
  make_primitive(solution.data(), n);
  return solution;
}

}  // namespace

std::vector<BigInt> widest_solution(const Matrix<BigInt>& equations, Control& control) {
  try {
    return widest<int32_t>(equations, control);
  } catch (const Overflow&) {
    return widest<BigInt>(equations, control);
  }
}

}  // namespace orthofrac
