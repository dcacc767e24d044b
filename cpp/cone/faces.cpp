#include "cone/faces.hpp"

#include "base/columns.hpp"
#include "lattice/kernel.hpp"

namespace orthofrac {

Faces::Faces(const IntMatrix& basis, const Matrix<BigInt>& rays)
    : rays_(0, basis.rows()),
      vectors_(0, basis.columns()),
      on_column_(basis.columns(), words_of(rays.rows())) {
  const IntMatrix forms = transposed(basis);
  std::vector<std::tuple<BigInt, IntVector, size_t>> order;
  for (size_t i = 0; i < rays.rows(); ++i) {
    auto& [degree, vector, number] = order.emplace_back(0, forms.rows(), i);
    for (size_t j = 0; j < forms.rows(); ++j) {
      vector[j] = stored<int64_t>(inner_product(rays[i], forms[j], forms.columns()));
      degree += vector[j];
    }
  }
  std::ranges::sort(order);
  for (const auto& [degree, vector, number] : order) {
    for (size_t j = 0; j < vector.size(); ++j) {
      if (vector[j] == 0) insert(on_column_[j], rays_.rows());
    }
    vectors_.append(vector.data());
    std::ranges::transform(rays.row(number), rays_.append(),
                           [](const BigInt& x) { return stored<int64_t>(x); });
  }
}

size_t Faces::dimension() const {
  Matrix<BigInt> forms = identity<BigInt>(rays_.columns());
  for (size_t i = 0; i < rays_.rows(); ++i) split_off_at(forms, rays_[i]);
  return rays_.columns() - forms.rows();
}

Face Faces::within(const uint8_t* support) const {
  Face face(words());
  for (size_t i = 0; i < rays_.rows(); ++i) insert(face.data(), i);
  for (size_t j = 0; j < on_column_.rows(); ++j) {
    if (support[j] == 0) intersect(face.data(), face.data(), on_column_[j], words());
  }
  return face;
}

std::vector<uint8_t> Faces::support(const Face& face) const {
  std::vector<uint8_t> support(on_column_.rows());
  for (size_t j = 0; j < support.size(); ++j)
    support[j] = is_subset(face.data(), on_column_[j], words()) ? 0 : 1;
  return support;
}

/// The facets are the greatest of the face's proper parts that lie on a column.
std::vector<Face> Faces::facets_without(const Face& face, size_t dimension, size_t apex) const {
  const size_t size = count_common(face.data(), face.data(), words());
  std::vector<std::pair<size_t, size_t>> parts;
  for (size_t j = 0; j < on_column_.rows(); ++j) {
    const size_t count = count_common(face.data(), on_column_[j], words());
    if (count < size && count + 1 >= dimension) parts.emplace_back(size - count, j);
  }
  std::ranges::sort(parts);
  std::vector<Face> facets;
  Face part(words());
  for (size_t i = 0; i < parts.size(); ++i) {
    if (has(on_column_[parts[i].second], apex)) continue;
    intersect(part.data(), face.data(), on_column_[parts[i].second], words());
    const auto holds = [&](const auto& other) {
      return is_subset(part.data(), on_column_[other.second], words());
    };
    if (std::ranges::none_of(std::span(parts).first(i), holds)) facets.push_back(part);
  }
  return facets;
}

bool Faces::is_next_to(size_t ray, const Face& face, size_t dimension) const {
  const size_t d = rays_.columns();
  Matrix<BigInt> forms = identity<BigInt>(d);
  for (const size_t i : members(face)) {
    if (forms.rows() + dimension == d) break;
    split_off_at(forms, rays_[i]);
  }
  return inner_product(split_off_at(forms, rays_[ray]).data(), rays_[ray], d) == 1;
}

}  // namespace orthofrac
