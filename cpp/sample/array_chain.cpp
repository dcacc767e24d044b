#include "sample/array_chain.hpp"

namespace orthofrac {
namespace {

// Work is counted in about nanoseconds, but never timed: a seed must give the same draws.
constexpr size_t kNarrowest = 12;
constexpr size_t kWidest = 32;
constexpr int64_t kWorkPerWidth = 4'000'000;
constexpr int kLeastTrials = 8;

constexpr int64_t kWorkPerChainStep = 20'000;
/// The switches get this many times the work of the blocks, and of the excursions.
constexpr int64_t kSwitchesToBlocks = 8;
constexpr int64_t kSwitchesToExcursions = 2;

/// Excursions are tried from the cold end on, with this many moves each time.
constexpr double kColdest = 1.7;
constexpr double kWarming = 0.78;
constexpr int kTemperatures = 18;
constexpr int64_t kWorkPerBatch = 100'000;
constexpr int64_t kTrialMoves = 200'000;
constexpr int64_t kLongestExcursion = kTrialMoves / 8;
/// They take part if, in a trial, they replace every run this often.
constexpr int64_t kLeastRenewals = 4;

}  // namespace

Fraction fraction_of(const Runs& runs) { return fraction_of(converted<int64_t>(runs)); }

ArrayChain::ArrayChain(const Rules& rules, Runs start, Random& random, Control& control)
    : rules_(&rules),
      control_(&control),
      runs_(std::move(start)),
      switches_(rules.request, rules.tallies),
      excursion_(rules.request, rules.tallies) {
  if (rules.moves.blocks) tune_blocks(random);
  if (rules.moves.switches) {
    // A start is often regular, and has many more switches than most designs.
    tune_switches(random);
    for (size_t i = 0; i < 16 * runs_.columns(); ++i) {
      control.check();
      switches_.step(runs_, varied_width(random), random);
    }
    tune_switches(random);
  }
  if (rules.moves.excursions) tune_excursions(random);
}

/// Takes the width that moves the most runs for the work, or the widest if none moves any.
void ArrayChain::tune_switches(Random& random) {
  double best = 0;
  for (size_t width = kNarrowest; width <= kWidest; width += 4) {
    const int64_t before = switches_.work();
    int64_t trials = 0;
    size_t moved = 0;
    for (; trials < kLeastTrials || switches_.work() - before < kWorkPerWidth; ++trials) {
      control_->check();
      moved += switches_.step(runs_, width, random);
    }
    const int64_t work = switches_.work() - before;
    const double yield = static_cast<double>(moved) / static_cast<double>(work);
    if (yield < best / 2) break;
    if (yield < 1.1 * best) continue;
    best = yield;
    width_ = width;
    switches_per_step_ = 1 + (kWorkPerChainStep * trials / work);
    step_work_ = switches_per_step_ * work / trials;
  }
}

void ArrayChain::tune_blocks(Random& random) {
  for (int trial = 0; trial < kLeastTrials; ++trial) block_work_ += block(random) / kLeastTrials;
}

/// Takes the hottest that still replace runs at a fair rate, as they go the furthest.
void ArrayChain::tune_excursions(Random& random) {
  // A longest excursion must be able to change every entry.
  if (std::ssize(runs_.entries()) > kLongestExcursion) return;
  int64_t best = 0;
  double coldness = kColdest / kWarming;
  for (int turn = 0; turn < kTemperatures; ++turn) {
    coldness *= kWarming;
    Excursion::Record trial;
    int64_t count = 0;
    for (int64_t batch = 1; trial.moves < kTrialMoves; count += batch, batch += 1 + (batch / 4)) {
      const auto [moves, replaced, squares] =
          excursion_.make(runs_, batch, coldness, kLongestExcursion, random, *control_);
      trial = {.moves = trial.moves + moves,
               .replaced = trial.replaced + replaced,
               .squares = trial.squares + squares};
    }
    const int64_t yield = trial.squares * kTrialMoves / trial.moves;
    best = std::max(best, yield);
    if (trial.replaced >= kLeastRenewals * rules_->request.runs && 2 * yield >= best) {
      coldness_ = coldness;
      excursion_work_ = trial.moves * excursion_.work_per_move() / count;
    } else if (trial.moves > count * 64 && (coldness_ == 0 || 4 * yield < best)) {
      return;  // they have begun to lose their way
    }
  }
}

int64_t ArrayChain::block(Random& random) {
  control_->check();
  Fraction design = fraction_of(runs_);
  const int64_t work = rules_->gibbs.step(design, random);
  runs_ = converted<Point>(runs_of(design));
  return work + (40 * std::ssize(runs_.entries()));
}

/// A wider switch now and then makes the moves that a narrow one cannot.
size_t ArrayChain::varied_width(Random& random) const {
  return width_ + (2 * static_cast<size_t>(std::min(4, std::countr_zero(random.next()) / 2)));
}

void ArrayChain::step(Random& random) {
  for (int64_t i = 0; i < switches_per_step_; ++i)
    switches_.step(runs_, varied_width(random), random);
  const auto is_due = [&](int64_t work) {
    return step_work_ == 0 || std::cmp_less(random.below(work), step_work_);
  };
  if (block_work_ > 0 && is_due(kSwitchesToBlocks * block_work_)) block(random);
  // They come in batches, since each batch first tallies the design.
  if (reaches_all() && is_due(kSwitchesToExcursions * kWorkPerBatch)) {
    excursion_.make(runs_, 1 + (kWorkPerBatch / excursion_work_), coldness_, kLongestExcursion,
                    random, *control_);
  }
}

std::vector<double> ArrayChain::statistics() const { return rules_->watch(fraction_of(runs_)); }

}  // namespace orthofrac
