#pragma once

#include "base/support.hpp"
#include "base/tree_search.hpp"
#include "hilbert/cone.hpp"
#include "lattice/tableau.hpp"
#include "symmetry/leader.hpp"

namespace orthofrac {

/// Finds faces of a cone that hold, up to symmetry, every irreducible solution apart from some
/// given 0/1 solutions.
///
/// Any other irreducible solution is zero somewhere on each given support, or it would contain
/// that solution. So each support is a clause, and the search branches on "zero or positive" at
/// one column after another, with unit propagation, an exact linear program and symmetry breaking,
/// until the zeros meet every clause.
class FaceTree {
 public:
  /// `clauses` must be closed under `group`.
  FaceTree(const Cone& cone, const Group& group, std::vector<Support> clauses, Run& run);

  bool advance(Run& run, Deadline pause);

  /// The columns that are not zero on each face reached. There may be repeats.
  const std::vector<Support>& faces() const { return faces_; }
  uint64_t visited() const { return search_.visited(); }

 private:
  struct Node {
    Support zero = 0;
    Support positive = 0;
    std::vector<Support> clauses;  // those that the zeros do not meet yet
    Tableau tableau;
    Leader leader;
  };

  bool settle(Node& node, Support zero, Support positive) const;
  bool break_symmetry(const Node& node, Support zero, Support& positive) const;
  Support closure(const Node& node) const;
  void expand(Node node, std::vector<Node>& stack);

  size_t columns_;
  TreeSearch<Node> search_;
  std::mutex mutex_;
  std::vector<Support> faces_;
};

}  // namespace orthofrac
