#include "fiber/table_chain.hpp"

#include <bit>
#include <cmath>
#include <numbers>
#include <utility>

#include "base/integers.hpp"
#include "base/random.hpp"

namespace orthofrac {
namespace {

constexpr size_t kListedFactorials = 4096;

class TableChain {
 public:
  TableChain(const IntMatrix& moves, const ChainPlan& plan, int64_t largest) : plan_(plan) {
    int64_t length = 0;
    for (size_t i = 0; i < moves.rows(); ++i) {
      int64_t own = 0;
      for (size_t j = 0; j < moves.columns(); ++j) {
        if (moves[i][j] != 0) changes_.emplace_back(j, moves[i][j]);
        own += magnitude(moves[i][j]);
      }
      starts_.push_back(changes_.size());
      if (own != std::exchange(length, own)) classes_.push_back(i);
    }
    classes_.push_back(moves.rows());
    const size_t bits = std::bit_width(static_cast<uint64_t>(largest));
    scales_ = std::max<size_t>(1, plan.hypergeometric ? bits / 2 : bits);
    for (size_t k = 1; k < kListedFactorials; ++k)
      logarithms_.push_back(logarithms_.back() + std::log(static_cast<double>(k)));
  }

  /// The proposal does not depend on the table, and is as likely as its reverse.
  void step(IntVector& table, Random& random) const {
    const uint64_t word = random.next();
    const size_t level = word % 4 == 0 ? random.below(classes_.size() - 1) : 0;
    const size_t move = classes_[level] + random.below(classes_[level + 1] - classes_[level]);
    int64_t multiple = (word & 4) != 0 ? 1 : -1;
    if (scales_ > 1)
      multiple *= 1 + static_cast<int64_t>(random.below(uint64_t{1} << random.below(scales_)));
    const std::span own(changes_.data() + starts_[move], changes_.data() + starts_[move + 1]);
    double gain = 0;
    for (const auto& [cell, amount] : own) {
      const int64_t next = add_product(table[cell], multiple, amount);
      if (next < 0 || next > plan_.upper[cell]) return;
      if (plan_.hypergeometric) gain += log_factorial(table[cell]) - log_factorial(next);
    }
    if (gain < 0 && static_cast<double>(word >> 11) * 0x1p-53 >= std::exp(gain)) return;
    for (const auto& [cell, amount] : own) table[cell] += multiple * amount;
  }

 private:
  /// Stirling's series past the list; std::lgamma is not safe in threads.
  double log_factorial(int64_t k) const {
    if (std::cmp_less(k, kListedFactorials)) return logarithms_[k];
    const auto x = static_cast<double>(k);
    return (x * (std::log(x) - 1)) + (std::log(2 * std::numbers::pi * x) / 2) + (1 / (12 * x));
  }

  const ChainPlan& plan_;
  std::vector<std::pair<size_t, int64_t>> changes_;
  std::vector<size_t> starts_{0};  // of each move's changes
  std::vector<size_t> classes_;    // the first move of each length
  size_t scales_;
  std::vector<double> logarithms_{0};
};

}  // namespace

IntMatrix run_table_chains(const IntMatrix& moves, const IntMatrix& starts, const ChainPlan& plan,
                           Control& control) {
  const TableChain chain(moves, plan, std::ranges::max(starts.entries()));
  IntMatrix draws(starts.rows() * plan.draws, starts.columns());
  control.for_each(starts.rows(), [&](size_t c, size_t) {
    Random random(plan.seed + c);
    IntVector table(starts[c], starts[c + 1]);
    uint64_t steps = 0;
    for (size_t i = 0; i < plan.draws; ++i) {
      for (uint64_t s = 0; s < plan.thin && moves.rows() > 0; ++s) {
        if (++steps % 65536 == 0) {
          control.report("walking", (c * plan.draws) + i, draws.rows());
          control.check();
        }
        chain.step(table, random);
      }
      std::ranges::copy(table, draws[(c * plan.draws) + i]);
    }
  });
  return draws;
}

}  // namespace orthofrac
