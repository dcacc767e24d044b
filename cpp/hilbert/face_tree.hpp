#pragma once

#include <set>

#include "base/support.hpp"
#include "base/tree_search.hpp"
#include "hilbert/cone.hpp"
#include "lattice/tableau.hpp"
#include "symmetry/greatest_image.hpp"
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

  void work(Run& run, Deadline pause);
  bool idle() const { return search_.idle(); }

  /// As for a TaskPool. The faces reached travel with the nodes, except into a loan.
  bool lend(const Loan& loan) { return search_.lend(loan); }
  void write(Writer& out, uint64_t loan) const;
  void read(Reader& in, uint64_t loan, Run& run);
  /// For a new tree that is not read.
  void open_root();

  /// One face of each orbit reached, as the columns that are not zero on it.
  const std::set<Support>& faces() const { return faces_; }

 private:
  struct Node {
    Support zero = 0;
    Support positive = 0;
    std::vector<Support> clauses;  // those that the zeros do not meet yet
    Tableau tableau;
    Leader leader;
  };

  using Task = Packable<Node>;

  bool settle(Node& node, Support zero, Support positive) const;
  bool break_symmetry(const Node& node, Support zero, Support& positive) const;
  Support closure(const Node& node) const;
  void add_face(Support face, Run& run);
  void expand(Node node, std::vector<Task>& stack, Run& run);
  void unpack(const std::string& bytes, std::vector<Task>& stack);

  size_t columns_;
  Node root_;
  GreatestImage greatest_;
  Trail trail_;
  TreeSearch<Task> search_;
  std::mutex mutex_;
  std::set<Support> met_;  // a recent few, as they were reached
  std::set<Support> faces_;
};

}  // namespace orthofrac
