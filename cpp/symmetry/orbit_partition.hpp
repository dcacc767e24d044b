#pragma once

#include <numeric>

#include "symmetry/group.hpp"

namespace orthofrac {

/// The orbits of a growing list of permutations. Each is named by its least point.
class OrbitPartition {
 public:
  explicit OrbitPartition(size_t degree) : parent_(degree) {
    std::iota(parent_.begin(), parent_.end(), Point{0});
  }

  void add(const Permutation& g) {
    for (size_t p = 0; p < parent_.size(); ++p) join(p, g[p]);
  }

  void join(size_t p, size_t q) {
    const Point a = root(p);
    const Point b = root(q);
    parent_[std::max(a, b)] = std::min(a, b);
  }

  Point root(size_t p) {
    while (parent_[p] != p) p = parent_[p] = parent_[parent_[p]];
    return static_cast<Point>(p);
  }

  size_t orbit_size(size_t point) {
    size_t size = 0;
    for (size_t p = 0; p < parent_.size(); ++p) size += static_cast<size_t>(root(p) == root(point));
    return size;
  }

 private:
  std::vector<Point> parent_;
};

inline OrbitPartition point_orbits(const Group& group) {
  OrbitPartition orbits(group.degree());
  for (size_t level = 0; level < group.depth(); ++level) {
    const Matrix<Point>& elements = group.transversal(level).elements;
    for (size_t i = 1; i < elements.rows(); ++i) orbits.add({elements[i], elements[i + 1]});
  }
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
