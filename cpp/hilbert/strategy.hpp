#pragma once

#include "base/control.hpp"
#include "base/task_pool.hpp"

namespace orthofrac {

/// One way to compute a Hilbert basis: a sequence of stages, each a pool of independent tasks. It
/// can be paused, so that several take turns.
class Strategy {
 public:
  Strategy() = default;
  Strategy(const Strategy&) = delete;
  Strategy& operator=(const Strategy&) = delete;
  Strategy(Strategy&&) = delete;
  Strategy& operator=(Strategy&&) = delete;
  virtual ~Strategy() = default;

  /// Works on the stage's open tasks, until none is left or until soon after `pause`.
  virtual void work(Control& control, Deadline pause) = 0;
  /// Whether the stage is over.
  virtual bool idle() const = 0;
  /// Once idle: opens the next stage. False if there is none.
  virtual bool proceed(Control& control) = 0;
  /// Whether it has found that it cannot beat a plain completion.
  virtual bool hopeless() const { return false; }
  /// The seconds that it is likely to take in all, on one thread, if it can tell.
  virtual double forecast() const { return kForever; }

  /// Moves to `elements` the elements of the basis found since the last call, possibly repeated. At
  /// the end, every orbit has had one among them.
  virtual void take_found(IntMatrix& elements) = 0;
  /// Appends any further elements that an unfinished task has met.
  virtual void peek(IntMatrix& /*elements*/) const {}

  /// These three are as for a TaskPool, and carry the stage along with the tasks. With kNoLoan, a
  /// strategy takes the stage that it reads, and keeps only what it has built for that stage.
  virtual bool lend(const Loan& loan) = 0;
  virtual void write(Writer& out, uint64_t loan) const = 0;
  virtual void read(Reader& in, uint64_t loan, Control& control) = 0;
};

}  // namespace orthofrac
