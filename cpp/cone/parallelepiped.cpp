#include "cone/parallelepiped.hpp"

#include "base/columns.hpp"
#include "base/random.hpp"
#include "cone/low_point.hpp"
#include "lattice/kernel.hpp"

namespace orthofrac {
namespace {

constexpr int kSampledPoints = 256;

template <class Z>
Z remainder_of(const Z& a, const Z& modulus) {
  const Z rest = a % modulus;
  return rest < 0 ? rest + modulus : rest;
}

}  // namespace

Parallelepiped::Parallelepiped(const IntMatrix& vertices) : vertices_(vertices) {
  try {
    find_generators<int64_t>();
  } catch (const Overflow&) {
    find_generators<BigInt>();
  }
}

/// The vertices are triangular in some basis of the lattice in their span. Its vectors generate.
template <class Z>
void Parallelepiped::find_generators() {
  const size_t k = vertices_.rows();
  Matrix<Z> rest = converted<Z>(transposed(vertices_));
  Matrix<Z> triangle(0, k);  // one vertex a column
  Z volume = 1;
  for (size_t i = 0; i < k; ++i) {
    triangle.append(split_off(rest, i).data());
    volume = add_product(Z{0}, volume, triangle[i][i]);
  }
  volume_ = volume;
  generators_ = {0, k};
  orders_.clear();
  std::vector<Z> point(k);
  for (size_t i = 0; i < k; ++i) {
    if (triangle[i][i] == 1) continue;
    point[i] = volume / triangle[i][i];
    for (size_t j = i; j-- > 0;) {
      const Z sum = inner_product(&point[j + 1], &triangle[j][j + 1], i - j);
      point[j] = remainder_of<Z>(-sum / triangle[j][j], volume);
    }
    std::ranges::copy(point, generators_.append());
    orders_.emplace_back(triangle[i][i]);
  }
}

/// Like an odometer. A step adds one generator, and takes back all of those before it.
void Parallelepiped::list_irreducible(Sieve<int32_t>& sieve, Control& control) const {
  const size_t k = vertices_.rows();
  const auto volume = static_cast<int32_t>(volume_.to_int64());
  Matrix<int32_t> steps(orders_.size(), k);
  IntVector orders;
  IntVector taken(k);
  for (size_t g = 0; g < steps.rows(); ++g) {
    orders.push_back(orders_[g].to_int64());
    for (size_t j = 0; j < k; ++j) {
      const int64_t entry = generators_[g][j].to_int64();
      steps[g][j] = static_cast<int32_t>(remainder_of<int64_t>(entry - taken[j], volume));
      taken[j] += (orders[g] - 1) * entry;
    }
  }
  sieve.reset(k);
  IntVector digits(orders.size());
  std::vector<int32_t> point(k);
  for (int32_t count = 1; count < volume; ++count) {
    if (count % 65536 == 0) control.check();
    size_t g = 0;
    while (++digits[g] == orders[g]) digits[g++] = 0;
    const int32_t* __restrict step = steps[g];
    int64_t degree = 0;
    for (size_t j = 0; j < k; ++j) {
      const int32_t sum = point[j] + step[j];
      degree += point[j] = sum - (volume & -static_cast<int32_t>(sum >= volume));
    }
    sieve.offer(point.data(), degree, control);
  }
  sieve.settle(control);
}

std::vector<BigInt> Parallelepiped::low_point(Control& control) const {
  const size_t k = vertices_.rows();
  Matrix<BigInt> basis(k, k);
  for (size_t j = 0; j < k; ++j) basis[j][j] = volume_;
  for (size_t g = 0; g < generators_.rows(); ++g) {
    size_t last = k - 1;
    while (generators_[g][last] == 0) --last;
    std::copy_n(generators_[g], k, basis[last]);
  }
  std::vector<BigInt> best = low_lattice_point(std::move(basis), volume_, control);
  if (!best.empty()) return best;
  // Of some random points, one that is low and divides the cone evenly.
  Random random(0);
  BigInt least = volume_ * static_cast<int64_t>(k + 1);
  std::vector<BigInt> point(k);
  for (int turn = 0; turn < kSampledPoints; ++turn) {
    for (size_t g = 0; g < generators_.rows(); ++g) {
      const auto times = turn == 0 ? int64_t{g == 0} : static_cast<int64_t>(random.next() >> 34);
      for (size_t j = 0; j < k; ++j) point[j] = (point[j] + (generators_[g][j] * times)) % volume_;
    }
    const BigInt score = std::reduce(point.begin(), point.end(), std::ranges::max(point));
    if (score == 0 || score >= least) continue;
    least = score;
    best = point;
  }
  return best;
}

void Parallelepiped::place(const int32_t* point, IntVector& result) const {
  const int64_t volume = volume_.to_int64();
  result.resize(vertices_.columns());
  for (size_t j = 0; j < result.size(); ++j) {
    Int128 sum = 0;
    for (size_t i = 0; i < vertices_.rows(); ++i) sum += Int128{point[i]} * vertices_[i][j];
    const auto narrow = static_cast<int64_t>(sum);
    result[j] = narrow == sum ? narrow / volume : stored<int64_t>(sum / volume);
  }
}

void Parallelepiped::place(const BigInt* point, IntVector& result) const {
  const IntMatrix columns = transposed(vertices_);
  result.resize(columns.rows());
  for (size_t j = 0; j < result.size(); ++j)
    result[j] = stored<int64_t>(inner_product(point, columns[j], columns.columns()) / volume_);
}

}  // namespace orthofrac
