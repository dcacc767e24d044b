#pragma once

#include "base/control.hpp"
#include "symmetry/stabiliser_tree.hpp"

namespace orthofrac {

/// What the threads of a growth share. A *literal* is a point on one side of a move: 2p for the
/// positive side, and 2p + 1 for the negative one.
struct GrowthRules {
  /// The `equations` must force the sum 0, and `group` must keep their solutions. Throws Overflow
  /// if a coefficient is large.
  GrowthRules(const IntMatrix& equations, const Group& group, Control& control);

  struct Term {
    uint32_t row;
    int32_t coefficient;
  };

  size_t literals;
  size_t words;  // of a set of them
  /// 1 for the points that an equation holds at zero.
  IntVector absent;
  /// The equations on the other points, and short combinations and images of them. The shorter a
  /// row, the fewer the children of a node.
  IntMatrix rows;
  /// Some of them, which imply the others.
  IntMatrix independent;
  StabiliserTree on_points;
  StabiliserTree on_literals;
  std::vector<std::vector<Term>> terms;  // for each literal
  /// Row 2r has the literals that raise row r, and row 2r + 1 those that lower it.
  Matrix<uint64_t> menders;
  std::vector<uint32_t> rows_of_one_sign;
  /// The rows of a family are 0/1, with disjoint supports.
  std::vector<std::vector<uint32_t>> families;
};

/// The group on the literals, with the exchange of the two sides.
Group with_both_sides(const Group& group);

inline uint64_t literal_bit(size_t literal) { return uint64_t{1} << (literal % 64); }

}  // namespace orthofrac
