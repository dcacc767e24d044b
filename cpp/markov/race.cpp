#include "markov/race.hpp"

#include <map>

#include "lattice/kernel.hpp"
#include "markov/ray.hpp"
#include "symmetry/lattice_group.hpp"

namespace orthofrac {
namespace {

/// Below either, the lifting is done before the growth has gained anything.
constexpr size_t kLeastRank = 10;
constexpr int64_t kLeastOrder = 8;
/// Below this rank, the growth tends to end at once or lose, so the lifting starts with more of the
/// time. From it and this order on, the growth does.
constexpr size_t kRankThatLeads = 16;
constexpr int64_t kOrderThatLeads = 100;
constexpr double kLead = 3;
/// The lifting pairs its moves, so those that the growth has found show how long it must take at
/// least. The growth leads until it has had that time and its start, and then falls behind.
constexpr double kSecondsAPair = 2e-9;
constexpr double kSecondsALead = 0.02;
constexpr double kLeastLead = 0.2;
constexpr double kMostLead = 12;
/// A lifting that has taken long seldom ends, so the growth regains its first lead, by one in this
/// many of the lifting's seconds.
constexpr double kSecondsToRegain = 10;
constexpr double kFirstTurn = 0.01;  // seconds
constexpr double kLongestTurn = 0.25;
/// The form of a saved state. In form 0 the lifting stands between two columns, and the growth's
/// paths count the children of a node in another order, so its pass must begin again.
constexpr size_t kRaceForm = 1;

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

/// For each column, how many before it are equal to it. Exchanging such twins changes no move, and
/// would only lengthen the group's chain.
IntVector places_among_twins(const IntMatrix& basis) {
  std::map<IntVector, int64_t> seen;
  IntVector places;
  for (size_t j = 0; j < basis.columns(); ++j) {
    IntVector column(basis.rows());
    for (size_t i = 0; i < column.size(); ++i) column[i] = basis[i][j];
    places.push_back(seen[column]++);
  }
  return places;
}

}  // namespace

MarkovRace::Symmetric::Symmetric(const MoveSystem& system, const Group& group, Control& control)
    : rules(system.rows, group, control),
      basis(rules),
      passes(rules, system.max_degree, system.most) {}

MarkovRace::MarkovRace(MoveSystem system, const std::optional<Group>& group,
                       std::optional<Entrant> only, Control& control)
    : system_(std::move(system)),
      group_(group.value_or(Group(system_.rows.columns()))),
      least_lead_(kLeastLead),
      turn_(kFirstTurn) {
  const size_t n = system_.rows.columns();
  try {
    if (!system_.generate && system_.targets.empty() && n > 0 && (group || only != kLifting)) {
      const IntMatrix basis = kernel<int64_t>(system_.rows, {}, control);
      IntMatrix ones(1, n);
      std::fill_n(ones[0], n, 1);
      // The lifting can apply a bound on the degree only in its last step.
      const bool shallow = system_.max_degree != kUnbounded;
      const bool wanted = group || only == kGrowth || shallow;
      if ((wanted || basis.rows() >= kLeastRank) && solves(ones, basis, control)) {
        if (!group)
          group_ = lattice_group(system_.rows, basis, places_among_twins(basis), {}, control);
        if (wanted || group_.order() >= kLeastOrder) {
          symmetric_ = std::make_unique<Symmetric>(system_, group_, control);
        }
        if (basis.rows() < kRankThatLeads || group_.order() < kLeastOrder) {
          lead_ = shallow ? 1 : 1 / kLead;
        } else if (group_.order() >= kOrderThatLeads) {
          lead_ = kLead;
        }
        // Under a bound, the lifting passes through many more moves than are wanted.
        if (shallow || system_.most != kUnbounded) least_lead_ = lead_;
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

void MarkovRace::end_at(int64_t degree) {
  if (!symmetric_) return;
  symmetric_->passes.end_at(degree);
  lead_ = least_lead_ = std::max(lead_, 1.0);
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
  const double found = symmetric_->basis.size().to_double();
  const double due = (kSecondsALead * lead_) + (kSecondsAPair * found * found);
  const double least = std::clamp(spent_[kLifting] / kSecondsToRegain, least_lead_, lead_);
  const double lead = std::clamp(due / (spent_[kGrowth] + kFirstTurn), least, kMostLead);
  return lead * (spent_[kLifting] + turn_) <= spent_[kGrowth];
}

/// Some of the lifting's work cannot be paused. Beside the growth, that is cut off if it runs far
/// past the turn, and is tried again in a longer one.
void MarkovRace::lift(Control& control, Deadline pause) {
  const auto steps = [&] {
    for (MarkovLifting& own = lifting(control); !own.finished();) {
      own.step(control, pause);
      if (control.check() >= pause) break;
    }
  };
  const Deadline start = control.check();
  if (!running_[kGrowth]) {
    steps();
  } else {
    pause = std::min(pause, after(turn_));
    try {
      if (!control.attempt(3 * turn_, steps)) turn_ = std::max(seconds_since(start), 3 * turn_);
      turn_ = std::max(turn_, spent_[kLifting] / 6);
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
    const double turn = std::clamp(spent_[kGrowth] / 4, kFirstTurn, kLongestTurn);
    symmetric_->passes.work(control, std::min(pause, after(turn)));
    end_passes(control);
    spent_[kGrowth] += seconds_since(start);
  }
}

void MarkovRace::write_lifting(Writer& out) const {
  out.put((2 * kRaceForm) + static_cast<size_t>(running_[kGrowth]),
          static_cast<size_t>(running_[kLifting]), microseconds(spent_[kLifting]),
          microseconds(turn_), static_cast<size_t>(lifting_ != nullptr));
  if (lifting_) lifting_->write(out);
}

size_t MarkovRace::read_lifting(Reader& in, Control& control) {
  const size_t first = in.below(2 * (kRaceForm + 1));
  const size_t form = first / 2;
  running_ = {first % 2 == 1, in.below(2) == 1};
  Reader::require(running_[kGrowth] ? symmetric_ != nullptr : running_[kLifting]);
  spent_[kLifting] = read_seconds(in);
  turn_ = read_seconds(in);
  if (in.below(2) == 1) lifting(control).read(in, form == 0);
  winner_ = lifting_ && lifting_->finished() ? std::optional(kLifting) : std::nullopt;
  return form;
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
  const size_t form = read_lifting(in, control);
  if (in.below(2) == 0) symmetric_.reset();  // there was no memory for the group
  if (!symmetric_) return;
  if (in.below(2) == 1) winner_ = kGrowth;
  spent_[kGrowth] = read_seconds(in);
  const IntMatrix found = in.matrix<int64_t>(group_.degree());
  Reader::require(solves(system_.rows, found, control));
  symmetric_->basis.add(found, control);
  symmetric_->passes.read(in, kNoLoan);
  if (form == 0) symmetric_->passes.restart();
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
