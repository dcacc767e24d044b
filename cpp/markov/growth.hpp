#pragma once

#include <array>

#include "markov/closure_index.hpp"
#include "markov/growth_rules.hpp"
#include "markov/support_program.hpp"

namespace orthofrac {

/// One thread's way through the tree that grows a move from nothing, a literal at a time.
///
/// A row on which the two sides differ needs another literal that mends it, and each such is a
/// child. Every fiber that the known moves do not connect has an image with a leaf between two
/// parts. docs/proofs.md has the argument.
class Grower {
 public:
  /// For each step from the root, which child.
  using Path = std::vector<uint16_t>;
  enum class Outcome : uint8_t { kDead, kCut, kLeaf, kOpen };

  /// The most literals on a side, so that an entry fits in a byte.
  static constexpr int kMostDegree = 120;

  /// Nodes that need more than `degree` literals on a side are cut. No literal comes more than
  /// `most` times.
  Grower(const GrowthRules& rules, const ClosureIndex& index, int degree, int64_t most,
         const Kernels& kernels);

  /// Goes to a node. That is quick from its parent, or from a descendant of that.
  Outcome visit(const Path& path);
  size_t children() const { return frames_[depth_].children.size(); }
  /// How often the node has each literal.
  std::span<const uint8_t> counts() const { return counts_; }

 private:
  /// A literal and a count. With the path to it, no vector that is still sought has an image of it.
  struct Finished {
    Point literal;
    uint8_t count;
  };
  struct Frame {
    uint16_t child = 0;  // of the frame before
    Point literal = 0;
    uint8_t count = 0;
    const Transversal* transversal = nullptr;  // null where the stabiliser fixes the literal
    std::vector<Finished> earlier;             // the orbits of the elder siblings
    StabiliserTree::Link link;                 // the stabiliser of the literals so far
    Outcome outcome = Outcome::kOpen;
    std::vector<uint64_t> offered;  // the parent's open literals, less the `earlier`
    std::vector<uint64_t> open;     // the literals that may be added
    std::vector<uint64_t> reached;  // those of the two sides' fibers
    std::vector<Point> children;
  };

  void push(uint16_t child);
  void pop();
  void count_in(Point literal, int step);
  Outcome judge(Frame& frame);
  bool close_sides(Frame& frame);
  void stabilise(Frame& frame) const;
  bool bar_images(size_t level, size_t factors);
  bool propagate(Frame& frame) const;
  int least_degree() const;
  const uint64_t* menders_of(size_t row) const;
  bool choose_row(Frame& frame);
  bool choose_combination(Frame& frame, int fewer_than);
  bool lies_above_a_vector() const;
  void list_children(Frame& frame, const uint64_t* candidates);

  const GrowthRules& rules_;
  const ClosureIndex& index_;
  int degree_;
  int64_t most_;
  SupportProgram program_;
  std::vector<Frame> frames_;
  size_t depth_ = 0;
  std::vector<uint8_t> counts_;
  std::vector<uint64_t> support_;
  std::array<std::vector<Point>, 2> sides_;
  std::array<std::vector<size_t>, 2> depths_;  // at which those points came
  std::vector<int32_t> defects_;
  ClosureIndex::Scratch scratch_;
  std::vector<const Point*> factors_;
  int effort_ = 0;
  std::vector<uint64_t> settled_;
  std::vector<uint8_t> marked_;  // for each literal; all 0 between uses
  std::vector<std::pair<int64_t, Point>> ranked_;
};

}  // namespace orthofrac
