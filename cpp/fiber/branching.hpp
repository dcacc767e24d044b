#pragma once

#include <optional>

#include "fiber/relaxation.hpp"
#include "symmetry/leader.hpp"

namespace orthofrac {

/// A node of a backtracking search for the integer solutions of linear equations in a box.
struct Branch {
  Box box;
  std::optional<Leader> leader = std::nullopt;  // to keep only leaders of orbits
  std::optional<Relaxation> relaxation = std::nullopt;
  int32_t point = -1;  // the decision being made, whose greatest value left is the upper bound
};

/// For a branch that has a leader.
inline void write_branch(const Branch& branch, Writer& out) {
  for (size_t j = 0; j < branch.box.variables(); ++j) {
    out.put(branch.box.lower()[j], branch.box.upper()[j]);
  }
  out.put(static_cast<size_t>(branch.point + 1));
  if (branch.leader) branch.leader->write(out);
}

/// A branch below `root`, from what it wrote. Nothing if it holds no solution.
inline std::optional<Branch> read_branch(const std::string& bytes, const Branch& root,
                                         const Propagator& propagator, Trail& trail) {
  Reader in(bytes);
  Branch branch = root;
  Box& box = branch.box;
  for (size_t j = 0; j < box.variables(); ++j) {
    box.lower()[j] = std::max(box.lower()[j], in.get<int32_t>());
    box.upper()[j] = std::min(box.upper()[j], in.get<int32_t>());
    Reader::require(box.lower()[j] <= box.upper()[j]);
  }
  branch.point = static_cast<int32_t>(in.below(box.variables() + 1)) - 1;
  Reader::require(branch.leader.emplace(trail.read(in)).depth() > 0 || branch.point < 0);
  if (!propagator.propagate_all(box)) return std::nullopt;
  if (branch.relaxation && !branch.relaxation->admits(box)) return std::nullopt;
  return branch;
}

/// Takes one step from a branch whose box has passed the propagator. Gives the open decision its
/// greatest value, and calls `push` with the branch that holds its other values and then with the
/// one that follows. Returns the box instead if it has become a solution.
///
/// `choose(box)` names an open variable, or -1. `refuted(box)` may prune.
template <class Choose, class Refuted, class Push>
std::optional<Box> step(Branch branch, const Propagator& propagator, Choose choose, Refuted refuted,
                        Push push) {
  Box& box = branch.box;
  if (const int32_t point = branch.point; point >= 0) {
    const int32_t value = box.upper()[point];
    if (value > box.lower()[point]) {
      Branch rest = branch;
      --rest.box.upper()[point];
      push(std::move(rest));
    }
    box.lower()[point] = value;
    if (!propagator.propagate(box, point) || refuted(box)) return std::nullopt;
    if (branch.leader) {
      branch.leader->choose(value);
      const Leader::Outcome outcome = branch.leader->tighten(box.lower(), box.upper());
      if (outcome == Leader::Outcome::kRefuted) return std::nullopt;
      if (outcome == Leader::Outcome::kTightened && !propagator.propagate_all(box)) {
        return std::nullopt;
      }
    }
    if (branch.relaxation && !branch.relaxation->admits(box)) return std::nullopt;
  }
  branch.point = choose(box);
  if (branch.point < 0) return refuted(box) ? std::nullopt : std::optional(std::move(box));
  if (branch.leader) branch.leader->branch_on(static_cast<Point>(branch.point));
  push(std::move(branch));
  return std::nullopt;
}

/// The same, with the propagator's choice of variable and no further pruning.
template <class Push>
std::optional<Box> step(Branch branch, const Propagator& propagator, Push push) {
  return step(
      std::move(branch), propagator, [&](const Box& box) { return propagator.choose(box); },
      [](const Box&) { return false; }, push);
}

}  // namespace orthofrac
