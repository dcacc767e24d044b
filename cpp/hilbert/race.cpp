#include "hilbert/race.hpp"

#include "hilbert/completion.hpp"
#include "hilbert/descent.hpp"
#include "hilbert/sweep.hpp"
#include "hilbert/unimodular.hpp"
#include "lattice/kernel.hpp"

namespace orthofrac {
namespace {

constexpr double kFirstSlice = 150e-6;  // seconds
/// From this order on, the strategies that use the group nearly always win.
constexpr int64_t kLargeGroup = 8;
/// With so few independent equations the completion has few steps, and nearly always wins.
constexpr size_t kFewEquations = 3;
constexpr double kHeadStart = 0.02;
/// The deep descent keeps pace for kDeepEven seconds, and then gets kDeepGain times its share.
constexpr double kDeepEven = 0.3;
constexpr double kDeepGain = 12;
/// The descent to faces lets the others have this many seconds.
constexpr double kFacesStart = 0.2;
/// Where all elements have the least degree, the sweep has little to do.
constexpr double kSplitGain = 20;
/// Listing the orbits needs no digested elements, so solve() digests them only to save memory.
constexpr size_t kMostRawEntries = size_t{1} << 22;

}  // namespace

Group structure_group(const System& system, const Partitions& structure, Control& control) {
  IntVector colours = system.upper;
  std::fill(colours.data() + system.counted, colours.data() + colours.size(), -1);
  // A symmetry keeps the conditions themselves, whatever points are forbidden.
  const IntMatrix basis = kernel<int64_t>(system.equations, {}, control);
  return lattice_group(system.equations, basis, colours, structure, control);
}

Race::Race(System system, std::optional<Partitions> structure, Lineup lineup)
    : system_(std::move(system)),
      structure_(std::move(structure)),
      lineup_(lineup),
      group_(system_.columns()),
      harvest_(system_.columns()) {}

void Race::find_group(Use use, Control& control) {
  const size_t n = system_.columns();
  IntVector colours = system_.upper;
  // Exchanging columns that the degree determines would enlarge the group and move no solution.
  for (size_t j = 0; j < n; ++j) {
    if (cone_->per_step[j] >= 0) colours[j] = -1 - static_cast<int64_t>(j);
  }
  try {
    group_ = lattice_group(system_.equations, cone_->basis, colours, {}, control);
  } catch (const OutOfMemory&) {
    // A job's tasks hold under one group, which must not depend on the memory of who takes them up.
    if (use == Use::kJob) throw;
  } catch (const TooLarge&) {
    group_ = Group(n);
  }
}

void Race::start_completion(Control& control) {
  standings_ = {};
  cone_.reset();
  try {
    cone_ = std::make_unique<Cone>(system_, control);
    standings_[kCompletion].strategy = make_completion(cone_->basis, system_, control);
  } catch (const Overflow&) {
    const Matrix<BigInt> basis = kernel<BigInt>(system_.equations, system_.upper, control);
    standings_[kCompletion].strategy = make_completion(basis, system_, control);
  }
}

/// A column that is zero on every non-negative solution only widens the completion's early cones.
void Race::drop_idle_columns(Control& control) {
  if (system_.columns() > Tableau::kMostColumns) return;
  std::vector<uint8_t> used(system_.columns());
  for (size_t j = 0; j < used.size(); ++j) used[j] = system_.upper[j] == 0 ? 1 : 0;
  Tableau(cone_->basis, system_.counted, kUnbounded, control.kernels()).mark_movable(used);
  if (std::ranges::count(used, 0) == 0) return;
  for (size_t j = 0; j < used.size(); ++j) system_.upper[j] *= used[j];
  start_completion(control);
}

void Race::start(Control& control) {
  start_completion(control);
  if (structure_) group_ = structure_group(system_, *structure_, control);
}

void Race::enter_others(Use use, Control& control) {
  if (cone_) drop_idle_columns(control);
  if (cone_ && lineup_.only != kCompletion) enter_searches(use, control);
  if (by_turn().empty()) throw std::domain_error("that strategy does not apply to this system");
}

void Race::enter_searches(Use use, Control& control) {
  // A sweep that was saved without this rule may be past the least degree, and keeps its bound.
  const bool splits = splits_into_least_degree(*cone_, control);
  const bool unbounded = splits && !Sweep::applies(*cone_, cone_->max_degree);
  const int64_t degree =
      unbounded ? std::min(cone_->degree_step, cone_->max_degree) : cone_->max_degree;
  const bool sweep = admits(kSweep) && Sweep::applies(*cone_, degree);
  // Under 0/1 bounds the first stage of the descent to faces is the sweep.
  const bool zero_one = std::all_of(system_.upper.data(), system_.upper.data() + system_.counted,
                                    [](int64_t bound) { return bound <= 1; });
  const bool descents = Descent::applies(*cone_);
  if (!structure_ && (sweep || descents)) find_group(use, control);
  const double share = group_.order() >= kLargeGroup ? 12 : 1;
  const auto descent = [&](Descent::Depth depth) {
    return Standing{std::make_unique<Descent>(*cone_, group_, depth, lineup_.enough_known), share};
  };
  if (sweep) {
    auto own = std::make_unique<Sweep>(*cone_, group_, system_.upper, degree, degree / 2);
    if (splits) own->end_with(cone_->degree_step);
    standings_[kSweep] = {std::move(own), splits ? kSplitGain * share : share};
  }
  if (descents && admits(kDescent) && (!sweep || unbounded || !zero_one)) {
    standings_[kDescent] = descent(Descent::Depth::kFaces);
  }
  if (descents && admits(kDeepDescent)) standings_[kDeepDescent] = descent(Descent::Depth::kCells);
}

/// The entrant with the least of this is next. The deep descent wins nearly all long races, so it
/// gains on the others.
double Race::turn_of(size_t entrant) const {
  const double share = standings_[entrant].share;
  double spent = standings_[entrant].spent;
  for (const auto& [number, borrowed] : loans_) spent += borrowed == entrant ? last_piece_ : 0;
  if (entrant == kDescent) spent += kFacesStart;
  if (entrant == kDeepDescent)
    spent = std::min(spent, kDeepEven + ((spent - kDeepEven) / kDeepGain));
  return spent / share;
}

/// The entrants that are still in; the one that has had least of its share comes first, and on a
/// tie a latecomer.
std::vector<size_t> Race::by_turn() const {
  std::vector<size_t> entrants;
  for (size_t entrant = kEntrants; entrant-- > 0;) {
    if (standings_[entrant].strategy && admits(entrant)) entrants.push_back(entrant);
  }
  std::ranges::stable_sort(entrants, {}, [&](size_t entrant) { return turn_of(entrant); });
  return entrants;
}

/// False if it is the last entrant, which stays.
bool Race::drop(size_t entrant) {
  if (standings_[entrant].strategy && by_turn().size() == 1) return false;
  standings_[entrant].strategy.reset();
  return true;
}

/// Gathers what an entrant has found, and takes it on to a stage that has tasks, or to its win.
void Race::end_stages(size_t entrant, Control& control) {
  Strategy& strategy = *standings_[entrant].strategy;
  strategy.take_found(harvest_.raw());
  try {
    while (strategy.idle() && !won_) {
      won_ = !strategy.proceed(control);
      if (strategy.hopeless() && drop(entrant)) return;
    }
  } catch (const TooLarge&) {
    if (!drop(entrant)) throw;
  }
  if (!won_) return;
  winner_ = static_cast<Entrant>(entrant);
  standings_ = {};
}

void Race::take_turn(size_t entrant, Deadline pause, Control& control) {
  const Deadline start = control.check();
  try {
    do {
      standings_[entrant].strategy->work(control, pause);
      end_stages(entrant, control);
    } while (standings_[entrant].strategy && control.check() < pause);
  } catch (const TooLarge&) {
    if (!drop(entrant)) throw;
  }
  standings_[entrant].spent += seconds_since(start);
}

void Race::take_next_turn(Control& control, Deadline pause) {
  const size_t entrant = by_turn()[0];
  const double slice = std::clamp(standings_[entrant].spent / 2, 4 * kFirstSlice, kLongestSlice);
  take_turn(entrant, std::min(pause, after(slice)), control);
}

/// The others enter unless the completion wins at once. They may do with less memory than it.
void Race::give_head_start(Control& control) {
  const bool few = cone_ && cone_->columns() - cone_->basis.rows() <= kFewEquations;
  try {
    if (!lineup_.only) take_turn(kCompletion, after(few ? kHeadStart : kFirstSlice), control);
  } catch (const OutOfMemory&) {
    enter_others(Use::kOneCall, control);
    if (!drop(kCompletion)) throw;
    return;
  }
  if (!won_) enter_others(Use::kOneCall, control);
}

void Race::solve(Control& control) {
  start(control);
  give_head_start(control);
  while (!won_) {
    if (harvest_.raw().entries().size() > kMostRawEntries) {
      harvest_.digest(group_, control, Deadline::max());
    }
    take_next_turn(control, Deadline::max());
  }
}

IntMatrix Race::take_rest() {
  IntMatrix all = harvest_.take_representatives();
  all.take(harvest_.raw());
  for (const size_t entrant : by_turn()) {
    standings_[entrant].strategy->take_found(all);
    standings_[entrant].strategy->peek(all);
  }
  return all;
}

}  // namespace orthofrac
