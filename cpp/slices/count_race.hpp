#pragma once

#include "base/race.hpp"
#include "classes/class_job.hpp"
#include "cone/series.hpp"
#include "slices/slice_count.hpp"

namespace orthofrac {

/// Counts the designs by their classes, by slices and by their series, until one has finished.
///
/// What it saves begins with the state of the classes. Those that do not follow start afresh.
class CountRace final : public Race {
 public:
  enum Number : uint8_t { kClasses, kSlices, kSeries };
  struct Entrants {
    /// If not, they only start once the others are out.
    bool classes = true;
    std::optional<Slicing> slicing;
    int64_t most_listed = StateGroup::kMostListed;
    /// For the series: equations whose non-negative solutions are the designs of all sizes.
    std::optional<IntMatrix> equations;
  };

  CountRace(Request request, ClassOptions options, Entrants entrants);

  void save(Writer& out) const override;
  void load(Reader& in, Control& control) override;

  /// Until it has finished, a lower bound: the designs in the classes so far.
  BigInt count() const;

 private:
  double claim(size_t number) const override;
  double turn_seconds(size_t number) const override;
  std::optional<size_t> reserve() const override { return kClasses; }
  bool may_fill_in(size_t number, size_t waiting) const override {
    return number == kSlices && waiting == kClasses;
  }

  /// Null before its first turn, and once it is out.
  template <class Own>
  Own* entrant(size_t number) const {
    return dynamic_cast<Own*>(standing(number).entrant.get());
  }

  Request request_;
  ClassOptions options_;
  Entrants entrants_;
};

}  // namespace orthofrac
