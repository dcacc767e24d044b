#include "fiber/walk.hpp"

#include "base/random.hpp"

namespace orthofrac {
namespace {

template <class Moves>
class Walker {
 public:
  Walker(const Moves& moves, IntVector start, WalkRule rule, uint64_t seed)
      : moves_(moves), counts_(std::move(start)), next_(counts_), rule_(rule), random_(seed) {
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

}  // namespace

template <class Moves>
size_t walk(const Moves& moves, IntVector start, WalkRule rule, uint64_t thin, uint64_t seed,
            std::span<int64_t> states, Run& run) {
  const size_t points = start.size();
  const size_t rows = states.size() / points;
  std::ranges::copy(start, states.begin());
  size_t row = 1;
  try {
    Walker<Moves> walker(moves, std::move(start), rule, seed);
    for (uint64_t steps = 0; row < rows; ++row) {
      for (; steps < row * thin; ++steps) {
        if (steps % 256 == 0) {
          run.report("walking", steps, (rows - 1) * thin);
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

template size_t walk(const MoveSet&, IntVector, WalkRule, uint64_t, uint64_t, std::span<int64_t>,
                     Run&);
template size_t walk(const Exchanges&, IntVector, WalkRule, uint64_t, uint64_t, std::span<int64_t>,
                     Run&);

}  // namespace orthofrac
