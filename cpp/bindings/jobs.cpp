#include <optional>

#include "base/job.hpp"
#include "base/records.hpp"
#include "bindings/convert.hpp"

namespace orthofrac::bindings {
namespace {

/// How long Ctrl-C, a callback's error or a limit waits for the job to pause.
constexpr double kPatience = 0.5;

void note_stage(const Progress& progress, py::handle control) {
  control.attr("enter")(progress.stage, progress.done, progress.total);
}

/// Returns what interrupted the job, if it could pause in time and is fit to be saved; or None.
py::object advance(Job& job, double seconds, py::handle control) {
  RunOptions options = run_options(control);
  const Deadline pause = after(std::clamp(options.time_limit, 0.0, seconds));
  options.time_limit += kPatience;
  std::optional<py::error_already_set> interruption;
  Deadline patience = Deadline::max();
  options.heartbeat = [&, beat = options.heartbeat](const Progress& progress, bool gathering) {
    if (interruption && Clock::now() > patience) throw py::error_already_set(*interruption);
    if (interruption) return;
    try {
      beat(progress, gathering);
    } catch (const py::error_already_set& error) {
      interruption = error;
      patience = after(kPatience);
    }
  };
  Run run(std::move(options));
  unlocked([&] { job.advance(run, pause); });
  if (interruption) return interruption->value();
  note_stage(run.progress(), control);
  return py::none();
}

py::bytes save(const Job& job) {
  Writer out;
  unlocked([&] { job.save(out); });
  return std::move(out).bytes();
}

void load(Job& job, std::string_view state, py::handle control) {
  Reader in(state);
  released(control, [&](Run& run) { job.load(in, run); });
}

std::optional<py::bytes> lend(Job& job, uint64_t number, size_t ways, size_t most,
                              py::handle control) {
  Writer piece;
  const Loan loan{.number = number, .ways = ways, .most = most};
  if (!released(control, [&](Run& run) { return job.lend(loan, piece, run); })) return std::nullopt;
  return std::move(piece).bytes();
}

py::bytes serve(Job& job, std::string_view piece, double seconds, py::handle control) {
  Reader in(piece);
  Writer outcome;
  released(control, [&](Run& run) { job.serve(in, outcome, run, seconds); });
  return std::move(outcome).bytes();
}

void settle(Job& job, uint64_t loan, std::string_view outcome, py::handle control) {
  Reader in(outcome);
  const Progress progress = released(control, [&](Run& run) {
    job.settle(loan, in, run);
    return run.progress();
  });
  note_stage(progress, control);
}

/// The distinct rows of some arrays of `bytes` columns, in increasing order.
ArrayOf<uint8_t> sorted_records(const std::vector<ArrayOf<uint8_t>>& arrays, size_t bytes,
                                py::handle control) {
  constexpr size_t kStep = 4096;
  std::vector<const uint8_t*> records;
  for (const auto& array : arrays) {
    for (py::ssize_t i = 0; i < array.shape(0); ++i) records.push_back(array.data() + (i * bytes));
  }
  Run run(run_options(control));
  unlocked([&] { sort_records(records, bytes, run); });
  ArrayOf<uint8_t> sorted({records.size(), bytes});
  uint8_t* out = sorted.mutable_data();
  unlocked([&] {
    run.for_each_range(records.size(), kStep, [&](size_t begin, size_t end, size_t) {
      for (size_t i = begin; i < end; ++i) {
        std::copy_n(records[i], bytes, out + (i * bytes));
      }
    });
  });
  return sorted;
}

}  // namespace

void bind_jobs(py::module_& module) {
  py::class_<Job>(module, "Job")
      .def("finished", &Job::finished)
      .def("advance", advance)
      .def("save", save)
      .def("load", load)
      .def("lend", lend)
      .def("serve", serve)
      .def("settle", settle)
      .def("abandon", &Job::abandon);
  module.def("sorted_records", sorted_records);
}

}  // namespace orthofrac::bindings
