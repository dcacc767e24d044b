#pragma once

#include <optional>

#include "base/archive.hpp"
#include "symmetry/greatest_image.hpp"

namespace orthofrac {

/// The elements found so far. They arrive raw, with many of one orbit, and are digested into the
/// greatest element of each.
class Harvest {
 public:
  explicit Harvest(size_t columns) : raw_(0, columns), representatives_(columns) {}

  IntMatrix& raw() { return raw_; }
  const IntMatrix& raw() const { return raw_; }
  bool digested() const { return raw_.rows() == 0; }

  /// Works until all are digested, or until soon after `pause`. The group must stay the same.
  void digest(const Group& group, Control& control, Deadline pause);
  void add_representatives(const IntMatrix& rows);

  /// Those that are new since the last call. Only the recent ones are remembered.
  IntMatrix take_representatives();
  /// Those that were taken count as new again.
  void forget();

 private:
  IntMatrix raw_;
  std::optional<GreatestImage> greatest_;
  RowSet<int64_t> representatives_;
  size_t taken_ = 0;
};

}  // namespace orthofrac
