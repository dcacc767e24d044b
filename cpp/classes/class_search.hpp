#pragma once

#include <functional>

#include "base/tree_search.hpp"
#include "classes/class_node.hpp"
#include "classes/greatest_extension.hpp"
#include "symmetry/canonical.hpp"

namespace orthofrac {

/// Takes the canonical form of a class and the order of its automorphism group. It is called from
/// all threads; `worker` tells them apart.
using ClassSink = std::function<void(const Fraction& design, const BigInt& order, size_t worker)>;

struct OverBudget : std::exception {};

struct ClassOptions {
  /// Work is counted in units of about a nanosecond.
  static constexpr int64_t kWorkPerStep = 20'000;

  /// Also report the classes of the first k factors, for each k from this one on. It needs a
  /// structure without marks, and the factors in their own columns.
  size_t first_reported = 0;
  /// Off, every extension comes from the general search, without level sets or the lattice. For
  /// testing one way against the other.
  bool level_sets = true;
  /// If positive, the search throws OverBudget after this many steps. On one thread that does not
  /// depend on the machine.
  uint64_t budget = 0;
  /// If set, a design of the leading factors that fails it is neither reported nor extended. It
  /// must judge isomorphic designs alike.
  std::function<bool(const Fraction&)> admit = nullptr;
};

/// Finds each isomorphism class once, by adding one factor after another, depth first.
///
/// Under a structure without marks this is canonical augmentation (McKay, "Isomorph-free
/// exhaustive generation"): an extension is kept only if the new factor is the one that its
/// canonical form would drop, so each class has one parent and nothing global is stored. With
/// marks, factors are not interchangeable enough for that, and the classes seen are remembered.
class ClassSearch {
 public:
  static constexpr const char* kStage = "extending classes";

  /// Later calls may not have more threads than this one.
  ClassSearch(const Request& request, const ClassOptions& options, ClassSink sink,
              Control& control);

  void advance(Control& control, Deadline pause);
  /// Reports a class that a borrower claimed and that is new, and opens it.
  void accept(const Claim& claim);

  /// How many designs it has extended by level sets, and not by the general search.
  uint64_t by_level_sets() const { return by_level_sets_; }
  /// How many branches of the general search it has finished on the lattice.
  uint64_t by_lattice() const { return by_lattice_; }

  // The whole state.
  TreeSearch<ClassNode>& tree() { return tree_; }
  const TreeSearch<ClassNode>& tree() const { return tree_; }
  /// With marks: the classes met, by the last factor placed.
  std::vector<std::shared_ptr<Seen>>& seen() { return seen_; }
  const std::vector<std::shared_ptr<Seen>>& seen() const { return seen_; }

 private:
  using Stack = std::vector<ClassNode>;
  struct alignas(64) Workspace {
    Labeller labeller;
    Fraction child;
    Fraction canonical;
    std::vector<size_t> ties;
    GreatestExtension greatest;
    int64_t work = 0;
  };
  class Step;

  bool is_reported(const Fraction& design) const;

  const Request& request_;
  const ClassOptions& options_;
  ClassSink sink_;
  size_t factors_;
  std::vector<CanonicalForm> forms_;  // by the last factor placed, like the next two
  std::vector<std::shared_ptr<Seen>> seen_;
  IntVector most_copies_;
  std::vector<Workspace> spaces_;
  TreeSearch<ClassNode> tree_;
  std::atomic<uint64_t> by_level_sets_ = 0;
  std::atomic<uint64_t> by_lattice_ = 0;
};

/// The whole search in one call.
void find_classes(const Request& request, const ClassOptions& options, const ClassSink& sink,
                  Control& control);

}  // namespace orthofrac
