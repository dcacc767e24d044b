#pragma once

#include "base/run.hpp"
#include "base/task_pool.hpp"

namespace orthofrac {

/// A long computation as a pool of independent tasks. It can work on them itself, on threads; save
/// them; or lend them to other processes, which each make a new job from the same arguments.
///
/// Results leave a job as they are found, and are no part of what it saves. After an exception, a
/// job can give up its results and do nothing else.
class Job {
 public:
  Job() = default;
  Job(const Job&) = delete;
  Job& operator=(const Job&) = delete;
  Job(Job&&) = delete;
  Job& operator=(Job&&) = delete;
  virtual ~Job() = default;

  virtual bool finished() const = 0;
  /// Works until it has finished, or until soon after `pause`.
  virtual void advance(Run& run, Deadline pause) = 0;

  virtual void save(Writer& out) const = 0;
  /// For a new job.
  virtual void load(Reader& in, Run& run) = 0;

  /// Writes a piece of the work; false if all of it is lent or done.
  virtual bool lend(const Loan& loan, Writer& piece, Run& run) = 0;
  /// For a new job: works on a piece for some seconds, and writes the results and the tasks left.
  virtual void serve(Reader& piece, Writer& outcome, Run& run, double seconds) = 0;
  virtual void settle(uint64_t loan, Reader& outcome, Run& run) = 0;
  /// Goes on without a piece that ran out of memory; false if it cannot.
  virtual bool abandon(uint64_t loan) = 0;
};

}  // namespace orthofrac
