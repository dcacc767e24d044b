#include "fiber/walk.hpp"

#include "fiber/exchanges.hpp"
#include "fiber/metropolis.hpp"

namespace orthofrac {
namespace {

template <class Moves>
class Walker {
 public:
  Walker(const Moves& moves, const WalkPlan& plan)
      : moves_(moves), counts_(plan.start), next_(counts_), rule_(plan.rule), random_(plan.seed) {
    moves_.find_feasible(counts_.data(), here_);
  }

  const IntVector& counts() const { return counts_; }

  void step() {
    if (here_.count == 0) return;
    const bool corrected = rule_ == WalkRule::kMetropolis;
    const size_t rank = random_.below(here_.count + (corrected ? 1 : 0));
    if (rank == here_.count) return;
    const int64_t* move = moves_.select(here_, rank);
    // A feasible move leaves no count negative, unless the sum has wrapped around.
    int64_t any = 0;
    for (size_t j = 0, n = counts_.size(); j < n; ++j) {
      any |= next_[j] = static_cast<int64_t>(low_bits(counts_[j]) + low_bits(move[j]));
    }
    if (any < 0) throw Overflow();
    moves_.find_feasible(next_.data(), there_);
    if (corrected && random_.below(there_.count + 1) > here_.count) return;
    std::swap(here_, there_);
    counts_.swap(next_);
  }

 private:
  const Moves& moves_;
  IntVector counts_;
  IntVector next_;
  WalkRule rule_;
  Random random_;
  typename Moves::Feasible here_;
  typename Moves::Feasible there_;
};

template <class MakeWalker>
size_t record(MakeWalker make_walker, const WalkPlan& plan, std::span<int64_t> states, Run& run) {
  const size_t points = plan.start.size();
  const size_t rows = states.size() / points;
  std::ranges::copy(plan.start, states.begin());
  size_t row = 1;
  try {
    auto walker = make_walker();
    for (uint64_t steps = 0; row < rows; ++row) {
      for (; steps < row * plan.thin; ++steps) {
        if (steps % 256 == 0) {
          run.report("walking", steps, (rows - 1) * plan.thin);
          run.check();
        }
        walker.step();
      }
      std::ranges::copy(walker.counts(), states.data() + (row * points));
    }
  } catch (const OutOfTime&) {
    return row;
  }
  return rows;
}

}  // namespace

size_t walk_on_moves(const IntMatrix& moves, const WalkPlan& plan, std::span<int64_t> states,
                     Run& run) {
  if (plan.rule == WalkRule::kMetropolis) {
    return record(
        [&] { return MetropolisWalker(moves, plan.upper, plan.start, plan.seed, run.kernels()); },
        plan, states, run);
  }
  const MoveSet set(moves, plan.upper, run.kernels());
  return record([&] { return Walker<MoveSet>(set, plan); }, plan, states, run);
}

size_t walk_on_exchanges(const IntMatrix& equations, int64_t most_runs, const WalkPlan& plan,
                         std::span<int64_t> states, Run& run) {
  const Exchanges exchanges(equations, plan.upper, most_runs, run);
  return record([&] { return Walker<Exchanges>(exchanges, plan); }, plan, states, run);
}

}  // namespace orthofrac
