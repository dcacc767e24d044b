// The race as a Job: saving its entrants, and lending their tasks.

#include "hilbert/race.hpp"

namespace orthofrac {
namespace {

/// A borrower works for some times as long as it took to rebuild the stage, unless that was brief.
constexpr double kBriefSetUp = 0.02;
constexpr double kWorkPerSetUp = 4;
constexpr double kLongestForSetUp = 20;

}  // namespace

void Race::prepare(Control& control) {
  start(control);
  enter_others(Use::kJob, control);
}

void Race::advance(Control& control, Deadline pause) {
  do {
    if (harvest_.digested() && !won_) take_next_turn(control, pause);
    harvest_.digest(group_, control, pause);
  } while (!finished() && control.check() < pause);
}

void Race::save(Writer& out) const {
  const std::vector<size_t> entrants = by_turn();
  out.put(harvest_.raw(), entrants.size());
  for (const size_t entrant : entrants) {
    out.put(entrant, microseconds(standings_[entrant].spent));
    standings_[entrant].strategy->write(out, kNoLoan);
  }
}

/// Reads which entrant follows.
size_t Race::read_entrant(Reader& in) const {
  const size_t entrant = in.below(kEntrants);
  Reader::require(standings_[entrant].strategy != nullptr);
  return entrant;
}

void Race::load(Reader& in, Control& control) {
  harvest_.raw() = in.matrix<int64_t>(system_.columns());
  const size_t count = in.below(kEntrants + 1);
  won_ = count == 0;
  if (won_) standings_ = {};
  // An entrant that was out starts again, as there may be more memory now, but without a claim.
  std::array<bool, kEntrants> saved{};
  double turn = 0;
  for (size_t i = 0; i < count; ++i) {
    const size_t entrant = read_entrant(in);
    Reader::require(!std::exchange(saved[entrant], true));
    Standing& standing = standings_[entrant];
    standing.spent = read_seconds(in);
    standing.strategy->read(in, kNoLoan, control);
    turn = std::max(turn, turn_of(entrant));
  }
  for (size_t entrant = 0; entrant < kEntrants; ++entrant) {
    if (!saved[entrant]) standings_[entrant].spent = turn * standings_[entrant].share;
  }
}

bool Race::lend(const Loan& loan, Writer& piece, Control& control) {
  // An entrant whose tasks are all lent yields its turn only to a later entrant, which is likelier
  // to win a long race. The pieces of an earlier one would stand in the queue before its next.
  size_t least = 0;
  for (const size_t entrant : by_turn()) {
    if (!won_) end_stages(entrant, control);
    Strategy* strategy = standings_[entrant].strategy.get();
    if (strategy == nullptr || entrant < least) continue;
    if (!strategy->lend(loan)) {
      least = entrant;
      continue;
    }
    loans_[loan.number] = entrant;
    piece.put(entrant);
    strategy->write(piece, loan.number);
    return true;
  }
  harvest_.digest(group_, control, Deadline::max());
  return false;
}

void Race::work_on(Reader& piece, Writer& outcome, Control& control, double seconds) {
  const Deadline start = control.check();
  harvest_.forget();  // the outcomes of earlier pieces may have been lost
  Strategy& strategy = *standings_[read_entrant(piece)].strategy;
  strategy.read(piece, kNoLoan, control);
  strategy.work(control, start);  // which builds what the tasks share
  const double worthwhile = kWorkPerSetUp * (seconds_since(start) - kBriefSetUp);
  const Deadline pause = after(std::max(seconds, std::min(worthwhile, kLongestForSetUp)));
  while (true) {
    strategy.take_found(harvest_.raw());
    harvest_.digest(group_, control, Deadline::max());
    if (strategy.idle() || control.check() >= pause) break;
    strategy.work(control, std::min(pause, after(kLongestSlice)));
  }
  outcome.put(take_results(), microseconds(seconds_since(start)));
  strategy.write(outcome, kNoLoan);
}

void Race::take_back(uint64_t loan, Reader& outcome, Control& control) {
  const size_t entrant = loans_.extract(loan).mapped();
  Standing& standing = standings_[entrant];
  if (!standing.strategy) return;
  harvest_.add_representatives(outcome.matrix<int64_t>(system_.columns()));
  last_piece_ = read_seconds(outcome);
  standing.spent += last_piece_;
  standing.strategy->read(outcome, loan, control);
  end_stages(entrant, control);
}

bool Race::abandon(uint64_t loan) { return drop(loans_.extract(loan).mapped()); }

}  // namespace orthofrac
