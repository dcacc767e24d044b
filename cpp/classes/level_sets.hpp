#pragma once

#include <functional>
#include <memory>

#include "base/control.hpp"
#include "classes/request.hpp"

namespace orthofrac {

/// For an orthogonal array of up to 64 runs, the sets of runs that could be one level of a further
/// factor, a bit a run. A factor is a partition of the runs into such sets.
///
/// The sets of an extended array are among those of the array, so they are searched for once and
/// then only filtered, a few population counts each. Runs are numbered through the copies of the
/// distinct runs, an order that `extend` keeps. With two levels, only sets with run 0 are listed.
class LevelSets {
 public:
  // `work` is reduced by the effort spent, in units of about a nanosecond.

  /// Null if there are too many.
  static std::shared_ptr<const LevelSets> search(const Request& request, const Fraction& design,
                                                 Control& control, int64_t& work);

  /// The sets for `design`, which extends this list's array by one factor.
  std::shared_ptr<const LevelSets> narrowed(const Request& request, const Fraction& design,
                                            const Kernels& kernels) const;

  /// Whether each run is in enough sets for this many further factors, which share none.
  bool cover(int64_t runs, int64_t factors) const;

  LevelSets shuffled(Random& random) const {
    LevelSets copy = *this;
    random.shuffle(std::span(copy.sets_));
    return copy;
  }

  size_t size() const { return sets_.size(); }
  size_t levels() const { return levels_; }
  const std::vector<uint64_t>& sets() const { return sets_; }

  /// A stretch of the list of extensions.
  struct Part {
    std::vector<size_t> next;  // for each level, a place among the sets that the earlier ones leave
    size_t end;                // for the first level
  };
  Part whole() const { return {.next = std::vector<size_t>(levels_), .end = size()}; }

  /// Calls `visit` with extensions of the design, as solutions for `extend`. The whole list has
  /// none twice, and has each whose levels decrease as vectors of counts. If `work` becomes
  /// negative it stops, leaves in `part` what is still to come, and returns false.
  bool for_each_factor(const Fraction& design, Part& part, Control& control, int64_t& work,
                       const std::function<void(const int32_t*)>& visit) const;

  LevelSets(size_t levels, std::vector<uint64_t> sets) : levels_(levels), sets_(std::move(sets)) {}

 private:
  size_t levels_;
  std::vector<uint64_t> sets_;
};

}  // namespace orthofrac
