#pragma once

#include "base/control.hpp"
#include "fiber/branching.hpp"

namespace orthofrac {

enum class Searched : uint8_t { kWhole, kStopped, kGaveUp };

/// Calls `found(solution)` for the solutions in a box, until it returns false or `steps` run out.
/// `steps` is reduced by those taken. A long search needs a `control`.
template <class Found>
Searched bounded_search(Box box, const Propagator& propagator, int64_t& steps, Found found,
                        Control* control = nullptr) {
  std::vector<Branch> stack;
  if (propagator.propagate_all(box)) stack.push_back({.box = std::move(box)});
  while (!stack.empty()) {
    if (steps-- <= 0) return Searched::kGaveUp;
    if (control != nullptr && steps % 256 == 0) control->check();
    Branch branch = std::move(stack.back());
    stack.pop_back();
    const auto solution = step(std::move(branch), propagator,
                               [&stack](Branch next) { stack.push_back(std::move(next)); });
    if (solution && !found(solution->lower())) return Searched::kStopped;
  }
  return Searched::kWhole;
}

}  // namespace orthofrac
