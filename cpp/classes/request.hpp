#pragma once

#include "base/integers.hpp"
#include "factorial/terms.hpp"
#include "symmetry/structure.hpp"

namespace orthofrac {

/// A problem and a number of runs, stated without the full factorial. The factors are in the order
/// in which they are added to a design. The size of every balanced set must divide `runs`.
struct Request {
  /// A factor and one of its levels, by increasing factor.
  using Combination = std::vector<std::pair<size_t, int64_t>>;

  static constexpr size_t kMostVariables = 8192;

  Structure structure;
  int64_t runs = 0;
  size_t strength = 0;
  // A structure without marks has none of these three.
  std::vector<FactorSet> projections;
  IntMatrix terms;
  std::vector<Combination> forbidden;
  int64_t max_replicates = kUnbounded;
  /// Where each factor stands in a finished design.
  std::vector<size_t> columns;

  const IntVector& levels() const { return structure.levels(); }

  /// Whether a point, or all those that begin in this way, must not be run.
  bool forbids(std::span<const Point> point) const;
  /// How often one combination of the factors up to each can occur.
  IntVector most_copies() const;

  /// The balanced sets that end in `factor`, without it. They imply all others that do.
  std::vector<FactorSet> partners(size_t factor) const;
};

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
