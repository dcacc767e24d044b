#include "hilbert/race.hpp"

#include "hilbert/completion.hpp"
#include "hilbert/descent.hpp"
#include "hilbert/sweep.hpp"
#include "lattice/kernel.hpp"

namespace orthofrac {
namespace {

constexpr double kFirstSlice = 150e-6;  // seconds
constexpr double kLongestSlice = 0.25;
/// From this order on, the strategies that use the group nearly always win.
constexpr int64_t kLargeGroup = 48;
/// With so few independent equations the completion has few steps, and nearly always wins.
constexpr size_t kFewEquations = 3;
constexpr double kHeadStart = 0.02;

}  // namespace

Group structure_group(const System& system, const Partitions& structure, Run& run) {
  IntVector colours = system.upper;
  std::fill(colours.data() + system.counted, colours.data() + colours.size(), -1);
  // A symmetry keeps the conditions themselves, whatever points are forbidden.
  const IntMatrix basis = kernel<int64_t>(system.equations, {}, run);
  return lattice_group(system.equations, basis, colours, structure, run);
}

Race::Race(System system, const Partitions* structure, Method method)
    : system_(std::move(system)),
      structure_(structure),
      method_(method),
      group_(system_.columns()) {}

void Race::find_group(Run& run) {
  const size_t n = system_.columns();
  IntVector colours = system_.upper;
  // Exchanging columns that the degree determines would enlarge the group and move no solution.
  for (size_t j = 0; j < n; ++j) {
    if (cone_->per_step[j] >= 0) colours[j] = -1 - static_cast<int64_t>(j);
  }
  try {
    group_ = lattice_group(system_.equations, cone_->basis, colours, {}, run);
  } catch (const TooLarge&) {
    group_ = Group(n);
  }
}

void Race::enter_symmetric_strategies() {
  const bool sweep = Sweep::applies(*cone_, cone_->max_degree) && method_ != Method::kDescent;
  // Under 0/1 bounds the descent's first stage is the sweep.
  const bool zero_one = std::all_of(system_.upper.data(), system_.upper.data() + system_.counted,
                                    [](int64_t bound) { return bound <= 1; });
  const bool descent =
      Descent::applies(*cone_) && method_ != Method::kSweep && !(sweep && zero_one);
  const double share = method_ != Method::kAll ? 1e9 : (group_.order() >= kLargeGroup ? 12 : 1);
  if (sweep) {
    entrants_.push_back(
        {std::make_unique<Sweep>(*cone_, group_, system_.upper, cone_->max_degree), share});
  }
  if (descent) entrants_.push_back({std::make_unique<Descent>(*cone_, group_), share});
}

/// True if the entrant has won, and is now the only one.
bool Race::take_turn(Entrant& entrant, double seconds, Run& run) {
  const Deadline start = run.check();
  const auto slice = std::chrono::duration<double>(seconds);
  bool out = false;
  try {
    if (entrant.strategy->advance(run,
                                  start + std::chrono::duration_cast<Clock::duration>(slice))) {
      std::swap(entrant, entrants_.front());
      entrants_.resize(1);
      return true;
    }
    out = entrant.strategy->hopeless();
  } catch (const TooLarge&) {
    if (entrants_.size() == 1) throw;
    out = true;
  }
  entrant.spent += std::chrono::duration<double>(Clock::now() - start).count();
  if (out) entrants_.erase(entrants_.begin() + (&entrant - entrants_.data()));
  if (entrants_.empty()) {
    throw TooLarge("the completion ran out of memory; bound the basis with max_runs or upper");
  }
  return false;
}

void Race::start_completion(Run& run) {
  entrants_.clear();
  cone_.reset();
  try {
    cone_ = std::make_unique<Cone>(system_, run);
    entrants_.push_back({make_completion(cone_->basis, system_, run), 1});
  } catch (const Overflow&) {
    const Matrix<BigInt> basis = kernel<BigInt>(system_.equations, system_.upper, run);
    entrants_.push_back({make_completion(basis, system_, run), 1});
  }
}

/// A column that is zero on every non-negative solution only widens the completion's early cones.
void Race::drop_idle_columns(Run& run) {
  if (system_.columns() > Tableau::kMostColumns) return;
  std::vector<uint8_t> used(system_.columns());
  for (size_t j = 0; j < used.size(); ++j) used[j] = system_.upper[j] == 0 ? 1 : 0;
  Tableau(cone_->basis, system_.counted, kUnbounded, run.kernels()).mark_movable(used);
  if (std::ranges::count(used, 0) == 0) return;
  for (size_t j = 0; j < used.size(); ++j) system_.upper[j] *= used[j];
  start_completion(run);
}

void Race::run(Run& run) {
  start_completion(run);
  if (structure_ != nullptr) group_ = structure_group(system_, *structure_, run);
  const bool few = cone_ && cone_->columns() - cone_->basis.rows() <= kFewEquations;
  const double first = few ? kHeadStart : kFirstSlice;
  if (method_ == Method::kAll && take_turn(entrants_[0], first, run)) return;
  if (cone_) drop_idle_columns(run);
  if (cone_ && method_ != Method::kCompletion &&
      (Descent::applies(*cone_) || Sweep::applies(*cone_, cone_->max_degree))) {
    if (structure_ == nullptr) find_group(run);
    enter_symmetric_strategies();
  }
  while (true) {
    // Latecomers go first on a tie.
    Entrant& next = *std::min_element(entrants_.rbegin(), entrants_.rend(), [](auto& a, auto& b) {
      return a.spent / a.share < b.spent / b.share;
    });
    if (take_turn(next, std::clamp(next.spent / 2, 4 * kFirstSlice, kLongestSlice), run)) return;
  }
}

IntMatrix Race::found() const {
  IntMatrix all(0, system_.columns());
  for (const Entrant& entrant : entrants_) {
    if (all.rows() == 0) {
      all = entrant.strategy->found();
    } else {
      all.append(entrant.strategy->found());
    }
  }
  return all;
}

}  // namespace orthofrac
