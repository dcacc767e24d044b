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
/// The deep descent lets the others have kDeepStart seconds, keeps pace for kDeepEven, and then
/// gets kDeepGain times its share.
constexpr double kDeepStart = 0.1;
constexpr double kDeepEven = 1.5;
constexpr double kDeepGain = 12;
/// A borrower works for some times as long as it took to rebuild the stage, unless that was brief.
constexpr double kBriefSetUp = 0.02;
constexpr double kWorkPerSetUp = 4;
constexpr double kLongestForSetUp = 20;
/// Listing the orbits needs no digested elements, so run() digests them only to save memory.
constexpr size_t kMostRawEntries = size_t{1} << 22;

double seconds_since(Deadline start) {
  return std::chrono::duration<double>(Clock::now() - start).count();
}
uint64_t microseconds(double seconds) {
  return static_cast<uint64_t>(std::min(1e6 * seconds, 1e18));
}

}  // namespace

Group structure_group(const System& system, const Partitions& structure, Run& run) {
  IntVector colours = system.upper;
  std::fill(colours.data() + system.counted, colours.data() + colours.size(), -1);
  // A symmetry keeps the conditions themselves, whatever points are forbidden.
  const IntMatrix basis = kernel<int64_t>(system.equations, {}, run);
  return lattice_group(system.equations, basis, colours, structure, run);
}

Race::Race(System system, std::optional<Partitions> structure, Method method)
    : system_(std::move(system)),
      structure_(std::move(structure)),
      method_(method),
      group_(system_.columns()),
      harvest_(system_.columns()) {}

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

void Race::start_completion(Run& run) {
  entrants_ = {};
  cone_.reset();
  try {
    cone_ = std::make_unique<Cone>(system_, run);
    entrants_[kCompletionLane].strategy = make_completion(cone_->basis, system_, run);
  } catch (const Overflow&) {
    const Matrix<BigInt> basis = kernel<BigInt>(system_.equations, system_.upper, run);
    entrants_[kCompletionLane].strategy = make_completion(basis, system_, run);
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

void Race::start(Run& run) {
  start_completion(run);
  if (structure_) group_ = structure_group(system_, *structure_, run);
}

void Race::enter_others(Run& run) {
  if (cone_) drop_idle_columns(run);
  if (!cone_ || method_ == Method::kCompletion) return;
  const int64_t degree = cone_->max_degree;
  const auto wanted = [&](Method method) { return method_ == Method::kAll || method_ == method; };
  const bool sweep = wanted(Method::kSweep) && Sweep::applies(*cone_, degree);
  // Under 0/1 bounds the first stage of the descent to faces is the sweep.
  const bool zero_one = std::all_of(system_.upper.data(), system_.upper.data() + system_.counted,
                                    [](int64_t bound) { return bound <= 1; });
  const bool descents = Descent::applies(*cone_);
  if (!structure_ && (sweep || descents)) find_group(run);
  const double share = method_ != Method::kAll ? 1e9 : (group_.order() >= kLargeGroup ? 12 : 1);
  if (sweep) {
    entrants_[kSweepLane] = {
        std::make_unique<Sweep>(*cone_, group_, system_.upper, degree, degree / 2), share};
  }
  if (descents && wanted(Method::kDescent) && (!sweep || !zero_one)) {
    entrants_[kDescentLane] = {std::make_unique<Descent>(*cone_, group_, Descent::Depth::kFaces),
                               share};
  }
  if (descents && wanted(Method::kDeepDescent)) {
    entrants_[kDeepLane] = {std::make_unique<Descent>(*cone_, group_, Descent::Depth::kCells),
                            share};
  }
}

/// The entrant with the least of this is next. The deep descent is slow to set up and wins nearly
/// all long races, so it starts late, and from then on gains on the others.
double Race::turn_of(size_t lane) const {
  const auto& [strategy, share, spent] = entrants_[lane];
  if (lane != kDeepLane) return spent / share;
  return (kDeepStart + std::min(spent, kDeepEven + ((spent - kDeepEven) / kDeepGain))) / share;
}

/// The entrants that are still in; the one that has had least of its share comes first, and on a
/// tie a latecomer.
std::vector<size_t> Race::lanes_by_turn() const {
  std::vector<size_t> lanes;
  for (size_t lane = kLanes; lane-- > 0;) {
    if (entrants_[lane].strategy) lanes.push_back(lane);
  }
  std::ranges::stable_sort(lanes, {}, [&](size_t lane) { return turn_of(lane); });
  return lanes;
}

/// False if it is the last entrant, which stays.
bool Race::drop(size_t lane) {
  if (entrants_[lane].strategy && lanes_by_turn().size() == 1) return false;
  entrants_[lane].strategy.reset();
  return true;
}

/// Gathers what an entrant has found, and takes it on to a stage that has tasks, or to its win.
void Race::end_stages(size_t lane, Run& run) {
  Strategy& strategy = *entrants_[lane].strategy;
  strategy.take_found(harvest_.raw());
  try {
    while (strategy.idle() && !won_) {
      won_ = !strategy.proceed(run);
      if (strategy.hopeless() && drop(lane)) return;
    }
  } catch (const TooLarge&) {
    if (!drop(lane)) throw;
  }
  if (won_) entrants_ = {};
}

void Race::take_turn(size_t lane, Deadline pause, Run& run) {
  const Deadline start = run.check();
  try {
    do {
      entrants_[lane].strategy->work(run, pause);
      end_stages(lane, run);
    } while (entrants_[lane].strategy && run.check() < pause);
  } catch (const TooLarge&) {
    if (!drop(lane)) throw;
  }
  entrants_[lane].spent += seconds_since(start);
}

void Race::take_next_turn(Run& run, Deadline pause) {
  const size_t lane = lanes_by_turn()[0];
  const double slice = std::clamp(entrants_[lane].spent / 2, 4 * kFirstSlice, kLongestSlice);
  take_turn(lane, std::min(pause, after(slice)), run);
}

void Race::run(Run& run) {
  start(run);
  const bool few = cone_ && cone_->columns() - cone_->basis.rows() <= kFewEquations;
  if (method_ == Method::kAll)
    take_turn(kCompletionLane, after(few ? kHeadStart : kFirstSlice), run);
  if (!won_) enter_others(run);
  while (!won_) {
    if (harvest_.raw().entries().size() > kMostRawEntries) {
      harvest_.digest(group_, run, Deadline::max());
    }
    take_next_turn(run, Deadline::max());
  }
}

IntMatrix Race::take_rest() {
  IntMatrix all = harvest_.take_representatives();
  all.take(harvest_.raw());
  for (const size_t lane : lanes_by_turn()) {
    entrants_[lane].strategy->take_found(all);
    entrants_[lane].strategy->peek(all);
  }
  return all;
}

void Race::prepare(Run& run) {
  start(run);
  enter_others(run);
}

void Race::advance(Run& run, Deadline pause) {
  do {
    if (harvest_.digested() && !won_) take_next_turn(run, pause);
    harvest_.digest(group_, run, pause);
  } while (!finished() && run.check() < pause);
}

void Race::save(Writer& out) const {
  const std::vector<size_t> lanes = lanes_by_turn();
  out.put(harvest_.raw(), lanes.size());
  for (const size_t lane : lanes) {
    out.put(lane, microseconds(entrants_[lane].spent));
    entrants_[lane].strategy->write(out, kNoLoan);
  }
}

/// Reads which entrant follows.
size_t Race::read_lane(Reader& in) const {
  const size_t lane = in.below(kLanes);
  Reader::require(entrants_[lane].strategy != nullptr);
  return lane;
}

void Race::load(Reader& in, Run& run) {
  harvest_.raw() = in.matrix<int64_t>(system_.columns());
  const size_t count = in.below(kLanes + 1);
  won_ = count == 0;
  if (won_) entrants_ = {};
  // An entrant that was out starts again, as there may be more memory now, but without a claim.
  std::array<bool, kLanes> saved{};
  double turn = 0;
  for (size_t i = 0; i < count; ++i) {
    const size_t lane = read_lane(in);
    Reader::require(!std::exchange(saved[lane], true));
    Entrant& entrant = entrants_[lane];
    entrant.spent = 1e-6 * static_cast<double>(in.get<uint64_t>());
    entrant.strategy->read(in, kNoLoan, run);
    turn = std::max(turn, turn_of(lane));
  }
  for (size_t lane = 0; lane < kLanes; ++lane) {
    if (!saved[lane]) entrants_[lane].spent = turn * entrants_[lane].share;
  }
}

bool Race::lend(const Loan& loan, Writer& piece, Run& run) {
  for (const size_t lane : lanes_by_turn()) {
    if (!won_) end_stages(lane, run);
    Strategy* strategy = entrants_[lane].strategy.get();
    if (strategy == nullptr || !strategy->lend(loan)) continue;
    loans_[loan.number] = lane;
    piece.put(lane);
    strategy->write(piece, loan.number);
    return true;
  }
  harvest_.digest(group_, run, Deadline::max());
  return false;
}

void Race::serve(Reader& piece, Writer& outcome, Run& run, double seconds) {
  const Deadline start = run.check();
  Strategy& strategy = *entrants_[read_lane(piece)].strategy;
  strategy.read(piece, kNoLoan, run);
  strategy.work(run, start);  // which builds what the tasks share
  const double worthwhile = kWorkPerSetUp * (seconds_since(start) - kBriefSetUp);
  const Deadline pause = after(std::max(seconds, std::min(worthwhile, kLongestForSetUp)));
  while (true) {
    strategy.take_found(harvest_.raw());
    harvest_.digest(group_, run, Deadline::max());
    if (strategy.idle() || run.check() >= pause) break;
    strategy.work(run, std::min(pause, after(kLongestSlice)));
  }
  outcome.put(take_results(), microseconds(seconds_since(start)));
  strategy.write(outcome, kNoLoan);
}

void Race::settle(uint64_t loan, Reader& outcome, Run& run) {
  const size_t lane = loans_.extract(loan).mapped();
  Entrant& entrant = entrants_[lane];
  if (!entrant.strategy) return;
  harvest_.add_representatives(outcome.matrix<int64_t>(system_.columns()));
  entrant.spent += 1e-6 * static_cast<double>(outcome.get<uint64_t>());
  entrant.strategy->read(outcome, loan, run);
  end_stages(lane, run);
}

bool Race::abandon(uint64_t loan) { return drop(loans_.extract(loan).mapped()); }

}  // namespace orthofrac
