#pragma once

#include <map>

#include "base/prime_field.hpp"
#include "lattice/tableau.hpp"

namespace orthofrac {

/// The characters that tell the whole points of a corner from the others: the sums of the tableau's
/// rows, modulo its denominator. They are the points of the dual cone's parallelepiped.
class Characters {
 public:
  /// Throws TooLarge if they are too many.
  void list(const Tableau& corner);

  /// One a row. Entry j is the exponent of a root of unity of order `modulus`: for the size at 0,
  /// and then for each variable that is 0 at the corner.
  const Matrix<int32_t>& rows() const { return rows_; }
  int32_t modulus() const { return modulus_; }

 private:
  Matrix<int32_t> rows_;
  int32_t modulus_ = 1;
  std::vector<int32_t> generator_;
  std::vector<int32_t> multiple_;
};

/// A function of the size N, modulo a prime: the sum of some roots of unity to the power N, each
/// times a polynomial in N. The key is the root's place on the circle, as a fraction in lowest
/// terms; the value has the coefficient of each N^i / i!.
using Waves = std::map<std::pair<int32_t, int32_t>, std::vector<uint64_t>>;

/// Adds up what the corners give to the count (Brion). A corner's generating function has a pole at
/// 1, and gives its constant term along a line there. docs/proofs.md has the formula.
class CornerTerms {
 public:
  /// Every modulus must divide `order`, and the field have a root of that.
  CornerTerms(const PrimeField& field, uint64_t order, size_t dimension, size_t variables);

  void add(const Tableau& corner, const Characters& characters, Waves& waves);

 private:
  const Matrix<uint64_t>& table_of(int32_t modulus);
  void measure(const Tableau& corner);

  PrimeField field_;
  uint64_t order_;
  uint64_t root_;
  size_t dimension_;
  IntVector line_;
  std::vector<uint64_t> reciprocals_;
  /// By modulus. A root w has a row: 1 / (1 - w), and then the series of the logarithmic derivative
  /// of 1 / (1 - w e^x), without its pole.
  std::map<int32_t, Matrix<uint64_t>> tables_;
  Matrix<uint64_t> powers_;         // of the line's slope along each column
  std::vector<uint64_t> inverses_;  // -1 over each slope; at 0, 1 over the denominator
  std::vector<uint64_t> logarithm_;
  std::vector<uint64_t> series_;
};

}  // namespace orthofrac
