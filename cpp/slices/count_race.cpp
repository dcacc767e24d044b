#include "slices/count_race.hpp"

#include <cmath>

namespace orthofrac {
namespace {

/// The classes begin, with this many seconds.
constexpr double kFirstCountingTurn = 0.001;
/// The slices get at least this part of the time, which keeps their forecast fresh.
constexpr double kLeastSliceShare = 1.0 / 16;
constexpr double kLastClassShare = 1.0 / 8;
/// The time of the series does not grow with the runs, so its share does. It is even at this many
/// runs for each point.
constexpr double kEvenReplicates = 6;
constexpr double kMostSeriesShare = 32;

}  // namespace

CountRace::CountRace(Request request, ClassOptions options, Entrants entrants)
    : Race(3),
      request_(std::move(request)),
      options_(std::move(options)),
      entrants_(std::move(entrants)) {
  enter(kClasses, [this](Control& control) {
    return std::make_unique<ClassJob>(request_, options_, false, control);
  });
  const auto slices = [this](Control& control) {
    return std::make_unique<SliceCount>(*entrants_.slicing, entrants_.most_listed, false, control);
  };
  const auto series = [this](Control& control) {
    return std::make_unique<Series>(*entrants_.equations, request_.runs, control);
  };
  if (entrants_.slicing) enter(kSlices, slices, true);
  if (entrants_.equations) enter(kSeries, series, true);
  if (!entrants_.classes) drop(kClasses);
}

/// A stage of the slices runs once the classes have had a share of the time that the slices need to
/// its end. The share is greater the further they then are from the count. The series goes before
/// both while it has had less than its share of their time together.
double CountRace::claim(size_t number) const {
  if (number == kClasses) return spent(kClasses);
  if (number == kSeries) {
    const auto points =
        static_cast<double>(entrants_.equations ? entrants_.equations->columns() : 1);
    const double fullness = static_cast<double>(request_.runs) / points / kEvenReplicates;
    const double share = std::min(kMostSeriesShare, std::pow(fullness, 3));
    const double others = spent(kClasses) + spent(kSlices) + kFirstCountingTurn;
    return spent(kSeries) + turn_seconds(kSeries) <= share * others ? -1 : kForever;
  }
  const auto* slices = entrant<SliceCount>(kSlices);
  if (slices == nullptr || slices->work() == 0) return kFirstCountingTurn;
  const double needed =
      spent(kSlices) * (1 + (slices->work_ahead() / static_cast<double>(slices->work())));
  const double share = slices->near_the_end()
                           ? kLastClassShare
                           : static_cast<double>(1 + (4 * slices->listings_ahead())) / 4;
  return std::min(spent(kSlices) / kLeastSliceShare, share * needed);
}

double CountRace::turn_seconds(size_t number) const {
  const double others = std::min(standing(kClasses).spent, standing(kSlices).spent);
  return std::max(kFirstCountingTurn, (number == kSeries ? standing(kSeries).spent : others) / 8);
}

BigInt CountRace::count() const {
  if (winner() == kSlices) return entrant<SliceCount>(kSlices)->count();
  if (winner() == kSeries) return entrant<Series>(kSeries)->counts()[0];
  const auto* classes = entrant<ClassJob>(kClasses);
  return classes == nullptr ? 0 : classes->count();
}

void CountRace::save(Writer& out) const {
  if (const auto* classes = entrant<ClassJob>(kClasses)) {
    classes->save(out);
  } else {
    Control control;
    ClassJob(request_, options_, false, control).save(out);
  }
  out.put(microseconds(standing(kClasses).spent));
  for (const size_t number : {kSlices, kSeries}) {
    const auto* job = entrant<Job>(number);
    out.put(microseconds(standing(number).spent), static_cast<uint8_t>(job != nullptr));
    if (job != nullptr) job->save(out);
  }
}

void CountRace::load(Reader& in, Control& control) {
  const auto load_one = [&](Entrant& own) { dynamic_cast<Job&>(own).load(in, control); };
  attend(kClasses, control, load_one);
  if (in.empty() || over() || !standing(kClasses).entrant) return;
  standing(kClasses).spent = read_seconds(in);
  for (const size_t number : {kSlices, kSeries}) {
    if (in.empty() || over()) return;
    standing(number).spent = read_seconds(in);
    if (in.below(2) == 0) continue;
    // The rest cannot be found behind a state that was not read to its end.
    if (standing(number).in) attend(number, control, load_one);
    if (!standing(number).in) return;
  }
}

}  // namespace orthofrac
