#include "base/race.hpp"

namespace orthofrac {
namespace {

constexpr double kShortestTurn = 600e-6;  // seconds

}  // namespace

void Race::enter(size_t number, decltype(Standing::make) make, bool narrow) {
  standings_[number] = {
      .make = std::move(make), .narrow = narrow, .in = true, .spent = 0, .entrant = nullptr};
}

double Race::spent(size_t number) const {
  double seconds = standings_[number].spent;
  for (const auto& [loan, borrowed] : loans_) seconds += borrowed == number ? last_batch_ : 0;
  return seconds;
}

double Race::turn_seconds(size_t number) const {
  return std::clamp(standings_[number].spent / 2, kShortestTurn, kLongestTurn);
}

std::vector<size_t> Race::by_turn() const {
  std::vector<size_t> numbers;
  for (size_t number = standings_.size(); number-- > 0;) {
    if (standings_[number].in) numbers.push_back(number);
  }
  std::ranges::stable_sort(numbers, {}, [&](size_t number) { return claim(number); });
  return numbers;
}

bool Race::drop(size_t number) {
  if (standings_[number].in && std::ranges::count(standings_, true, &Standing::in) == 1) {
    const std::optional<size_t> next = reserve();
    if (!next || next == number) return false;
    standings_[*next].in = true;
  }
  standings_[number].in = false;
  standings_[number].entrant.reset();
  // What comes back of its batches belongs to no later start.
  std::erase_if(loans_, [&](const auto& loan) { return loan.second == number; });
  return true;
}

void Race::end(std::optional<size_t> winner) {
  over_ = true;
  winner_ = winner;
  loans_.clear();
  for (Standing& own : standings_) own.in = false;
}

void Race::attend(size_t number, Control& control, const std::function<void(Entrant&)>& step) {
  Standing& own = standings_[number];
  try {
    if (!own.entrant) own.entrant = own.make(control);
    step(*own.entrant);
    if (own.entrant->finished()) {
      end(number);
    } else if (own.entrant->hopeless()) {
      drop(number);
    }
  } catch (const TooLarge&) {
    if (!drop(number)) throw;
  } catch (const Overflow&) {
    if (!own.narrow || !drop(number)) throw;
  }
}

void Race::take_turn(size_t number, Control& control, Deadline pause) {
  const Deadline start = control.check();
  attend(number, control, [&](Entrant& entrant) { entrant.advance(control, pause); });
  standings_[number].spent += seconds_since(start);
}

void Race::take_next_turn(Control& control, Deadline pause) {
  const std::vector<size_t> numbers = by_turn();
  const double seconds = numbers.size() == 1 ? kLongestTurn : turn_seconds(numbers[0]);
  take_turn(numbers[0], control, std::min(pause, after(seconds)));
}

void Race::advance(Control& control, Deadline pause) {
  for (bool first = true; !over_ && (first || control.check() < pause); first = false)
    take_next_turn(control, pause);
}

bool Race::lend(const Loan& loan, Writer& batch, Control& control) {
  std::vector<size_t> waiting;
  for (const size_t number : by_turn()) {
    const auto lets_it = [&](size_t other) { return may_fill_in(number, other); };
    if (over_ || !std::ranges::all_of(waiting, lets_it)) continue;
    Writer tasks;
    bool lent = false;
    attend(number, control, [&](Entrant& entrant) { lent = entrant.lend(loan, tasks, control); });
    if (!standings_[number].in) return lend(loan, batch, control);
    if (lent) {
      loans_[loan.number] = number;
      batch.put(number, std::move(tasks).bytes());
      return true;
    }
    waiting.push_back(number);
  }
  tidy(control);
  return false;
}

/// Only the lender knows who else is in. So it gets the reason why an entrant is beyond its limits,
/// and hears of a lack of memory by `abandon`.
void Race::work_on(Reader& batch, Writer& outcome, Control& control, double seconds) {
  const Deadline start = control.check();
  Standing& own = standings_[batch.below(standings_.size())];
  Reader::require(own.make != nullptr);
  const auto bytes = batch.get<std::string>();
  Reader tasks(bytes);
  Writer rest;
  std::string refusal;
  try {
    if (!own.entrant) own.entrant = own.make(control);
    own.entrant->work_on(tasks, rest, control, seconds);
  } catch (const OutOfMemory&) {
    throw;
  } catch (const TooLarge& error) {
    refusal = error.what();
  } catch (const Overflow& error) {
    if (!own.narrow) throw;
    refusal = error.what();
  }
  if (!refusal.empty()) own.entrant.reset();
  outcome.put(microseconds(seconds_since(start)), refusal, std::move(rest).bytes());
}

void Race::take_back(uint64_t loan, Reader& outcome, Control& control) {
  const auto lent = loans_.extract(loan);
  if (!lent) return;
  last_batch_ = read_seconds(outcome);
  standings_[lent.mapped()].spent += last_batch_;
  attend(lent.mapped(), control, [&](Entrant& entrant) {
    if (const auto refusal = outcome.get<std::string>(); !refusal.empty()) throw TooLarge(refusal);
    const auto bytes = outcome.get<std::string>();
    Reader rest(bytes);
    entrant.take_back(loan, rest, control);
  });
}

bool Race::abandon(uint64_t loan) {
  const auto lent = loans_.extract(loan);
  return !lent || drop(lent.mapped());
}

}  // namespace orthofrac
