#include "symmetry/fraction.hpp"

#include "base/hash_index.hpp"

namespace orthofrac {

Fraction fraction_of(const IntMatrix& runs) {
  auto [points, copies] = distinct_rows(runs);
  return {.points = converted<Point>(points), .copies = std::move(copies)};
}

IntMatrix runs_of(const Fraction& design) {
  IntMatrix runs(0, design.points.columns());
  for (size_t i = 0; i < design.copies.size(); ++i) {
    for (int64_t copy = 0; copy < design.copies[i]; ++copy)
      std::ranges::copy(design.points.row(i), runs.append());
  }
  return runs;
}

void write_fraction(const Fraction& design, Writer& out) { out.put(design.points, design.copies); }

Fraction read_fraction(Reader& in) {
  Fraction design{.points = in.get<Matrix<Point>>(), .copies = in.get<IntVector>()};
  Reader::require(design.points.rows() == design.copies.size());
  return design;
}

}  // namespace orthofrac
