#include "markov/race.hpp"

#include <map>

#include "lattice/kernel.hpp"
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
constexpr double kFirstTurn = LiftingEntrant::kFirstTurn;
/// The form of a saved state. In form 0 the lifting stands between two columns. Before form 2 the
/// growth's paths count other children of a node, so its pass must begin again.
constexpr size_t kRaceForm = 2;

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

MarkovRace::MarkovRace(MoveSystem system, const std::optional<Group>& group,
                       std::optional<Number> only, Control& control)
    : Race(2),
      system_(std::move(system)),
      group_(group.value_or(Group(system_.rows.columns()))),
      least_lead_(kLeastLead) {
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
          symmetric_ = std::make_unique<SymmetricMoves>(system_, group_, control);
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
  if (only == kGrowth && !symmetric_)
    throw std::domain_error("the growth does not apply to this system");
  if (symmetric_ && only != kLifting)
    enter(kGrowth, [this](Control&) { return std::make_unique<GrowthEntrant>(*symmetric_); });
  enter(kLifting, [this](Control&) {
    return std::make_unique<LiftingEntrant>(system_, [this] { return standing(kGrowth).in; });
  });
  standing(kLifting).in = only != kGrowth;
}

void MarkovRace::end_at(int64_t degree) {
  if (!symmetric_) return;
  symmetric_->passes.end_at(degree);
  lead_ = least_lead_ = std::max(lead_, 1.0);
}

LiftingEntrant* MarkovRace::lifting() const {
  return dynamic_cast<LiftingEntrant*>(standing(kLifting).entrant.get());
}

double MarkovRace::turn_seconds(size_t number) const {
  const double seconds = standing(number).spent;
  if (number == kGrowth) return std::clamp(seconds / 4, kFirstTurn, kLongestTurn);
  return std::max(lifting() == nullptr ? kFirstTurn : lifting()->turn(), seconds / 6);
}

double MarkovRace::claim(size_t number) const {
  if (number == kGrowth || !symmetric_) return spent(number);
  const double found = symmetric_->basis.size().to_double();
  const double due = (kSecondsALead * lead_) + (kSecondsAPair * found * found);
  const double least = std::clamp(spent(kLifting) / kSecondsToRegain, least_lead_, lead_);
  const double lead = std::clamp(due / (spent(kGrowth) + kFirstTurn), least, kMostLead);
  return lead * (spent(kLifting) + turn_seconds(kLifting));
}

void MarkovRace::save(Writer& out) const {
  const auto is_in = [&](size_t number) { return standing(number).in || winner() == number; };
  out.put((2 * kRaceForm) + static_cast<size_t>(is_in(kGrowth)),
          static_cast<size_t>(is_in(kLifting)), microseconds(standing(kLifting).spent));
  const LiftingEntrant fresh(system_, {});
  (lifting() == nullptr ? fresh : *lifting()).write(out);
  out.put(static_cast<size_t>(symmetric_ != nullptr));
  if (!symmetric_) return;
  out.put(static_cast<size_t>(winner() == kGrowth), microseconds(standing(kGrowth).spent),
          symmetric_->basis.orbits().representatives);
  symmetric_->passes.write(out, kNoLoan);
}

void MarkovRace::load(Reader& in, Control& control) {
  const size_t first = in.below(2 * (kRaceForm + 1));
  const size_t form = first / 2;
  Standing& growth = standing(kGrowth);
  Standing& lift = standing(kLifting);
  growth.in = first % 2 == 1;
  lift.in = in.below(2) == 1;
  Reader::require(growth.in ? growth.make != nullptr : lift.in);
  lift.spent = read_seconds(in);
  lift.entrant = lift.make(control);
  lifting()->read(in, form == 0, control);
  if (lifting()->finished()) end(kLifting);
  if (in.below(2) == 0) symmetric_.reset();  // there was no memory for the group
  if (!symmetric_) return Reader::require(!growth.in);
  if (in.below(2) == 1) end(kGrowth);
  growth.spent = read_seconds(in);
  const IntMatrix found = in.matrix<int64_t>(group_.degree());
  Reader::require(solves(system_.rows, found, control));
  symmetric_->basis.add(found, control);
  symmetric_->passes.read(in, kNoLoan);
  if (form < 2) symmetric_->passes.restart();
}

/// Whether the symmetric basis holds the result. It is given the lifting's, if it can take it.
bool MarkovRace::is_canonical(Control& control) {
  if (!symmetric_ || winner() != kLifting) return symmetric_ != nullptr;
  try {
    symmetric_->basis.add(orbits_of(lifting()->moves(), group_, control).representatives, control);
    return true;
  } catch (const FiberTooLarge&) {
    return false;
  } catch (const Overflow&) {
    return false;
  }
}

IntMatrix MarkovRace::moves(Control& control) {
  if (is_canonical(control)) return symmetric_->basis.minimal_moves(control);
  return lifting()->moves();
}

MoveOrbits MarkovRace::orbits(Control& control) {
  if (is_canonical(control)) return symmetric_->basis.orbits();
  return orbits_of(finished() ? lifting()->moves() : IntMatrix(0, group_.degree()), group_,
                   control);
}

}  // namespace orthofrac
