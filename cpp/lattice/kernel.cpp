#include "lattice/kernel.hpp"

namespace orthofrac {
namespace {

template <class Z>
bool solves_in(const IntMatrix& equations, const IntMatrix& vectors, Control& control) {
  std::vector<size_t> support;
  for (size_t e = 0; e < equations.rows(); ++e) {
    control.check();
    support.clear();
    for (size_t j = 0; j < equations.columns(); ++j) {
      if (equations[e][j] != 0) support.push_back(j);
    }
    for (size_t i = 0; i < vectors.rows(); ++i) {
      Z value = 0;
      for (const size_t j : support) {
        if (vectors[i][j] != 0) value = add_product(value, Z{equations[e][j]}, Z{vectors[i][j]});
      }
      if (value != 0) return false;
    }
  }
  return true;
}

}  // namespace

Matrix<BigInt> exact_kernel(const IntMatrix& equations, std::span<const int64_t> upper,
                            Control& control) {
  try {
    return converted<BigInt>(kernel<int64_t>(equations, upper, control));
  } catch (const Overflow&) {
    return kernel<BigInt>(equations, upper, control);
  }
}

bool solves(const IntMatrix& equations, const IntMatrix& vectors, Control& control) {
  try {
    return solves_in<int64_t>(equations, vectors, control);
  } catch (const Overflow&) {
    return solves_in<BigInt>(equations, vectors, control);
  }
}

}  // namespace orthofrac
