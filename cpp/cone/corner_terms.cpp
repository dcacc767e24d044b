#include "cone/corner_terms.hpp"

#include <numeric>
#include <utility>

#include "base/integers.hpp"

namespace orthofrac {
namespace {

constexpr int32_t kMostCharacters = 1 << 16;

}  // namespace

/// Each row of the tableau adds cosets of the group so far, until a multiple of it lies in that.
void Characters::list(const Tableau& corner) {
  const size_t width = corner.dimension() + 1;
  const int32_t size = corner.denominator();
  if (size > kMostCharacters) throw TooLarge("a corner of the polytope has too many characters");
  rows_.reset(0, width);
  rows_.append();
  generator_.resize(width);
  const auto add = [&](int32_t* result, const int32_t* a, const int32_t* b) {
    for (size_t j = 0; j < width; ++j) result[j] = a[j] + b[j] - (a[j] + b[j] >= size ? size : 0);
  };
  int32_t common = size;
  for (size_t row = 0; std::cmp_less(rows_.rows(), size); ++row) {
    for (size_t j = 0; j < width; ++j) {
      generator_[j] = corner.at(row, j) % size;
      generator_[j] += generator_[j] < 0 ? size : 0;
      if (common > 1 && generator_[j] % common != 0) common = std::gcd(common, generator_[j]);
    }
    const size_t known = rows_.rows();
    const auto is_known = [&] {
      for (size_t i = 0; i < known; ++i) {
        if (std::ranges::equal(multiple_, rows_.row(i))) return true;
      }
      return false;
    };
    for (multiple_ = generator_; !is_known();
         add(multiple_.data(), multiple_.data(), generator_.data())) {
      for (size_t i = 0; i < known; ++i) {
        int32_t* fresh = rows_.append();
        add(fresh, rows_[i], multiple_.data());
      }
    }
  }
  modulus_ = size / common;
  if (common == 1) return;
  for (int32_t& entry : rows_.entries()) entry /= common;
}

CornerTerms::CornerTerms(const PrimeField& field, uint64_t order, size_t dimension,
                         size_t variables)
    : field_(field),
      order_(order),
      root_(field.root(order)),
      dimension_(dimension),
      reciprocals_(1),
      powers_(dimension + 1, dimension + 1),
      inverses_(dimension + 1),
      logarithm_(dimension + 1),
      series_(dimension + 1) {
  Random random(0);
  for (size_t j = 0; j < variables; ++j) line_.push_back(static_cast<int64_t>(random.next() >> 4));
  for (size_t m = 1; m <= dimension + 3; ++m) reciprocals_.push_back(field.inverse(field.of(m)));
}

/// The derivative f of the logarithm has f' = f + f^2. For w = 1, f + 1 / x has a like equation.
const Matrix<uint64_t>& CornerTerms::table_of(int32_t modulus) {
  const auto [place, is_new] = tables_.try_emplace(modulus);
  Matrix<uint64_t>& table = place->second;
  if (!is_new) return table;
  const PrimeField& field = field_;
  table = {static_cast<size_t>(modulus), dimension_ + 2};
  const uint64_t step = field.power(root_, order_ / modulus);
  uint64_t root = field.one();
  for (size_t a = 0; a < table.rows(); ++a, root = field.times(root, step)) {
    table[a][0] = field.inverse(field.minus(field.one(), root));
    uint64_t* f = table[a] + 1;
    f[0] = a == 0 ? field.minus(0, reciprocals_[2]) : field.times(root, table[a][0]);
    for (size_t m = 0; m < dimension_; ++m) {
      Uint128 square = 0;
      for (size_t i = 0; i <= m; ++i) square += Uint128{f[i]} * f[m - i];
      f[m + 1] =
          field.times(field.plus(f[m], field.reduced(square)), reciprocals_[m + (a == 0 ? 3 : 1)]);
    }
  }
  return table;
}

/// The slopes are all taken times the denominator, which changes no constant term.
void CornerTerms::measure(const Tableau& corner) {
  const PrimeField& field = field_;
  const auto along = [&](int32_t variable) {
    return Int128{static_cast<size_t>(variable) < line_.size() ? line_[variable] : 0};
  };
  for (size_t j = 0; j <= dimension_; ++j) {
    Int128 slope = j == 0 ? 0 : along(corner.nonbasic(j)) * corner.denominator();
    for (size_t row = 0; row < corner.height(); ++row)
      slope += along(corner.basic(row)) * corner.at(row, j);
    powers_[0][j] = field.one();
    series_[j] = field.of(slope);
  }
  for (size_t m = 1; m <= dimension_; ++m) {
    for (size_t j = 0; j <= dimension_; ++j)
      powers_[m][j] = field.times(powers_[m - 1][j], series_[j]);
  }
  // One inversion serves them all.
  series_[0] = field.of(-corner.denominator());
  uint64_t product = field.one();
  for (size_t j = 0; j <= dimension_; ++j) {
    inverses_[j] = product;
    product = field.times(product, series_[j]);
  }
  if (product == 0) throw TooLarge("the line of the series is square to an edge");
  product = field.minus(0, field.inverse(product));
  for (size_t j = dimension_ + 1; j-- > 0;) {
    inverses_[j] = field.times(inverses_[j], product);
    product = field.times(product, series_[j]);
  }
}

void CornerTerms::add(const Tableau& corner, const Characters& characters, Waves& waves) {
  const PrimeField field = field_;
  const int32_t modulus = characters.modulus();
  const Matrix<uint64_t>& table = table_of(modulus);
  measure(corner);
  for (size_t c = 0; c < characters.rows().rows(); ++c) {
    const int32_t* exponents = characters.rows()[c];
    const size_t pole = std::count(exponents + 1, exponents + 1 + dimension_, 0);
    series_[0] = inverses_[0];
    for (size_t j = 1; j <= dimension_; ++j)
      series_[0] =
          field.times(series_[0], exponents[j] == 0 ? inverses_[j] : table[exponents[j]][0]);
    for (size_t m = 1; m <= pole; ++m) {
      Uint128 sum = 0;
      for (size_t j = 1; j <= dimension_; ++j)
        sum += Uint128{table[exponents[j]][m]} * powers_[m][j];
      logarithm_[m] = field.reduced(sum);
      sum = 0;
      for (size_t r = 1; r <= m; ++r) sum += Uint128{logarithm_[r]} * series_[m - r];
      series_[m] = field.times(field.reduced(sum), reciprocals_[m]);
    }
    const int32_t common = std::gcd(exponents[0], modulus);
    std::vector<uint64_t>& wave = waves[{exponents[0] / common, modulus / common}];
    wave.resize(dimension_ + 1);
    for (size_t i = 0; i <= pole; ++i)
      wave[i] = field.plus(wave[i], field.times(series_[pole - i], powers_[i][0]));
  }
}

}  // namespace orthofrac
