#include "hilbert/strategy_entrant.hpp"

namespace orthofrac {
namespace {

/// A borrower works for some times as long as it took to rebuild the stage, unless that was brief.
constexpr double kBriefSetUp = 0.02;
constexpr double kWorkPerSetUp = 4;
constexpr double kLongestForSetUp = 20;
constexpr double kBetweenHarvests = 0.25;  // seconds

}  // namespace

/// Takes it on to a stage that has tasks, or to its end; or to where it turns hopeless.
void StrategyEntrant::end_stages(Control& control) {
  const bool was_hopeless = hopeless();
  strategy_->take_found(harvest_.raw());
  while (strategy_->idle() && !finished_ && hopeless() == was_hopeless) {
    finished_ = !strategy_->proceed(control);
    if (!finished_) strategy_->take_found(harvest_.raw());
  }
}

void StrategyEntrant::advance(Control& control, Deadline pause) {
  const double forecast = strategy_->forecast();
  do {
    strategy_->work(control, pause);
    end_stages(control);
  } while (!finished_ && !hopeless() && strategy_->forecast() == forecast &&
           control.check() < pause);
}

bool StrategyEntrant::lend(const Loan& loan, Writer& batch, Control& control) {
  while (strategy_->idle() && !finished_) end_stages(control);
  if (finished_ || !strategy_->lend(loan)) return false;
  strategy_->write(batch, loan.number);
  return true;
}

void StrategyEntrant::work_on(Reader& batch, Writer& outcome, Control& control, double seconds) {
  const Deadline start = control.check();
  harvest_.forget();  // the outcomes of earlier batches may have been lost
  strategy_->read(batch, kNoLoan, control);
  strategy_->work(control, start);  // which builds what the tasks share
  const double worthwhile = kWorkPerSetUp * (seconds_since(start) - kBriefSetUp);
  const Deadline pause = after(std::max(seconds, std::min(worthwhile, kLongestForSetUp)));
  while (true) {
    strategy_->take_found(harvest_.raw());
    harvest_.digest(group_, control, Deadline::max());
    if (strategy_->idle() || control.check() >= pause) break;
    strategy_->work(control, std::min(pause, after(kBetweenHarvests)));
  }
  outcome.put(harvest_.take_representatives());
  strategy_->write(outcome, kNoLoan);
}

void StrategyEntrant::take_back(uint64_t loan, Reader& outcome, Control& control) {
  harvest_.add_representatives(outcome.matrix<int64_t>(harvest_.raw().columns()));
  strategy_->read(outcome, loan, control);
  end_stages(control);
}

}  // namespace orthofrac
