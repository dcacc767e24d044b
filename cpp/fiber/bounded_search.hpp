#pragma once

#include "fiber/branching.hpp"

namespace orthofrac {

enum class Searched : uint8_t { kWhole, kStopped, kGaveUp };

/// Calls `found(solution)` for the solutions in a branch that has passed the propagator, until it
/// returns false or `steps` run out. `steps` is reduced by those taken.
template <class Choose, class Found>
Searched bounded_search(Branch root, const Propagator& propagator, int64_t& steps, Choose choose,
                        Found found) {
  std::vector<Branch> stack;
  stack.push_back(std::move(root));
  while (!stack.empty()) {
    if (steps-- <= 0) return Searched::kGaveUp;
    Branch branch = std::move(stack.back());
    stack.pop_back();
    const auto solution = step(
        std::move(branch), propagator, choose, [](const Box&) { return false; },
        [&stack](Branch next) { stack.push_back(std::move(next)); });
    if (solution && !found(solution->lower())) return Searched::kStopped;
  }
  return Searched::kWhole;
}

}  // namespace orthofrac
