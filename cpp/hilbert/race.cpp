#include "hilbert/race.hpp"

#include "hilbert/completion.hpp"
#include "hilbert/descent.hpp"
#include "hilbert/primal.hpp"
#include "hilbert/strategy_entrant.hpp"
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
constexpr double kNarrowHeadStart = 0.01;
/// The deep descent keeps pace for kDeepEven seconds, and then gets kDeepGain times its share.
constexpr double kDeepEven = 0.3;
constexpr double kDeepGain = 12;
/// The descent to faces lets the others have this many seconds.
constexpr double kFacesStart = 0.2;
/// Where all elements have the least degree, the sweep has little to do.
constexpr double kSplitGain = 20;
/// Where it suits, the primal strategy keeps pace for this many seconds while it finds the rays.
constexpr double kRaysEven = 0.004;
constexpr double kFirstRaysTurn = 0.001;
/// With so many equations for each dimension, it leads until it has found them.
constexpr size_t kEquationsADimension = 4;
/// Then the others get this part of its forecast, and it has the time to itself for some forecasts.
/// They get less where the equations are many and the symmetries few.
constexpr double kPartBeforePrimal = 1;
constexpr double kSmallPartBeforePrimal = 1.0 / 32;
constexpr size_t kManyEquations = 7;
constexpr double kForecastsAlone = 40;
/// Otherwise it gets this part of the time.
constexpr double kLeastPrimalPart = 1.0 / 32;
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

HilbertRace::HilbertRace(System system, std::optional<Partitions> structure, Lineup lineup)
    : Race(kEntrants),
      system_(std::move(system)),
      structure_(std::move(structure)),
      lineup_(lineup),
      group_(system_.columns()),
      harvest_(system_.columns()) {}

void HilbertRace::find_group(Use use, Control& control) {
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

template <class Make>
void HilbertRace::enter_strategy(HilbertEntrant number, double share, Make make) {
  shares_[number] = share;
  const auto entrant = [this, make](Control& control) {
    return std::make_unique<StrategyEntrant>(make(control), harvest_, group_);
  };
  enter(number, entrant, number == kPrimal);
  standing(number).in = admits(number);
}

Strategy* HilbertRace::strategy(size_t number) const {
  const auto* entrant = dynamic_cast<const StrategyEntrant*>(standing(number).entrant.get());
  return entrant == nullptr ? nullptr : &entrant->strategy();
}

void HilbertRace::find_cone(Control& control) {
  enter_strategy(kCompletion, 1, [this](Control& own) {
    if (cone_) return make_completion(cone_->basis, system_, own);
    return make_completion(solution_lattice(system_, own), system_, own);
  });
  try {
    cone_ = std::make_unique<Cone>(system_, control);
  } catch (const Overflow&) {
    cone_.reset();
  }
  enter_strategy(kPrimal, 1, [this](Control&) { return std::make_unique<Primal>(*cone_, group_); });
  standing(kPrimal).in &= cone_ && cone_->basis.rows() > 0;
}

/// A column that is zero on every non-negative solution only widens the completion's early cones.
void HilbertRace::drop_idle_columns(Control& control) {
  if (system_.columns() > Tableau::kMostColumns) return;
  std::vector<uint8_t> used(system_.columns());
  for (size_t j = 0; j < used.size(); ++j) used[j] = system_.upper[j] == 0 ? 1 : 0;
  Tableau(cone_->basis, system_.counted, kUnbounded, control.kernels()).mark_movable(used);
  if (std::ranges::count(used, 0) == 0) return;
  for (size_t j = 0; j < used.size(); ++j) system_.upper[j] *= used[j];
  find_cone(control);
}

void HilbertRace::start(Control& control) {
  find_cone(control);
  if (structure_) group_ = structure_group(system_, *structure_, control);
}

void HilbertRace::enter_others(Use use, Control& control) {
  if (cone_) drop_idle_columns(control);
  if (cone_ && lineup_.only != kCompletion) enter_searches(use, control);
  if (by_turn().empty()) throw std::domain_error("that strategy does not apply to this system");
}

void HilbertRace::enter_searches(Use use, Control& control) {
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
  const auto descent = [this](Descent::Depth depth) {
    return [this, depth](Control&) {
      return std::make_unique<Descent>(*cone_, group_, depth, lineup_.enough_known);
    };
  };
  if (sweep) {
    enter_strategy(kSweep, splits ? kSplitGain * share : share, [this, degree, splits](Control&) {
      auto own = std::make_unique<Sweep>(*cone_, group_, system_.upper, degree, degree / 2);
      if (splits) own->end_with(cone_->degree_step);
      return own;
    });
  }
  if (descents && (!sweep || unbounded || !zero_one))
    enter_strategy(kDescent, share, descent(Descent::Depth::kFaces));
  if (descents) enter_strategy(kDeepDescent, share, descent(Descent::Depth::kCells));
}

/// The deep descent wins nearly all long races, so it gains on the others.
double HilbertRace::claim(size_t number) const {
  if (number == kPrimal) return primal_claim();
  double seconds = spent(number);
  if (number == kDescent) seconds += kFacesStart;
  if (number == kDeepDescent)
    seconds = std::min(seconds, kDeepEven + ((seconds - kDeepEven) / kDeepGain));
  return seconds / shares_[number];
}

/// It goes before all the others once they have had their time together, and until then after them.
double HilbertRace::primal_claim() const {
  double others = 0;
  for (size_t number = 0; number < kPrimal; ++number) others += spent(number);
  const double own = spent(kPrimal);
  const double forecast = strategy(kPrimal) == nullptr ? kForever : strategy(kPrimal)->forecast();
  const bool symmetric = group_.order() >= kLargeGroup;
  const bool suits = !symmetric && equations() >= kManyEquations;
  double due = (own + (symmetric ? kFirstRaysTurn : 0)) / kLeastPrimalPart;
  if (suits) due = std::max(own, (own - kRaysEven) / (8 * kLeastPrimalPart));
  if (suits && is_narrow()) due = own / 4;
  const double part = suits ? kSmallPartBeforePrimal : kPartBeforePrimal;
  if (own < kForecastsAlone * forecast) due = std::min(due, part * forecast);
  return others >= due ? -1 : kForever;
}

size_t HilbertRace::equations() const {
  return cone_ ? cone_->columns() - cone_->basis.rows() : SIZE_MAX;
}

bool HilbertRace::is_narrow() const {
  return cone_ && !structure_ && equations() >= kEquationsADimension * cone_->basis.rows();
}

bool HilbertRace::may_fill_in(size_t number, size_t waiting) const {
  return number != kPrimal && (waiting == kPrimal || number > waiting);
}

/// The others enter unless the completion wins at once. They may do with less memory than it.
void HilbertRace::give_head_start(Control& control) {
  const bool few = equations() <= kFewEquations;
  const double seconds = few ? kHeadStart : is_narrow() ? kNarrowHeadStart : kFirstSlice;
  try {
    const Deadline end = after(seconds);
    if (!lineup_.only) take_turn(kCompletion, control, after(kFirstSlice));
    while (!lineup_.only && !over() && control.check() < end) take_next_turn(control, end);
  } catch (const OutOfMemory&) {
    enter_others(Use::kOneCall, control);
    if (!drop(kCompletion) || !drop(kPrimal)) throw;
    return;
  }
  if (!over()) enter_others(Use::kOneCall, control);
}

void HilbertRace::solve(Control& control) {
  start(control);
  give_head_start(control);
  while (!over()) {
    if (harvest_.raw().entries().size() > kMostRawEntries) {
      harvest_.digest(group_, control, Deadline::max());
    }
    take_next_turn(control, Deadline::max());
  }
}

IntMatrix HilbertRace::take_rest() {
  IntMatrix all = harvest_.take_representatives();
  all.take(harvest_.raw());
  for (const size_t number : by_turn()) {
    if (strategy(number) == nullptr) continue;
    strategy(number)->take_found(all);
    strategy(number)->peek(all);
  }
  return all;
}

void HilbertRace::prepare(Control& control) {
  start(control);
  enter_others(Use::kJob, control);
}

void HilbertRace::advance(Control& control, Deadline pause) {
  do {
    if (harvest_.digested() && !over()) take_next_turn(control, pause);
    harvest_.digest(group_, control, pause);
  } while (!finished() && control.check() < pause);
}

/// No entrant is saved once one has won; so before the first turn, one must be made for it.
void HilbertRace::save(Writer& out) const {
  std::vector<size_t> numbers = by_turn();
  std::unique_ptr<Entrant> fresh;
  if (std::ranges::none_of(numbers, [&](size_t number) { return strategy(number) != nullptr; })) {
    Control control;
    numbers.resize(std::min<size_t>(numbers.size(), 1));
    if (!numbers.empty()) fresh = standing(numbers[0]).make(control);
  } else {
    std::erase_if(numbers, [&](size_t number) { return strategy(number) == nullptr; });
  }
  out.put(harvest_.raw(), numbers.size());
  for (const size_t number : numbers) {
    out.put(number, microseconds(standing(number).spent));
    (fresh ? dynamic_cast<StrategyEntrant&>(*fresh).strategy() : *strategy(number))
        .write(out, kNoLoan);
  }
}

void HilbertRace::load(Reader& in, Control& control) {
  harvest_.raw() = in.matrix<int64_t>(system_.columns());
  const size_t count = in.below(kEntrants + 1);
  if (count == 0) end(std::nullopt);
  double turn = 0;
  for (size_t i = 0; i < count; ++i) {
    const size_t number = in.below(kEntrants);
    Standing& own = standing(number);
    Reader::require(own.make && !own.entrant && (cone_ || number == kCompletion));
    own.spent = read_seconds(in);
    own.entrant = own.make(control);
    strategy(number)->read(in, kNoLoan, control);
    if (number != kPrimal) turn = std::max(turn, claim(number));
  }
  // An entrant that was out starts again, as there may be more memory now, but without a claim.
  for (size_t number = 0; number < kPrimal; ++number) {
    if (!standing(number).entrant) standing(number).spent = turn * shares_[number];
  }
}

}  // namespace orthofrac
