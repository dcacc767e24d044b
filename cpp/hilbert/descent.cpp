#include "hilbert/descent.hpp"

namespace orthofrac {
namespace {

/// The descent is right with any seeds, so the search for them may be cut short.
constexpr uint64_t kMostSeedNodes = 200'000;
/// A deep one needs all of the least degree, and gains less from each degree after.
constexpr uint64_t kMostFirstSeedNodes = 2'000'000;
constexpr uint64_t kMostLaterSeedNodes = 60'000;
constexpr size_t kMostLayers = 6;

IntVector seed_bounds(const Cone& cone, size_t layers) {
  IntVector upper = cone.system.upper;
  for (size_t j = 0; j < upper.size(); ++j) {
    if (cone.per_step[j] < 0) upper[j] = std::min(upper[j], static_cast<int64_t>(layers));
  }
  return upper;
}

}  // namespace

bool Descent::applies(const Cone& cone) {
  return cone.system.counted <= kSupportBits && Sweep::applies(cone, 0);
}

Descent::Descent(const Cone& cone, const Group& group, Depth depth)
    : cone_(cone),
      group_(group),
      deep_(depth == Depth::kCells),
      layers_(deep_ ? std::min(kMostLayers, kSupportBits / cone.system.counted) : 1),
      seeds_(cone, group, seed_bounds(cone, layers_),
             std::min(cone.max_degree / (deep_ ? 2 : 1),
                      static_cast<int64_t>(layers_ * cone.columns())),
             kUnbounded),
      known_(0, cone.columns()),
      cells_(cone) {}

bool Descent::enough_seeds() const {
  if (!deep_) return seeds_.visited() >= kMostSeedNodes;
  return seeds_.visited() >=
         (seeds_.is_past_least_degree() ? kMostLaterSeedNodes : kMostFirstSeedNodes);
}

bool Descent::enough_clauses(Run& run) {
  const IntMatrix& seeds = seeds_.kept();
  if (!deep_ || counted_seeds_ == seeds.rows()) return false;
  const GreatestImage greatest(group_);
  for (; counted_seeds_ < seeds.rows() && clauses_ < CellTree::kEnoughClauses; ++counted_seeds_) {
    IntVector seed(seeds[counted_seeds_], seeds[counted_seeds_ + 1]);
    run.check();
    clauses_ += greatest.apply(seed.data(), run);
  }
  return clauses_ >= CellTree::kEnoughClauses;
}

void Descent::plant_tree(Run& run) {
  tree_ = std::make_unique<CellTree>(cone_, group_, known_, layers_, !deep_, run);
}

void Descent::work(Run& run, Deadline pause) {
  if (stage_ == kSeeds) seeds_.work(run, pause);
  if (stage_ == kTree) tree_->work(run, pause);
  if (stage_ == kSolving) cells_.work(run, pause);
}

bool Descent::idle() const {
  if (stage_ == kSeeds) return seeds_.idle() || (enough_seeds() && seeds_.lent() == 0);
  return stage_ == kTree ? tree_->idle() : cells_.idle();
}

bool Descent::proceed(Run& run) {
  if (stage_ == kSolving) return false;
  if (stage_ == kTree) {
    cells_.open(std::exchange(tree_, nullptr)->cells());
    known_.truncate(0);
    stage_ = kSolving;
  } else if (enough_seeds() || enough_clauses(run) || !seeds_.proceed(run)) {
    known_ = seeds_.kept();
    plant_tree(run);
    tree_->open_root();
    stage_ = kTree;
  }
  return true;
}

void Descent::take_found(IntMatrix& elements) {
  seeds_.take_found(elements);
  cells_.take_found(elements);
}

bool Descent::lend(const Loan& loan) {
  if (stage_ == kSeeds) return !enough_seeds() && seeds_.lend(loan);
  return stage_ == kTree ? tree_->lend(loan) : cells_.lend(loan);
}

void Descent::write(Writer& out, uint64_t loan) const {
  out.put(static_cast<size_t>(stage_), known_);
  if (stage_ == kSeeds) seeds_.write(out, loan);
  if (stage_ == kTree) tree_->write(out, loan);
  if (stage_ == kSolving) cells_.write(out, loan);
}

void Descent::read(Reader& in, uint64_t loan, Run& run) {
  stage_ = static_cast<Stage>(in.below(kSolving + 1));
  known_ = in.matrix<int64_t>(cone_.columns());
  if (stage_ == kTree && !tree_) plant_tree(run);
  if (stage_ == kSeeds) seeds_.read(in, loan, run);
  if (stage_ == kTree) tree_->read(in, loan, run);
  if (stage_ == kSolving) cells_.read(in, loan, run);
}

}  // namespace orthofrac
