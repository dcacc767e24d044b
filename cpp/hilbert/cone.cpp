#include "hilbert/cone.hpp"

#include <numeric>

#include "base/columns.hpp"
#include "lattice/kernel.hpp"
#include "lattice/reduction.hpp"

namespace orthofrac {
namespace {

IntMatrix machine_basis(const System& system, Control& control) {
  try {
    if (!system.lattice) return kernel<int64_t>(system.equations, system.upper, control);
  } catch (const Overflow&) {
    control.check();
  }
  const Matrix<BigInt> basis = solution_lattice(system, control);
  return stored<int64_t>(shortened(basis, basis.rows(), leading_columns(basis.columns()), control));
}

}  // namespace

Matrix<BigInt> solution_lattice(const System& system, Control& control) {
  if (!system.lattice) return kernel<BigInt>(system.equations, system.upper, control);
  Matrix<BigInt> basis = converted<BigInt>(*system.lattice);
  for (size_t j = 0; j < system.columns(); ++j) {
    if (system.upper[j] == 0) split_off(basis, j);
  }
  return basis;
}

Cone::Cone(System given, Control& control)
    : system(std::move(given)),
      basis(machine_basis(system, control)),
      per_step(columns(), -1),
      max_degree(system.max_degree) {
  IntVector steps(basis.rows());
  for (size_t i = 0; i < basis.rows(); ++i) {
    for (size_t j = 0; j < system.counted; ++j) steps[i] = add_product(steps[i], 1, basis[i][j]);
    degree_step = std::gcd(degree_step, steps[i]);
  }
  if (degree_step == 0) {
    max_degree = 0;
    return;
  }
  for (int64_t& degree : steps) degree /= degree_step;
  const auto lead = std::ranges::find_if(steps, [](int64_t s) { return s != 0; }) - steps.begin();

  BigInt limit = max_degree;
  BigInt total = 0;
  int64_t determined = 0;
  for (size_t j = 0; j < columns(); ++j) {
    if (j < system.counted) total += system.upper[j];
    const int64_t ratio = basis[lead][j] / steps[lead];
    bool proportional = ratio >= 0;
    for (size_t i = 0; i < basis.rows() && proportional; ++i) {
      proportional = basis[i][j] == add_product(0, ratio, steps[i]);
    }
    if (!proportional) continue;
    if (ratio > 0 && system.upper[j] != kUnbounded) {
      limit = std::min(limit, BigInt(system.upper[j] / ratio) * degree_step);
    }
    // The other columns must keep a share of the degree, or they would not order the vectors.
    if (j < system.counted && ratio >= degree_step - determined) continue;
    if (j < system.counted) determined += ratio;
    per_step[j] = ratio;
  }
  max_degree = std::min(limit, total).to_int64();
}

}  // namespace orthofrac
