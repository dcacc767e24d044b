#include "factorial/cyclotomic.hpp"

#include "base/integers.hpp"

namespace orthofrac {
namespace {

IntVector prime_factors(int64_t n) {
  IntVector primes;
  for (int64_t p = 2; p * p <= n; ++p) {
    if (n % p == 0) primes.push_back(p);
    while (n % p == 0) n /= p;
  }
  if (n > 1) primes.push_back(n);
  return primes;
}

/// The product of (1 - x^(order / d)) to the power Moebius(d), as a power series cut at its degree.
IntVector cyclotomic_polynomial(int64_t order) {
  const IntVector primes = prime_factors(order);
  IntVector series(totient(order) + 1);
  series[0] = 1;
  for (size_t subset = 0; subset < size_t{1} << primes.size(); ++subset) {
    auto step = static_cast<size_t>(order);
    bool divide = false;
    for (size_t i = 0; i < primes.size(); ++i) {
      if (((subset >> i) & 1) == 0) continue;
      step /= primes[i];
      divide = !divide;
    }
    if (divide) {
      for (size_t i = step; i < series.size(); ++i) series[i] += series[i - step];
    } else {
      for (size_t i = series.size(); i-- > step;) series[i] -= series[i - step];
    }
  }
  return series;
}

}  // namespace

int64_t totient(int64_t order) {
  for (const int64_t p : prime_factors(order)) order -= order / p;
  return order;
}

IntMatrix cyclotomic_remainders(int64_t order) {
  const IntVector phi = cyclotomic_polynomial(order);
  const size_t degree = phi.size() - 1;
  IntMatrix powers(order, degree);
  powers[0][0] = 1;
  for (size_t h = 1; h < powers.rows(); ++h) {
    const int64_t lead = powers[h - 1][degree - 1];
    for (size_t i = 0; i < degree; ++i) {
      powers[h][i] = add_product(i > 0 ? powers[h - 1][i - 1] : 0, -lead, phi[i]);
    }
  }
  return powers;
}

}  // namespace orthofrac
