#include "slices/count_race.hpp"

namespace orthofrac {
namespace {

/// The classes begin, with this many seconds.
constexpr double kFirstCountingTurn = 0.002;
/// The slices get at least this part of the time, which keeps their forecast fresh.
constexpr double kLeastSliceShare = 1.0 / 16;
constexpr double kLastClassShare = 1.0 / 8;

}  // namespace

CountRace::CountRace(Request request, ClassOptions options, Entrants entrants, Control& control)
    : request_(std::move(request)),
      options_(std::move(options)),
      entrants_(std::move(entrants)),
      classes_(std::make_unique<ClassJob>(request_, options_, false, control)) {}

/// A stage runs once the classes have had a share of the time that the slices need to its end. The
/// share is greater the further they then are from the count.
bool CountRace::slices_are_due() const {
  if (!entrants_.slicing || !entrants_.classes) return entrants_.slicing.has_value();
  if (!slices_ || slices_->work() == 0) return class_seconds_ >= kFirstCountingTurn;
  const double needed =
      slice_seconds_ * (1 + (slices_->work_ahead() / static_cast<double>(slices_->work())));
  const double share = slices_->near_the_end()
                           ? kLastClassShare
                           : static_cast<double>(1 + (4 * slices_->listings_ahead())) / 4;
  return slice_seconds_ < kLeastSliceShare * class_seconds_ || class_seconds_ >= share * needed;
}

void CountRace::drop_slices() {
  entrants_.slicing.reset();
  slices_.reset();
}

template <class Step>
bool CountRace::try_slices(Control& control, Step step) {
  if (!entrants_.slicing) return false;
  try {
    if (!slices_) {
      slices_ =
          std::make_unique<SliceCount>(*entrants_.slicing, entrants_.most_listed, false, control);
    }
    step(*slices_);
    return true;
  } catch (const TooLarge&) {
    drop_slices();
  } catch (const Overflow&) {
    drop_slices();
  }
  return false;
}

void CountRace::advance_classes(Control& control, Deadline pause) {
  try {
    classes_->advance(control, pause);
  } catch (const TooLarge&) {
    if (!entrants_.slicing) throw;
    // They start again if the slices fail too, and then their error is the answer.
    classes_ = std::make_unique<ClassJob>(request_, options_, false, control);
    entrants_.classes = false;
  }
}

void CountRace::advance(Control& control, Deadline pause) {
  for (bool first = true; !finished() && (first || control.check() < pause); first = false) {
    const auto threads = static_cast<double>(control.threads());
    const Deadline start = Clock::now();
    const double turn = std::max(kFirstCountingTurn, std::min(class_seconds_, slice_seconds_) / 8);
    const Deadline end = entrants_.slicing ? std::min(pause, after(turn / threads)) : pause;
    const bool slices = slices_are_due();
    if (slices) {
      try_slices(control, [&](SliceCount& count) { count.advance(control, end); });
    } else {
      advance_classes(control, end);
    }
    (slices ? slice_seconds_ : class_seconds_) += threads * seconds_since(start);
  }
}

void CountRace::save(Writer& out) const {
  classes_->save(out);
  out.put(microseconds(class_seconds_), microseconds(slice_seconds_),
          static_cast<uint8_t>(slices_ != nullptr));
  if (slices_) slices_->save(out);
}

void CountRace::load(Reader& in, Control& control) {
  classes_->load(in, control);
  if (in.empty()) return;
  class_seconds_ = read_seconds(in);
  slice_seconds_ = read_seconds(in);
  if (in.below(2) == 1) try_slices(control, [&](SliceCount& count) { count.load(in, control); });
}

bool CountRace::lend(const Loan& loan, Writer& piece, Control& control) {
  if (finished()) return false;
  const bool due = slices_are_due();
  for (const bool slices : {due, !due}) {
    Writer tasks;
    bool lent = false;
    if (slices) {
      try_slices(control, [&](SliceCount& count) { lent = count.lend(loan, tasks, control); });
    } else if (entrants_.classes || !entrants_.slicing) {
      lent = classes_->lend(loan, tasks, control);
    }
    if (!lent) continue;
    piece.put(static_cast<uint8_t>(slices), std::move(tasks).bytes());
    lent_slices_[loan.number] = slices;
    return true;
  }
  return false;
}

void CountRace::work_on(Reader& piece, Writer& outcome, Control& control, double seconds) {
  const bool slices = piece.below(2) == 1;
  const auto bytes = piece.get<std::string>();
  Reader tasks(bytes);
  Writer rest;
  const Deadline start = Clock::now();
  bool whole = true;
  if (slices) {
    whole = try_slices(control,
                       [&](SliceCount& count) { count.work_on(tasks, rest, control, seconds); });
  } else {
    classes_->work_on(tasks, rest, control, seconds);
  }
  outcome.put(microseconds(static_cast<double>(control.threads()) * seconds_since(start)),
              static_cast<uint8_t>(whole), std::move(rest).bytes());
}

void CountRace::take_back(uint64_t loan, Reader& outcome, Control& control) {
  const bool slices = lent_slices_.extract(loan).mapped();
  (slices ? slice_seconds_ : class_seconds_) += read_seconds(outcome);
  if (outcome.below(2) == 0) drop_slices();
  const auto bytes = outcome.get<std::string>();
  Reader rest(bytes);
  if (slices) {
    try_slices(control, [&](SliceCount& count) { count.take_back(loan, rest, control); });
  } else {
    classes_->take_back(loan, rest, control);
  }
}

bool CountRace::abandon(uint64_t loan) {
  const bool slices = lent_slices_.extract(loan).mapped();
  if (slices) drop_slices();
  return slices;
}

}  // namespace orthofrac
