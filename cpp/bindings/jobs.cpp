#include <optional>

#include "base/job.hpp"
#include "base/records.hpp"
#include "bindings/convert.hpp"

namespace orthofrac {
/// The build defines it.
const char* source_digest();
}  // namespace orthofrac

namespace orthofrac::bindings {
namespace {

/// How long Ctrl-C, a callback's error or a limit waits for the job to pause.
constexpr double kPatience = 0.5;

void note_stage(const Progress& progress, py::handle caller) {
  caller.attr("enter")(progress.stage, progress.done, progress.total);
}

/// Returns what interrupted the job, if it could pause in time and is fit to be saved; or None.
py::object advance(Job& job, double seconds, py::handle caller) {
  ControlOptions options = control_options(caller);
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
  Control control(std::move(options));
  unlocked([&] { job.advance(control, pause); });
  if (interruption) return interruption->value();
  note_stage(control.progress(), caller);
  return py::none();
}

py::bytes save(const Job& job) {
  Writer out;
  unlocked([&] { job.save(out); });
  return std::move(out).bytes();
}

void load(Job& job, std::string_view state, py::handle caller) {
  Reader in(state);
  released(caller, [&](Control& control) { job.load(in, control); });
}

std::optional<py::bytes> lend(Job& job, uint64_t number, size_t ways, size_t most,
                              py::handle caller) {
  Writer batch;
  const Loan loan{.number = number, .ways = ways, .most = most};
  if (!released(caller, [&](Control& control) { return job.lend(loan, batch, control); }))
    return std::nullopt;
  return std::move(batch).bytes();
}

py::bytes work_on(Job& job, std::string_view batch, double seconds, py::handle caller) {
  Reader in(batch);
  Writer outcome;
  released(caller, [&](Control& control) { job.work_on(in, outcome, control, seconds); });
  return std::move(outcome).bytes();
}

void take_back(Job& job, uint64_t loan, std::string_view outcome, py::handle caller) {
  Reader in(outcome);
  const Progress progress = released(caller, [&](Control& control) {
    job.take_back(loan, in, control);
    return control.progress();
  });
  note_stage(progress, caller);
}

/// The distinct rows of some arrays of `bytes` columns, in increasing order.
ArrayOf<uint8_t> sorted_records(const std::vector<ArrayOf<uint8_t>>& arrays, size_t bytes,
                                py::handle caller) {
  constexpr size_t kStep = 4096;
  std::vector<const uint8_t*> records;
  for (const auto& array : arrays) {
    for (py::ssize_t i = 0; i < array.shape(0); ++i) records.push_back(array.data() + (i * bytes));
  }
  Control control(control_options(caller));
  unlocked([&] { sort_records(records, bytes, control); });
  ArrayOf<uint8_t> sorted({records.size(), bytes});
  uint8_t* out = sorted.mutable_data();
  unlocked([&] {
    control.for_each_range(records.size(), kStep, [&](size_t begin, size_t end, size_t) {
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
      .def("advance", advance, "seconds"_a, "control"_a)
      .def("save", save)
      .def("load", load, "state"_a, "control"_a)
      .def("lend", lend, "number"_a, "ways"_a, "most"_a, "control"_a)
      .def("work_on", work_on, "batch"_a, "seconds"_a, "control"_a)
      .def("take_back", take_back, "number"_a, "outcome"_a, "control"_a)
      .def("abandon", &Job::abandon, "number"_a);
  module.def("source_digest", source_digest);
  module.def("sorted_records", sorted_records, "arrays"_a, "width"_a, "control"_a);
}

}  // namespace orthofrac::bindings
