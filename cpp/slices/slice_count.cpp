#include "slices/slice_count.hpp"

namespace orthofrac {
namespace {

constexpr const char* kSliceStage = "counting by slices";
/// A task is split, or set aside, after this much work.
constexpr int64_t kWorkPerTurn = 300'000;
constexpr size_t kOrbitsPerTask = 256;
/// The tables are saved with every checkpoint, and must leave room for the search for classes.
constexpr double kMostTableBytes = 2e9;
constexpr double kTablesInMemory = 3;

}  // namespace

SliceCount::SliceCount(Slicing slicing, int64_t most_listed, bool repeatable, Control& control)
    : tables_(std::move(slicing), most_listed, control),
      repeatable_(repeatable),
      next_(tables_.slicing().width()) {
  for (size_t i = 0; i < control.threads(); ++i) workers_.emplace_back(tables_);
  tasks_.add({.first = 0, .last = 1, .cursor = {}});
}

size_t SliceCount::orbits() const {
  const size_t source = tables_.stages()[stage_].source;
  return source == SliceTables::kNone ? 1 : tables_[source].size();
}

BigInt SliceCount::count() const {
  const StateTable& joined = tables_[stage_ - 1];
  return joined.size() == 0 ? 0 : joined.weight(0);
}

double SliceCount::work_ahead() const {
  return static_cast<double>(work_ - earlier_work_) * static_cast<double>(orbits() - done_) /
         static_cast<double>(done_ + 1);
}

size_t SliceCount::listings_ahead() const {
  size_t stage = stage_;
  while (tables_.stages()[stage].step == SliceTables::Step::kList) ++stage;
  return stage == stage_ ? 0 : stage - stage_ - 1;
}

void SliceCount::work_on_stage(Control& control, Deadline pause) {
  const auto expand = [&](SliceTask task, std::vector<SliceTask>& stack, size_t worker) {
    if (task.last - task.first <= kOrbitsPerTask) {
      const size_t first = task.first;
      int64_t left = kWorkPerTurn;
      workers_[worker].advance(stage_, task, left, control);
      work_ += kWorkPerTurn - left;
      done_ += task.first - first;
    }
    if (task.last - task.first > 1) {
      const size_t middle = (task.first + task.last) / 2;
      stack.push_back({.first = middle, .last = std::exchange(task.last, middle), .cursor = {}});
    }
    if (task.first < task.last) stack.push_back(std::move(task));
  };
  tasks_.advance(control, pause, kSliceStage, expand);
  for (StageWorker& worker : workers_) next_.take(worker.found());
}

/// Checks the memory, and goes on to the first stage that has tasks.
void SliceCount::close_stages(Control& control) {
  double bytes = next_.bytes();
  for (size_t stage = 0; stage < stage_; ++stage) bytes += tables_[stage].bytes();
  if (bytes > kMostTableBytes || !control.has_memory(kTablesInMemory * bytes)) {
    throw TooLarge("the tables of the count by slices do not fit in memory");
  }
  const size_t width = next_.width();
  while (!finished() && tasks_.idle()) {
    const SliceTables::Stage& stage = tables_.stages()[stage_];
    if (repeatable_) next_.sort();
    tables_.set(stage_, std::exchange(next_, StateTable(width)));
    const bool listing = stage.step <= SliceTables::Step::kWeigh;
    if (listing && stage.source != SliceTables::kNone) tables_.set(stage.source, StateTable(width));
    ++stage_;
    earlier_work_ = work_;
    done_ = 0;
    if (!finished() && orbits() > 0) tasks_.add({.first = 0, .last = orbits(), .cursor = {}});
  }
}

void SliceCount::advance(Control& control, Deadline pause) {
  constexpr double kBetweenMerges = 0.25;
  for (bool first = true; !finished() && (first || control.check() < pause); first = false) {
    work_on_stage(control, std::min(pause, after(kBetweenMerges)));
    close_stages(control);
  }
}

void SliceCount::write_tasks(uint64_t loan, Writer& out) const {
  tasks_.write(out, loan,
               [&](const SliceTask& task) { out.put(task.first, task.last, task.cursor); });
}

void SliceCount::read_tasks(uint64_t loan, Reader& in) {
  tasks_.read(in, loan, [&] {
    SliceTask task{
        .first = in.get<size_t>(), .last = in.get<size_t>(), .cursor = in.get<Scan::Cursor>()};
    Reader::require(!finished() && task.first < task.last && task.last <= orbits());
    return task;
  });
}

/// A stage that leaves entries open gives members, and any other gives weights.
StateTable SliceCount::read_table(size_t stage, Reader& in) const {
  StateTable table = StateTable::read(in, tables_.slicing().totals);
  if (table.size() == 0) return table;
  Reader::require(stage < tables_.stages().size());
  const SliceTables::Stage& own = tables_.stages()[stage];
  const bool open =
      own.step == SliceTables::Step::kList && own.end < tables_.space(own.kind).outer();
  Reader::require(table.has_members() == open);
  return table;
}

void SliceCount::save(Writer& out) const {
  out.put(stage_, work(), earlier_work_, done_.load());
  for (size_t stage = 0; stage < stage_; ++stage) tables_[stage].write(out);
  next_.write(out);
  write_tasks(kNoLoan, out);
}

void SliceCount::load(Reader& in, Control& /*control*/) {
  stage_ = in.below(tables_.stages().size() + 1);
  work_ = in.get<int64_t>();
  earlier_work_ = in.get<int64_t>();
  done_ = in.get<size_t>();
  for (size_t stage = 0; stage < stage_; ++stage) tables_.set(stage, read_table(stage, in));
  next_ = read_table(stage_, in);
  read_tasks(kNoLoan, in);
  Reader::require(finished() == tasks_.idle());
}

bool SliceCount::lend(const Loan& loan, Writer& batch, Control& /*control*/) {
  if (!tasks_.lend(loan)) return false;
  const SliceTables::Stage& stage = tables_.stages()[stage_];
  batch.put(stage_);
  for (const size_t table : {stage.source, stage.other}) {
    if (table != SliceTables::kNone) tables_[table].write(batch);
  }
  write_tasks(loan.number, batch);
  return true;
}

void SliceCount::work_on(Reader& batch, Writer& outcome, Control& control, double seconds) {
  for (size_t stage = 0; stage < stage_; ++stage) tables_.set(stage, StateTable(next_.width()));
  stage_ = batch.below(tables_.stages().size());
  const SliceTables::Stage& stage = tables_.stages()[stage_];
  for (const size_t table : {stage.source, stage.other}) {
    if (table != SliceTables::kNone) tables_.set(table, read_table(table, batch));
  }
  read_tasks(kNoLoan, batch);
  work_ = 0;
  done_ = 0;
  work_on_stage(control, after(seconds));
  outcome.put(work(), done_.load());
  std::exchange(next_, StateTable(next_.width())).write(outcome);
  write_tasks(kNoLoan, outcome);
}

void SliceCount::take_back(uint64_t loan, Reader& outcome, Control& control) {
  work_ += outcome.get<int64_t>();
  done_ += outcome.get<size_t>();
  StateTable found = read_table(stage_, outcome);
  next_.take(found);
  read_tasks(loan, outcome);
  close_stages(control);
  control.report(kSliceStage, tasks_.visited());
}

}  // namespace orthofrac
