#include "cone/covering_time.hpp"

#include <cmath>

#include "cone/parallelepiped.hpp"

namespace orthofrac {
namespace {

constexpr int kProbes = 12;
constexpr double kSecondsASimplex = 5e-6;
constexpr double kSecondsAPoint = 8e-8;
/// Each division leaves less than that for even points would, as a cone's points are not even.
constexpr double kLuck = 0.65;
/// A smaller simplex is listed in the time that a search for a low point takes.
constexpr double kLeastDivided = 8000;

/// The part of the volume that the lowest of so many evenly spread points leaves.
double share_left(double volume, size_t dimension) {
  double factorial = 1;
  for (size_t i = 2; i <= dimension; ++i) factorial *= static_cast<double>(i);
  return std::pow(factorial / volume, 1 / static_cast<double>(dimension));
}

double simplex_time(double volume, size_t dimension) {
  const auto parts = static_cast<double>(dimension);
  if (dimension < 2 || !std::isfinite(volume) || !is_worth_dividing(volume, dimension))
    return kSecondsASimplex + (kSecondsAPoint * volume);
  return (kSecondsAPoint * kLeastDivided / 4) +
         (parts * simplex_time(volume * share_left(volume, dimension) / parts, dimension) * kLuck);
}

}  // namespace

bool is_worth_dividing(double volume, size_t dimension) {
  return volume > kLeastDivided && share_left(volume, dimension) < 1.3;
}

double covering_time(const Faces& faces, Control& control) {
  const size_t whole = faces.dimension();
  const std::vector<uint8_t> every(faces.vectors().columns(), 1);
  Random random(0);
  double total = 0;
  for (int probe = 0; probe < kProbes; ++probe) {
    control.check();
    IntMatrix vertices(0, faces.rays().columns());
    Face face = faces.within(every.data());
    double ways = 1;
    for (size_t dimension = whole; dimension > 0; --dimension) {
      const size_t apex = members(face)[0];
      vertices.append(faces.rays()[apex]);
      const std::vector<Face> facets = faces.facets_without(face, dimension, apex);
      ways *= static_cast<double>(facets.size());
      face = facets[random.below(facets.size())];
    }
    total += ways * simplex_time(Parallelepiped(vertices).volume().to_double(), whole);
  }
  return total / kProbes;
}

}  // namespace orthofrac
