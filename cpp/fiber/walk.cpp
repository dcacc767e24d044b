#include "fiber/walk.hpp"

#include "base/random.hpp"

namespace orthofrac {
namespace {

class Walker {
 public:
  Walker(const MoveSet& moves, IntVector start, WalkRule rule, uint64_t seed)
      : moves_(moves), counts_(std::move(start)), rule_(rule), random_(seed) {
    moves_.find_feasible(counts_.data(), here_);
  }

  const IntVector& counts() const { return counts_; }

  void step() {
    if (here_.count == 0) return;
    const bool corrected = rule_ == WalkRule::kMetropolis;
    const size_t rank = random_.below(here_.count + (corrected ? 1 : 0));
    if (rank == here_.count) return;
    const size_t move = here_.select(rank);
    moves_.apply(move, counts_.data());
    moves_.find_feasible(counts_.data(), there_);
    if (corrected && random_.below(there_.count + 1) > here_.count) {
      moves_.apply(move ^ 1, counts_.data());
    } else {
      std::swap(here_, there_);
    }
  }

 private:
  const MoveSet& moves_;
  IntVector counts_;
  WalkRule rule_;
  Random random_;
  MoveSet::Feasible here_;
  MoveSet::Feasible there_;
};

}  // namespace

size_t walk(const MoveSet& moves, IntVector start, WalkRule rule, uint64_t thin, uint64_t seed,
            std::span<int64_t> states, Run& run) {
  const size_t points = start.size();
  const size_t rows = states.size() / points;
  Walker walker(moves, std::move(start), rule, seed);
  uint64_t steps = 0;
  for (size_t row = 0; row < rows; ++row) {
    for (; steps < row * thin; ++steps) {
      if (steps % 128 == 0) {
        run.report("walking", steps, (rows - 1) * thin);
        try {
          run.check();
        } catch (const OutOfTime&) {
          return row;
        }
      }
      walker.step();
    }
    std::ranges::copy(walker.counts(), states.data() + (row * points));
  }
  return rows;
}

}  // namespace orthofrac
