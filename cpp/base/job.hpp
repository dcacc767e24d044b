#pragma once

#include "base/control.hpp"
#include "base/task_pool.hpp"

namespace orthofrac {

/// How a job stores a time.
inline uint64_t microseconds(double seconds) {
  return static_cast<uint64_t>(std::min(1e6 * seconds, 1e18));
}
inline double read_seconds(Reader& in) { return 1e-6 * static_cast<double>(in.get<uint64_t>()); }

/// A long computation as a pool of independent tasks. It can work on them itself, on threads; or
/// lend them to other processes, which each make a new one from the same arguments.
///
/// After an exception, it can give up its results and do nothing else.
class Entrant {
 public:
  Entrant() = default;
  Entrant(const Entrant&) = delete;
  Entrant& operator=(const Entrant&) = delete;
  Entrant(Entrant&&) = delete;
  Entrant& operator=(Entrant&&) = delete;
  virtual ~Entrant() = default;

  virtual bool finished() const = 0;
  /// Works until it has finished, or until soon after `pause`.
  virtual void advance(Control& control, Deadline pause) = 0;
  /// Whether it has found that it cannot win a race.
  virtual bool hopeless() const { return false; }

  /// Writes a batch of the work; false if all of it is lent or done.
  virtual bool lend(const Loan& loan, Writer& batch, Control& control) = 0;
  /// Works on a batch for some seconds, and writes the results and the tasks left. It must be new,
  /// or have done nothing else. Earlier batches leave only what all tasks share.
  virtual void work_on(Reader& batch, Writer& outcome, Control& control, double seconds) = 0;
  virtual void take_back(uint64_t loan, Reader& outcome, Control& control) = 0;
};

/// An entrant that can stand alone, and be saved. Results leave it as they are found, and are no
/// part of what it saves.
class Job : public Entrant {
 public:
  virtual void save(Writer& out) const = 0;
  /// For a new job.
  virtual void load(Reader& in, Control& control) = 0;
  /// Goes on without a batch that ran out of memory; false if it cannot.
  virtual bool abandon(uint64_t /*loan*/) { return false; }
};

}  // namespace orthofrac
