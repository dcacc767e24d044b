#pragma once

#include "base/disjoint_sets.hpp"
#include "symmetry/group.hpp"

namespace orthofrac {

/// The orbits of a growing list of permutations. Each is named by its least point.
class OrbitPartition : public DisjointSets<Point> {
 public:
  using DisjointSets::DisjointSets;

  void add(std::span<const Point> g) {
    for (size_t p = 0; p < size(); ++p) join(p, g[p]);
  }

  size_t orbit_size(size_t point) {
    size_t count = 0;
    for (size_t p = 0; p < size(); ++p) count += static_cast<size_t>(root(p) == root(point));
    return count;
  }
};

inline OrbitPartition point_orbits(const Group& group) {
  OrbitPartition orbits(group.degree());
  for (size_t i = 0; i < group.generators().rows(); ++i) orbits.add(group.generators().row(i));
  return orbits;
}

/// For each point, the least of its orbit.
inline std::vector<Point> orbit_roots(const Group& group) {
  OrbitPartition orbits = point_orbits(group);
  std::vector<Point> roots(group.degree());
  for (size_t p = 0; p < roots.size(); ++p) roots[p] = orbits.root(p);
  return roots;
}

}  // namespace orthofrac
