// The race as a Job: saving its entrants, and lending their tasks.

#include "hilbert/race.hpp"

namespace orthofrac {
namespace {

/// A borrower works for some times as long as it took to rebuild the stage, unless that was brief.
constexpr double kBriefSetUp = 0.02;
constexpr double kWorkPerSetUp = 4;
constexpr double kLongestForSetUp = 20;

uint64_t microseconds(double seconds) {
  return static_cast<uint64_t>(std::min(1e6 * seconds, 1e18));
}

}  // namespace

void Race::prepare(Run& run) {
  start(run);
  enter_others(Use::kJob, run);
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
  // An entrant whose tasks are all lent yields its turn only to a later lane, which is likelier to
  // win a long race. The pieces of an earlier one would stand in the queue before its next.
  size_t least = 0;
  for (const size_t lane : lanes_by_turn()) {
    if (!won_) end_stages(lane, run);
    Strategy* strategy = entrants_[lane].strategy.get();
    if (strategy == nullptr || lane < least) continue;
    if (!strategy->lend(loan)) {
      least = lane;
      continue;
    }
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
  last_piece_ = 1e-6 * static_cast<double>(outcome.get<uint64_t>());
  entrant.spent += last_piece_;
  entrant.strategy->read(outcome, loan, run);
  end_stages(lane, run);
}

bool Race::abandon(uint64_t loan) { return drop(loans_.extract(loan).mapped()); }

}  // namespace orthofrac
