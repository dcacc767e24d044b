#include "find/integer_program.hpp"

#include <cmath>
#include <ranges>

#include "lattice/dual_simplex.hpp"
#include "lattice/kernel.hpp"

namespace orthofrac {
namespace {

/// Whether no whole multiples of the open variables, of either sign, meet the equations.
bool misses_the_lattice(const IntMatrix& equations, IntVector left, const Box& box,
                        Control& control) {
  const size_t height = equations.rows();
  try {
    IntMatrix columns(0, height);
    for (size_t j = 0; j < box.variables(); ++j) {
      int64_t* column = columns.append();
      for (size_t e = 0; e < height; ++e) column[e] = equations[e][j];
      add_multiple<int64_t>(left.data(), -box.lower()[j], column, height);
      if (box.lower()[j] == box.upper()[j]) columns.truncate(columns.rows() - 1);
    }
    for (size_t e = 0; e < height; ++e) {
      control.check();
      const IntVector step = split_off(columns, e);
      if (!step.empty()) add_multiple(left.data(), -left[e] / step[e], step.data(), height);
      if (left[e] != 0) return true;
    }
  } catch (const Overflow&) {
    return false;
  }
  return false;
}

class BranchAndBound {
 public:
  BranchAndBound(const IntMatrix& equations, const IntVector& targets, const Box& box,
                 uint64_t seed, Control& control)
      : equations_(equations),
        targets_(targets),
        propagator_(equations, targets, box),
        random_(seed),
        program_(equations, targets, random_, control),
        control_(control) {}

  IntegerAnswer search(Box root, int64_t work) {
    if (!close_unused(root, work) || misses_the_lattice(equations_, targets_, root, control_)) {
      return {.solution = std::nullopt, .refuted = true};
    }
    const size_t n = root.variables();
    bool is_proof = true;
    for (std::vector<Box> boxes{std::move(root)}; !boxes.empty();) {
      Box box = std::move(boxes.back());
      boxes.pop_back();
      work -= static_cast<int64_t>(equations_.entries().size() + 1);
      if (!propagator_.propagate_all(box)) continue;
      for (size_t j = 0; j < n; ++j) program_.bound(j, box.lower()[j], box.upper()[j]);
      const DualSimplex::Outcome outcome = program_.solve(work);
      if (outcome == DualSimplex::Outcome::kGaveUp) return {};
      if (outcome == DualSimplex::Outcome::kInfeasible) {
        is_proof = is_proof && !narrow_by_weights(box);
      } else if (const size_t j = next_variable(box); j < n) {
        const auto below = static_cast<int32_t>(program_.value(j) - kWhole);
        boxes.push_back(box);
        boxes.back().upper()[j] = below;
        box.lower()[j] = below + 1;
        boxes.push_back(std::move(box));
      } else if (round_to_solution(box)) {
        return {.solution = IntVector(box.lower(), box.lower() + n)};
      } else {
        is_proof = false;
      }
    }
    return {.solution = std::nullopt, .refuted = is_proof};
  }

 private:
  static constexpr double kWhole = 1e-5;

  /// Fixes the variables that no real solution raises, which the lattice cannot see. False if there
  /// is no solution.
  bool close_unused(Box& box, int64_t& work) {
    constexpr double kRise = 1e-4;
    const size_t n = box.variables();
    for (std::vector<int32_t> before; propagator_.propagate_all(box);) {
      if (std::ranges::equal(before, std::span(box.upper(), n))) return true;
      before.assign(box.upper(), box.upper() + n);
      for (size_t j = 0; j < n; ++j) {
        program_.bound(j, std::min<double>(box.lower()[j] + kRise, before[j]), before[j]);
      }
      if (program_.solve(work) != DualSimplex::Outcome::kInfeasible) return true;
      if (!narrow_by_weights(box)) break;
    }
    return false;
  }

  /// None if all are whole, or else the first that is above its lower bound. Taking the points in
  /// order fills one margin after another, and finds far more designs than rounding the nearest.
  size_t next_variable(const Box& box) const {
    const auto every = std::views::iota(size_t{0}, box.variables());
    const auto is_whole = [&](size_t j) {
      return std::abs(program_.value(j) - std::round(program_.value(j))) <= kWhole;
    };
    const auto is_raised = [&](size_t j) { return program_.value(j) - kWhole > box.lower()[j]; };
    if (std::ranges::all_of(every, is_whole)) return box.variables();
    return static_cast<size_t>(std::ranges::find_if(every, is_raised) - every.begin());
  }

  bool round_to_solution(Box& box) const {
    for (size_t j = 0; j < box.variables(); ++j) {
      const auto value = static_cast<int32_t>(std::lround(program_.value(j)));
      box.lower()[j] = box.upper()[j] = std::clamp(value, box.lower()[j], box.upper()[j]);
    }
    return propagator_.propagate_all(box);
  }

  /// Lowers the upper bounds to what the weighted sum of the equations allows; false if it allows
  /// nothing. Any whole weights give a true equation, so rounding them can only lose a proof.
  bool narrow_by_weights(Box& box) const {
    const std::vector<double> weights = program_.weights();
    double largest = 1;
    for (const double weight : weights) largest = std::max(largest, std::abs(weight));
    IntVector sum(box.variables());
    Int128 least_excess = 0;
    for (size_t e = 0; e < weights.size(); ++e) {
      const int64_t weight = std::llround(weights[e] / largest * 0x1p30);
      if (weight != 0) add_multiple(sum.data(), weight, equations_[e], sum.size());
      least_excess -= Int128{weight} * targets_[e];
    }
    for (size_t j = 0; j < sum.size(); ++j) {
      least_excess += Int128{sum[j]} * (sum[j] > 0 ? box.lower()[j] : box.upper()[j]);
    }
    if (least_excess > 0) return false;
    for (size_t j = 0; j < sum.size(); ++j) {
      if (sum[j] <= 0) continue;
      const Int128 most = box.lower()[j] + (-least_excess / sum[j]);
      if (most < box.upper()[j]) box.upper()[j] = static_cast<int32_t>(most);
    }
    return true;
  }

  const IntMatrix& equations_;
  const IntVector& targets_;
  Propagator propagator_;
  Random random_;
  DualSimplex program_;
  Control& control_;
};

}  // namespace

IntegerAnswer solve_in_integers(const IntMatrix& equations, const IntVector& targets, Box box,
                                int64_t work, uint64_t seed, Control& control) {
  BranchAndBound tree(equations, targets, box, seed, control);
  return tree.search(std::move(box), work);
}

}  // namespace orthofrac
