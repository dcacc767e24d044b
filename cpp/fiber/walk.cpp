#include "fiber/walk.hpp"

#include <optional>

#include "base/hash_index.hpp"
#include "fiber/exchanges.hpp"
#include "fiber/metropolis.hpp"
#include "fiber/orbit_moves.hpp"

namespace orthofrac {
namespace {

/// Remembers the exchanges of the first designs met. A walk proposes the same neighbours again and
/// again, and finding their exchanges is nearly all of its work.
class RememberedExchanges {
 public:
  struct Feasible {
    size_t count = 0;
    std::shared_ptr<const Matrix<int16_t>> moves;  // no entry exceeds the runs exchanged
  };

  RememberedExchanges(Exchanges exchanges, size_t points, const Control& control)
      : exchanges_(std::move(exchanges)), designs_(points), control_(control) {}

  void find_feasible(const int64_t* counts, Feasible& feasible) {
    if (const uint32_t number = designs_.number(counts); number != HashIndex::kAbsent) {
      feasible = known_[number];
      return;
    }
    auto moves = std::make_shared<Matrix<int16_t>>(stored<int16_t>(exchanges_.feasible(counts)));
    feasible = {.count = moves->rows(), .moves = moves};
    bytes_ += static_cast<double>(moves->entries().size_bytes() + (16 * moves->columns()));
    if (bytes_ > kMostBytes || !control_.has_memory(bytes_)) return;
    designs_.insert(counts);
    known_.push_back(feasible);
  }
  static const int16_t* select(const Feasible& feasible, size_t rank) {
    return (*feasible.moves)[rank];
  }

 private:
  static constexpr double kMostBytes = 1 << 27;

  Exchanges exchanges_;
  RowSet<int64_t> designs_;
  std::vector<Feasible> known_;
  double bytes_ = 0;
  const Control& control_;
};

template <class Moves>
class Walker {
 public:
  Walker(Moves& moves, const WalkPlan& plan)
      : moves_(moves), counts_(plan.start), next_(counts_), rule_(plan.rule), random_(plan.seed) {
    moves_.find_feasible(counts_.data(), here_);
  }

  const IntVector& counts() const { return counts_; }

  void step() {
    if (here_.count == 0) return;
    const bool corrected = rule_ == WalkRule::kMetropolis;
    const size_t rank = random_.below(here_.count + (corrected ? 1 : 0));
    if (rank == here_.count) return;
    const auto* move = moves_.select(here_, rank);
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
  Moves& moves_;
  IntVector counts_;
  IntVector next_;
  WalkRule rule_;
  Random random_;
  typename Moves::Feasible here_;
  typename Moves::Feasible there_;
};

class OrbitWalker {
 public:
  OrbitWalker(const OrbitMoves& moves, const WalkPlan& plan)
      : moves_(moves), counts_(plan.start), random_(plan.seed) {}

  const IntVector& counts() const { return counts_; }
  void step() { moves_.step(counts_, random_); }

 private:
  const OrbitMoves& moves_;
  IntVector counts_;
  Random random_;
};

template <class MakeWalker>
size_t record(MakeWalker make_walker, const WalkPlan& plan, std::span<int64_t> states,
              Control& control) {
  const size_t points = plan.start.size();
  const size_t rows = states.size() / points;
  std::ranges::copy(plan.start, states.begin());
  size_t row = 1;
  try {
    auto walker = make_walker();
    for (uint64_t steps = 0; row < rows; ++row) {
      for (; steps < row * plan.thin; ++steps) {
        if (steps % 256 == 0) {
          control.report("walking", steps, (rows - 1) * plan.thin);
          control.check();
        }
        walker.step();
      }
      std::ranges::copy(walker.counts(), states.data() + (row * points));
    }
  } catch (const Stopped&) {
    return row;
  }
  return rows;
}

}  // namespace

size_t walk_on_moves(const IntMatrix& moves, const WalkPlan& plan, std::span<int64_t> states,
                     Control& control) {
  if (plan.rule == WalkRule::kMetropolis) {
    return record(
        [&] {
          return MetropolisWalker(moves, plan.upper, plan.start, plan.seed, control.kernels());
        },
        plan, states, control);
  }
  const MoveSet set(moves, plan.upper, control.kernels());
  return record([&] { return Walker<const MoveSet>(set, plan); }, plan, states, control);
}

size_t walk_on_orbits(const IntMatrix& moves, const Group& group, const WalkPlan& plan,
                      std::span<int64_t> states, Control& control) {
  std::optional<OrbitMoves> orbits;
  const auto made = [&]() -> const OrbitMoves& {
    return orbits.emplace(moves, group, plan.upper, control);
  };
  if (plan.rule == WalkRule::kMetropolis) {
    return record([&] { return OrbitWalker(made(), plan); }, plan, states, control);
  }
  return record([&] { return Walker<const OrbitMoves>(made(), plan); }, plan, states, control);
}

size_t walk_on_exchanges(const IntMatrix& equations, int64_t most_runs, const WalkPlan& plan,
                         std::span<int64_t> states, Control& control) {
  RememberedExchanges exchanges({equations, plan.upper, most_runs, control}, equations.columns(),
                                control);
  return record([&] { return Walker<RememberedExchanges>(exchanges, plan); }, plan, states,
                control);
}

}  // namespace orthofrac
