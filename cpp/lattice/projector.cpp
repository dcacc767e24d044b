#include "lattice/projector.hpp"

#include <optional>

namespace orthofrac {
namespace {

template <uint64_t kPrime>
uint64_t inverse(uint64_t value) {
  uint64_t result = 1;
  for (uint64_t exponent = kPrime - 2; exponent != 0; exponent >>= 1) {
    if ((exponent & 1) != 0) result = result * value % kPrime;
    value = value * value % kPrime;
  }
  return result;
}

/// Products are summed in two halves, so that the loop vectorises and reduces only once.
template <uint64_t kPrime>
uint64_t dot_modulo(const uint32_t* a, const uint32_t* b, size_t length) {
  uint64_t low = 0;
  uint64_t high = 0;
  for (size_t j = 0; j < length; ++j) {
    const uint64_t product = uint64_t{a[j]} * b[j];
    low += product & 0xffffffff;
    high += product >> 32;
  }
  return (((high % kPrime) << 32) + low) % kPrime;
}

/// Gram-Schmidt modulo the prime. Fails if it meets a vector of length zero.
template <uint64_t kPrime>
std::optional<Matrix<uint32_t>> projector(const IntMatrix& basis, Control& control) {
  const size_t n = basis.columns();
  const size_t rank = basis.rows();
  Matrix<uint32_t> duals(rank, n);  // the orthogonal vectors over their squared lengths
  Matrix<uint32_t> by_column(n, rank);
  Matrix<uint32_t> duals_by_column(n, rank);
  std::vector<uint32_t> vector(n);
  std::vector<uint32_t> parts(rank);
  constexpr auto kSigned = static_cast<int64_t>(kPrime);
  for (size_t i = 0; i < rank; ++i) {
    control.check();
    for (size_t j = 0; j < n; ++j) vector[j] = ((basis[i][j] % kSigned) + kSigned) % kSigned;
    for (size_t k = 0; k < i; ++k) parts[k] = dot_modulo<kPrime>(vector.data(), duals[k], n);
    for (size_t j = 0; j < n; ++j) {
      vector[j] = (vector[j] + kPrime - dot_modulo<kPrime>(parts.data(), by_column[j], i)) % kPrime;
    }
    const uint64_t length = dot_modulo<kPrime>(vector.data(), vector.data(), n);
    if (length == 0) return std::nullopt;
    const uint64_t scale = inverse<kPrime>(length);
    for (size_t j = 0; j < n; ++j) {
      by_column[j][i] = vector[j];
      duals[i][j] = duals_by_column[j][i] = vector[j] * scale % kPrime;
    }
  }
  Matrix<uint32_t> result(n, n);
  for (size_t i = 0; i < n; ++i) {
    control.check();
    for (size_t j = 0; j <= i; ++j) {
      result[i][j] = result[j][i] = dot_modulo<kPrime>(by_column[i], duals_by_column[j], rank);
    }
  }
  return result;
}

}  // namespace

Matrix<uint32_t> modular_projector(const IntMatrix& basis, Control& control) {
  if (auto result = projector<2147483647>(basis, control)) return std::move(*result);
  if (auto result = projector<2147483629>(basis, control)) return std::move(*result);
  return {basis.columns(), basis.columns()};  // invariant too, though it tells nothing apart
}

}  // namespace orthofrac
