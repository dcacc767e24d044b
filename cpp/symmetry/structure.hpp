#pragma once

#include <compare>

#include "symmetry/fraction.hpp"

namespace orthofrac {

/// A coloured graph whose automorphisms are a problem's group. Its vertices are the factors, then
/// each factor's levels, then "marks" that stand for the conditions which break the symmetry.
/// The factors and levels must determine where each mark goes.
class Structure {
 public:
  struct Edge {
    int64_t from;
    int64_t to;
    int64_t colour;
    auto operator<=>(const Edge&) const = default;
  };

  /// `marks` has the colour of each mark. An edge is given once, in either direction.
  Structure(IntVector levels, const IntVector& marks, const std::vector<Edge>& edges);

  /// The structure of a design of the first `placed` factors: no symmetry exchanges them with the
  /// rest. With `next`, the following factor is kept in place too. Where there are no marks, any
  /// further factors are left out.
  Structure stage(size_t placed, bool next) const;

  size_t factors() const { return levels_.size(); }
  size_t vertices() const { return colours_.size(); }
  const IntVector& levels() const { return levels_; }
  /// The vertex of a factor's level 0.
  size_t first_level(size_t factor) const { return first_levels_[factor]; }
  bool plain() const { return vertices() == first_levels_.back(); }
  const std::vector<uint64_t>& colours() const { return colours_; }
  /// Sorted, in both directions, and without those between a factor and its levels.
  const std::vector<Edge>& edges() const { return edges_; }

 private:
  IntVector levels_;
  std::vector<size_t> first_levels_;
  std::vector<uint64_t> colours_;
  std::vector<Edge> edges_;
};

}  // namespace orthofrac
