#pragma once

#include "base/matrix.hpp"

namespace orthofrac {

/// Euler's function: the degree of the cyclotomic polynomial.
int64_t totient(int64_t order);

/// Row h holds the coefficients of x^h modulo the cyclotomic polynomial, constant first.
IntMatrix cyclotomic_remainders(int64_t order);

}  // namespace orthofrac
