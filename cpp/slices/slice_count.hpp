#pragma once

#include "base/job.hpp"
#include "base/tree_search.hpp"
#include "slices/stage_worker.hpp"

namespace orthofrac {

/// The count by slices as a job. Making it, or any step, throws TooLarge or Overflow if the problem
/// is beyond it, without telling the control that memory ran out: another method may go on.
class SliceCount final : public Job {
 public:
  /// Later calls may not have more threads than this one. If `repeatable`, the order of the tables
  /// and the final `work` do not depend on the threads.
  SliceCount(Slicing slicing, int64_t most_listed, bool repeatable, Control& control);

  bool finished() const override { return stage_ == tables_.stages().size(); }
  void advance(Control& control, Deadline pause) override;
  void save(Writer& out) const override;
  void load(Reader& in, Control& control) override;
  bool lend(const Loan& loan, Writer& batch, Control& control) override;
  void work_on(Reader& batch, Writer& outcome, Control& control, double seconds) override;
  void take_back(uint64_t loan, Reader& outcome, Control& control) override;

  /// Once it has finished.
  BigInt count() const;
  const SliceTables& tables() const { return tables_; }

  /// Its effort so far, in about nanoseconds.
  int64_t work() const { return work_; }
  /// What the present stage still needs, if its other orbits are like those so far.
  double work_ahead() const;
  /// Whether no stage but the join follows.
  bool near_the_end() const { return stage_ + 2 >= tables_.stages().size(); }
  /// The further stages that list the same uses. Each is likely to be larger than the last.
  size_t listings_ahead() const;

 private:
  size_t orbits() const;
  void work_on_stage(Control& control, Deadline pause);
  void close_stages(Control& control);
  void write_tasks(uint64_t loan, Writer& out) const;
  void read_tasks(uint64_t loan, Reader& in);
  StateTable read_table(size_t stage, Reader& in) const;

  SliceTables tables_;
  std::vector<StageWorker> workers_;
  bool repeatable_;
  size_t stage_ = 0;
  StateTable next_;
  TreeSearch<SliceTask> tasks_;
  std::atomic<int64_t> work_ = 0;
  int64_t earlier_work_ = 0;      // before this stage
  std::atomic<size_t> done_ = 0;  // of its orbits
};

}  // namespace orthofrac
