#include "classes/extension.hpp"

#include "factorial/cyclotomic.hpp"

namespace orthofrac {

constexpr size_t kMostExtensionVariables = 8192;

void add_term_equations(const IntVector& levels, const int64_t* alpha, const Matrix<Point>& points,
                        IntMatrix& equations) {
  const int64_t order = order_of(levels, alpha);
  const IntMatrix remainders = cyclotomic_remainders(order);
  const size_t first = equations.rows();
  for (size_t r = 0; r < remainders.columns(); ++r) equations.append();
  for (size_t v = 0; v < points.rows(); ++v) {
    int64_t stratum = 0;
    for (size_t j = 0; j < points.columns(); ++j)
      stratum += alpha[j] * order / levels[j] * points[v][j];
    for (size_t r = 0; r < remainders.columns(); ++r)
      equations[first + r][v] = remainders[stratum % order][r];
  }
}

size_t cells_of(const Fraction& design, const IntVector& levels, const FactorSet& factors,
                std::vector<size_t>& cells) {
  cells.assign(design.copies.size(), 0);
  size_t count = 1;
  for (const size_t j : factors) {
    for (size_t i = 0; i < cells.size(); ++i)
      cells[i] = (cells[i] * levels[j]) + design.points[i][j];
    count *= levels[j];
  }
  return count;
}

Extension extension_of(const Request& request, const Fraction& design, int64_t most_copies) {
  const size_t factor = design.points.columns();
  const auto levels = static_cast<size_t>(request.levels()[factor]);
  const size_t runs = design.copies.size();
  if (runs * levels > kMostExtensionVariables) {
    throw TooLarge("a design's distinct runs times a factor's levels exceed the limit of 8,192");
  }
  Extension extension{.equations = {runs, runs * levels}, .targets = design.copies, .upper = {}};
  for (size_t i = 0; i < runs; ++i) {
    std::fill_n(extension.equations[i] + (i * levels), levels, 1);
    extension.upper.insert(extension.upper.end(), levels, std::min(design.copies[i], most_copies));
  }
  std::vector<size_t> cells;
  for (const FactorSet& partners : request.partners(factor)) {
    const size_t count = cells_of(design, request.levels(), partners, cells) * levels;
    const size_t first = extension.equations.rows();
    for (size_t c = 0; c < count; ++c) extension.equations.append();
    extension.targets.resize(first + count, request.runs / static_cast<int64_t>(count));
    for (size_t v = 0; v < runs * levels; ++v) {
      extension.equations[first + (cells[v / levels] * levels) + (v % levels)][v] = 1;
    }
  }
  if (request.structure.plain()) return extension;
  Fraction all;
  extend(design, std::vector<int32_t>(runs * levels, 1).data(), levels, all);
  for (size_t t = 0; t < request.terms.rows(); ++t) {
    if (support_of(request.terms.row(t)).back() != factor) continue;
    add_term_equations(request.levels(), request.terms[t], all.points, extension.equations);
  }
  extension.targets.resize(extension.equations.rows());
  for (size_t v = 0; v < runs * levels; ++v) {
    if (request.forbids(all.points.row(v))) extension.upper[v] = 0;
  }
  return extension;
}

void extend(const Fraction& design, const int32_t* solution, size_t levels, Fraction& result) {
  const size_t factors = design.points.columns();
  const size_t variables = design.copies.size() * levels;
  result.points.reset(variables - std::count(solution, solution + variables, 0), factors + 1);
  result.copies.clear();
  for (size_t i = 0; i < design.copies.size(); ++i) {
    for (size_t level = 0; level < levels; ++level, ++solution) {
      if (*solution == 0) continue;
      Point* point = result.points[result.copies.size()];
      std::copy_n(design.points[i], factors, point);
      point[factors] = static_cast<Point>(level);
      result.copies.push_back(*solution);
    }
  }
}

}  // namespace orthofrac
