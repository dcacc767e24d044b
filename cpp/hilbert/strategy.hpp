#pragma once

#include "base/run.hpp"

namespace orthofrac {

/// One way to compute a Hilbert basis, which can be paused so that several take turns.
class Strategy {
 public:
  Strategy() = default;
  Strategy(const Strategy&) = delete;
  Strategy& operator=(const Strategy&) = delete;
  Strategy(Strategy&&) = delete;
  Strategy& operator=(Strategy&&) = delete;
  virtual ~Strategy() = default;

  /// Works until it has finished (true), or until soon after `pause` (false).
  virtual bool advance(Run& run, Deadline pause) = 0;

  /// Elements of the basis, possibly repeated. At the end, every orbit has one among them.
  virtual IntMatrix found() const = 0;

  /// Whether it has found that it cannot beat a plain completion.
  virtual bool hopeless() const { return false; }
};

}  // namespace orthofrac
