#include "lattice/shadow.hpp"

#include <numeric>

#include "base/columns.hpp"
#include "lattice/kernel.hpp"
#include "lattice/reduction.hpp"

namespace orthofrac {
namespace {

/// Splits a row off for each column that allows it, and reduces the rows above by it.
std::pair<Matrix<BigInt>, std::vector<size_t>> split_columns(Matrix<BigInt>& rest,
                                                             const std::vector<size_t>& columns,
                                                             Control& control) {
  Matrix<BigInt> rows(0, rest.columns());
  std::vector<size_t> pivots;
  for (size_t k = 0; k < columns.size(); ++k) {
    control.check();
    const std::vector<BigInt> row = split_off(rest, columns[k]);
    if (row.empty()) continue;
    for (size_t i = 0; i < rows.rows(); ++i) {
      const BigInt factor = -floor_divide(rows[i][columns[k]], row[columns[k]]);
      add_multiple(rows[i], factor, row.data(), row.size());
    }
    rows.append(row.data());
    pivots.push_back(k);
  }
  return {std::move(rows), std::move(pivots)};
}

/// The coefficient of row `last` of an echelon basis in a vector of its span: a form, and then its
/// denominator.
std::vector<BigInt> coordinate_form(const IntMatrix& basis, const std::vector<size_t>& pivots,
                                    size_t last) {
  std::vector<BigInt> form(basis.columns() + 1);
  form[pivots[last]] = 1;
  form.back() = basis[last][pivots[last]];
  for (size_t i = last; i-- > 0;) {
    BigInt value = 0;
    for (size_t k = i + 1; k <= last; ++k) value += form[pivots[k]] * basis[i][pivots[k]];
    const BigInt pivot = basis[i][pivots[i]];
    const BigInt common = greatest_common_divisor(value, pivot);
    if (common != pivot) {
      for (BigInt& entry : form) entry = entry * (pivot / common);
    }
    form[pivots[i]] = -value / common;
  }
  return form;
}

}  // namespace

Shadow::Shadow(Matrix<BigInt> generators, std::vector<size_t> kept, Control& control)
    : kept_(std::move(kept)) {
  std::tie(rows_, pivots_) = split_columns(generators, kept_, control);
  std::vector<size_t> all(generators.columns());
  std::iota(all.begin(), all.end(), size_t{0});
  std::tie(hidden_, hidden_pivots_) = split_columns(generators, all, control);
}

IntMatrix Shadow::basis() const { return to_int64(select_columns(rows_, kept_)); }

IntMatrix Shadow::short_basis(Control& control) const {
  return to_int64(shortened(select_columns(rows_, kept_), rows_.rows(),
                            leading_columns(kept_.size()), control));
}

IntMatrix Shadow::lifted(const IntMatrix& vectors, Control& control) const {
  const size_t n = rows_.columns();
  if (hidden_.rows() == 0 && kept_.size() == n) return scatter_columns(vectors, kept_, n);
  try {
    return lifted_in(stored<int64_t>(rows_), stored<int64_t>(hidden_), vectors, control);
  } catch (const Overflow&) {
    return lifted_in(rows_, hidden_, vectors, control);
  }
}

template <class Z>
IntMatrix Shadow::lifted_in(const Matrix<Z>& rows, const Matrix<Z>& hidden,
                            const IntMatrix& vectors, Control& control) const {
  IntMatrix result(vectors.rows(), rows.columns());
  control.for_each_range(vectors.rows(), 1024, [&](size_t begin, size_t end, size_t) {
    std::vector<Z> lift(rows.columns());
    for (size_t v = begin; v < end; ++v) {
      std::ranges::fill(lift, 0);
      for (size_t i = 0; i < rows.rows(); ++i) {
        const size_t j = kept_[pivots_[i]];
        const Z factor = (stored<Z>(vectors[v][pivots_[i]]) - lift[j]) / rows[i][j];
        add_multiple(lift.data(), factor, rows[i], lift.size());
      }
      for (size_t i = 0; i < hidden.rows(); ++i) {
        const size_t j = hidden_pivots_[i];
        add_multiple<Z>(lift.data(), -floor_divide(lift[j], hidden[i][j]), hidden[i], lift.size());
      }
      std::ranges::transform(lift, result[v], [](const BigInt& x) { return x.to_int64(); });
    }
  });
  return result;
}

Shadow::Conditions Shadow::conditions(Control& control) const {
  const size_t n = kept_.size();
  const IntMatrix rows = basis();
  const IntMatrix equations = to_int64(exact_kernel(rows, {}, control));
  // The solutions so far. A congruence that they all meet is left out.
  Matrix<BigInt> solutions = exact_kernel(equations, {}, control);
  Matrix<BigInt> congruences(0, n + 1);
  for (size_t i = 0; i < rows.rows(); ++i) {
    control.check();
    std::vector<BigInt> form = coordinate_form(rows, pivots_, i);
    const BigInt modulus = form[n];
    if (modulus == 1) continue;
    for (size_t j = 0; j < n; ++j) form[j] += -floor_divide(form[j], modulus) * modulus;
    std::vector<BigInt> values;
    values.reserve(solutions.rows() + 1);
    for (size_t s = 0; s < solutions.rows(); ++s) {
      values.push_back(std::inner_product(solutions[s], solutions[s] + n, form.begin(), BigInt(0)) %
                       modulus);
    }
    if (std::ranges::all_of(values, [](const BigInt& value) { return value == 0; })) continue;
    solutions.append();
    values.push_back(modulus);
    split_off(solutions, values);
    congruences.append(form.data());
  }
  return {.equations = equations, .congruences = to_int64(congruences)};
}

}  // namespace orthofrac
