#include "markov/race.hpp"

#include "lattice/kernel.hpp"
#include "markov/ray.hpp"
#include "symmetry/lattice_group.hpp"

namespace orthofrac {
namespace {

/// Below either, the lifting is done before the growth has gained anything.
constexpr size_t kLeastRank = 10;
constexpr int64_t kLeastOrder = 8;
/// From this order on, the growth gets more of the time.
constexpr int64_t kOrderThatLeads = 100;
constexpr double kLead = 3;
constexpr double kFirstAllowance = 0.01;  // seconds
constexpr double kLongestTurn = 0.25;

std::vector<Limit> limits_of(const MoveSystem& system) {
  const size_t n = system.rows.columns();
  std::vector<Limit> limits;
  for (size_t e = 0; e < system.targets.size(); ++e) {
    if (std::ranges::any_of(system.rows.row(e), [](int64_t a) { return a < 0; })) continue;
    Limit& limit = limits.emplace_back(Limit{.weights = {}, .most = system.targets[e]});
    for (size_t j = 0; j < n; ++j) {
      if (system.rows[e][j] > 0) limit.weights.emplace_back(j, system.rows[e][j]);
    }
  }
  for (size_t j = 0; j < n / 2 && system.most != kUnbounded; ++j) {
    limits.push_back({.weights = {{j, 1}, {j + (n / 2), 1}}, .most = system.most});
  }
  if (system.max_degree != kUnbounded) {
    Limit& limit = limits.emplace_back(Limit{.weights = {}, .most = system.max_degree});
    for (size_t j = 0; j < n; ++j) limit.weights.emplace_back(j, 1);
  }
  return limits;
}

}  // namespace

MarkovRace::Symmetric::Symmetric(const MoveSystem& system, const Group& group, Control& control)
    : rules(system.rows, group, control),
      basis(rules, group),
      passes(rules, group, system.max_degree, system.most) {}

MarkovRace::MarkovRace(MoveSystem system, const std::optional<Group>& group,
                       std::optional<Entrant> only, Control& control)
    : system_(std::move(system)),
      group_(group.value_or(Group(system_.rows.columns()))),
      allowance_(kFirstAllowance) {
  const size_t n = system_.rows.columns();
  try {
    if (!system_.generate && system_.targets.empty() && n > 0 && (group || only != kLifting)) {
      const IntMatrix basis = kernel<int64_t>(system_.rows, {}, control);
      IntMatrix ones(1, n);
      std::fill_n(ones[0], n, 1);
      const bool wanted = group || only == kGrowth;
      if ((wanted || basis.rows() >= kLeastRank) && solves(ones, basis, control)) {
        if (!group) group_ = lattice_group(system_.rows, basis, IntVector(n), {}, control);
        if (wanted || group_.order() >= kLeastOrder) {
          symmetric_ = std::make_unique<Symmetric>(system_, group_, control);
        }
        if (basis.rows() < kLeastRank || group_.order() < kLeastOrder) {
          lead_ = 1 / kLead;
        } else if (group_.order() >= kOrderThatLeads) {
          lead_ = kLead;
        }
      }
    }
  } catch (const Overflow&) {
    symmetric_.reset();
  } catch (const TooLarge&) {
    if (group) throw;
  }
  running_ = {symmetric_ && only != kLifting, only != kGrowth};
  if (!running_[kGrowth] && !running_[kLifting]) {
    throw std::domain_error("the growth does not apply to this system");
  }
}

MarkovLifting& MarkovRace::lifting(Control& control) {
  if (!lifting_) {
    RaySplit split = split_at_ray(system_.rows, system_.generate, control);
    along_ray_ = std::move(split.moves);
    lifting_ =
        std::make_unique<MarkovLifting>(split.basis, split.bounded, limits_of(system_), control);
  }
  return *lifting_;
}

bool MarkovRace::is_the_liftings_turn() const {
  if (!running_[kGrowth] || !running_[kLifting]) return running_[kLifting];
  return lead_ * (spent_[kLifting] + allowance_) <= spent_[kGrowth];
}

/// A step cannot be paused. Beside the growth it has an allowance, and is tried again with more if
/// that does not do.
void MarkovRace::lift(Control& control, Deadline pause) {
  const auto step = [&] {
    if (MarkovLifting& own = lifting(control); !own.finished()) own.step(control);
  };
  const Deadline start = control.check();
  if (!running_[kGrowth]) {
    step();
    while (!lifting_->finished() && control.check() < pause) step();
  } else {
    try {
      if (!control.attempt(allowance_, step))
        allowance_ = 3 * std::max(seconds_since(start), allowance_);
    } catch (const TooLarge&) {
      running_[kLifting] = false;
    }
  }
  spent_[kLifting] += seconds_since(start);
  if (lifting_ && lifting_->finished()) winner_ = kLifting;
}

void MarkovRace::end_passes(Control& control) {
  using enum GrowthPasses::State;
  GrowthPasses::State state = kSearching;
  try {
    while (state == kSearching && symmetric_->passes.idle()) {
      state = symmetric_->passes.proceed(symmetric_->basis, control);
    }
  } catch (const FiberTooLarge&) {
    state = kGaveUp;
  }
  if (state == kComplete) winner_ = kGrowth;
  if (state == kGaveUp) running_ = {false, true};
}

void MarkovRace::advance(Control& control, Deadline pause) {
  for (bool first = true; !finished() && (first || control.check() < pause); first = false) {
    if (is_the_liftings_turn()) {
      lift(control, pause);
      continue;
    }
    const Deadline start = control.check();
    const double turn = std::clamp(spent_[kGrowth] / 4, kFirstAllowance, kLongestTurn);
    symmetric_->passes.work(control, std::min(pause, after(turn)));
    end_passes(control);
    spent_[kGrowth] += seconds_since(start);
  }
}

void MarkovRace::write_lifting(Writer& out) const {
  out.put(static_cast<size_t>(running_[kGrowth]), static_cast<size_t>(running_[kLifting]),
          microseconds(spent_[kLifting]), microseconds(allowance_),
          static_cast<size_t>(lifting_ != nullptr));
  if (lifting_) lifting_->write(out);
}

void MarkovRace::read_lifting(Reader& in, Control& control) {
  for (bool& running : running_) running = in.below(2) == 1;
  Reader::require(running_[kGrowth] ? symmetric_ != nullptr : running_[kLifting]);
  spent_[kLifting] = read_seconds(in);
  allowance_ = read_seconds(in);
  if (in.below(2) == 1) lifting(control).read(in);
  winner_ = lifting_ && lifting_->finished() ? std::optional(kLifting) : std::nullopt;
}

void MarkovRace::save(Writer& out) const {
  write_lifting(out);
  out.put(static_cast<size_t>(symmetric_ != nullptr));
  if (!symmetric_) return;
  out.put(static_cast<size_t>(winner_ == kGrowth), microseconds(spent_[kGrowth]),
          symmetric_->basis.orbits().representatives);
  symmetric_->passes.write(out, kNoLoan);
}

void MarkovRace::load(Reader& in, Control& control) {
  read_lifting(in, control);
  if (in.below(2) == 0) symmetric_.reset();  // there was no memory for the group
  if (!symmetric_) return;
  if (in.below(2) == 1) winner_ = kGrowth;
  spent_[kGrowth] = read_seconds(in);
  const IntMatrix found = in.matrix<int64_t>(group_.degree());
  Reader::require(solves(system_.rows, found, control));
  symmetric_->basis.add(found, control);
  symmetric_->passes.read(in, kNoLoan);
}

bool MarkovRace::lend(const Loan& loan, Writer& piece, Control& control) {
  if (running_[kGrowth] && !finished()) end_passes(control);
  if (finished()) return false;
  if (lifting_loan_ == kNoLoan && is_the_liftings_turn()) {
    lifting_loan_ = loan.number;
    piece.put(size_t{kLifting});
    write_lifting(piece);
    return true;
  }
  if (!running_[kGrowth] || !symmetric_->passes.lend(loan)) return false;
  piece.put(size_t{kGrowth});
  symmetric_->passes.write(piece, loan.number);
  return true;
}

void MarkovRace::work_on(Reader& piece, Writer& outcome, Control& control, double seconds) {
  const Deadline start = control.check();
  const Deadline pause = after(seconds);
  if (piece.below(2) == kLifting) {
    read_lifting(piece, control);
    for (bool first = true; !finished() && running_[kLifting]; first = false) {
      if (!first && control.check() >= pause) break;
      lift(control, pause);
    }
    write_lifting(outcome);
    return;
  }
  Reader::require(symmetric_ != nullptr);
  symmetric_->passes.read(piece, kNoLoan);
  symmetric_->passes.work(control, pause);
  outcome.put(microseconds(seconds_since(start)));
  symmetric_->passes.write(outcome, kNoLoan);
}

void MarkovRace::take_back(uint64_t loan, Reader& outcome, Control& control) {
  if (finished()) return;
  if (loan == lifting_loan_) {
    const bool growing = running_[kGrowth];
    lifting_loan_ = kNoLoan;
    read_lifting(outcome, control);
    if (!growing) running_ = {false, true};
    return;
  }
  spent_[kGrowth] += read_seconds(outcome);
  symmetric_->passes.read(outcome, loan);
  control.report("growing moves", symmetric_->passes.visited());
  end_passes(control);
}

bool MarkovRace::abandon(uint64_t loan) {
  if (loan != lifting_loan_ || !running_[kGrowth]) return false;
  lifting_loan_ = kNoLoan;
  running_[kLifting] = false;
  return true;
}

/// Whether the symmetric basis holds the result. It is given the lifting's, if it can take it.
bool MarkovRace::is_canonical(Control& control) {
  if (!symmetric_ || winner_ != kLifting) return symmetric_ != nullptr;
  try {
    symmetric_->basis.add(orbits_of(lifting_->moves(), group_, control).representatives, control);
    return true;
  } catch (const FiberTooLarge&) {
    return false;
  } catch (const Overflow&) {
    return false;
  }
}

IntMatrix MarkovRace::moves(Control& control) {
  if (is_canonical(control)) return symmetric_->basis.minimal_moves(control);
  IntMatrix moves = lifting(control).moves();
  moves.append(along_ray_);
  return moves;
}

MoveOrbits MarkovRace::orbits(Control& control) {
  if (is_canonical(control)) return symmetric_->basis.orbits();
  return orbits_of(finished() ? lifting_->moves() : IntMatrix(0, group_.degree()), group_, control);
}

}  // namespace orthofrac
