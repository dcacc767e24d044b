#include "hilbert/descent.hpp"

namespace orthofrac {
namespace {

/// The descent is right with any set of clauses, so the search for them may be cut short.
constexpr uint64_t kMostSeedNodes = 200'000;

IntVector zero_one_bounds(const Cone& cone) {
  IntVector upper = cone.system.upper;
  for (size_t j = 0; j < upper.size(); ++j) {
    if (cone.per_step[j] < 0) upper[j] = std::min<int64_t>(upper[j], 1);
  }
  return upper;
}

}  // namespace

bool Descent::applies(const Cone& cone) {
  return cone.columns() <= kSupportBits && Sweep::applies(cone, 0);
}

Descent::Descent(const Cone& cone, const Group& group)
    : cone_(cone),
      group_(group),
      seeds_(cone, group, zero_one_bounds(cone),
             std::min(cone.max_degree, static_cast<int64_t>(cone.columns())), kUnbounded),
      faces_(cone) {}

bool Descent::enough_seeds() const { return seeds_.visited() >= kMostSeedNodes; }

void Descent::plant_tree(Run& run) {
  tree_ = std::make_unique<FaceTree>(cone_, group_, support_orbits(clauses_, group_, run), run);
}

void Descent::work(Run& run, Deadline pause) {
  if (stage_ == kSeeds) seeds_.work(run, pause);
  if (stage_ == kTree) tree_->work(run, pause);
  if (stage_ == kFaces) faces_.work(run, pause);
}

bool Descent::idle() const {
  if (stage_ == kSeeds) return seeds_.idle() || (enough_seeds() && seeds_.lent() == 0);
  return stage_ == kTree ? tree_->idle() : faces_.idle();
}

bool Descent::proceed(Run& run) {
  if (stage_ == kFaces) return false;
  if (stage_ == kTree) {
    faces_.open(std::exchange(tree_, nullptr)->faces());
    stage_ = kFaces;
  } else if (enough_seeds() || !seeds_.proceed(run)) {
    const IntMatrix& seeds = seeds_.kept();
    for (size_t i = 0; i < seeds.rows(); ++i) {
      clauses_.push_back(columns_where(
          cone_.columns(), [&](size_t j) { return cone_.per_step[j] < 0 && seeds[i][j] != 0; }));
    }
    plant_tree(run);
    tree_->open_root();
    stage_ = kTree;
  }
  return true;
}

void Descent::take_found(IntMatrix& elements) {
  seeds_.take_found(elements);
  faces_.take_found(elements);
}

bool Descent::lend(const Loan& loan) {
  if (stage_ == kSeeds) return !enough_seeds() && seeds_.lend(loan);
  return stage_ == kTree ? tree_->lend(loan) : faces_.lend(loan);
}

void Descent::write(Writer& out, uint64_t loan) const {
  out.put(static_cast<size_t>(stage_), stage_ == kTree ? clauses_ : std::vector<Support>());
  if (stage_ == kSeeds) seeds_.write(out, loan);
  if (stage_ == kTree) tree_->write(out, loan);
  if (stage_ == kFaces) faces_.write(out, loan);
}

void Descent::read(Reader& in, uint64_t loan, Run& run) {
  stage_ = static_cast<Stage>(in.below(kFaces + 1));
  clauses_ = in.get<std::vector<Support>>();
  if (stage_ == kTree && !tree_) plant_tree(run);
  if (stage_ == kSeeds) seeds_.read(in, loan, run);
  if (stage_ == kTree) tree_->read(in, loan, run);
  if (stage_ == kFaces) faces_.read(in, loan, run);
}

}  // namespace orthofrac
