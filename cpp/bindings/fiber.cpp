#include "bindings/convert.hpp"
#include "fiber/exchanges.hpp"
#include "fiber/move_set.hpp"
#include "fiber/stream.hpp"
#include "fiber/walk.hpp"

namespace orthofrac::bindings {
namespace {

// With `exchange`, the rows are a problem's equations, and moves of up to that many runs are
// generated on demand. Without, they are the moves.

Array feasible_moves(const Array& start, const Array& array, const Array& upper,
                     std::optional<int64_t> exchange, py::handle control) {
  const IntVector counts = to_vector(start);
  const IntMatrix rows = to_matrix(array);
  const IntVector bounds = to_vector(upper);
  return to_array(released(control, [&](Run& run) {
    if (exchange) {
      return Exchanges(rows, bounds, *exchange, run).feasible(counts.data());
    }
    const MoveSet set(rows, bounds, run.kernels());
    MoveSet::Feasible feasible;
    set.find_feasible(counts.data(), feasible);
    return set.list(feasible);
  }));
}

size_t walk_into(Array& states, const Array& start, const Array& array, const Array& upper,
                 std::optional<int64_t> exchange, bool metropolis, uint64_t thin, uint64_t seed,
                 py::handle control) {
  const std::span<int64_t> out(states.mutable_data(), states.size());
  const IntMatrix rows = to_matrix(array);
  const WalkPlan plan{.start = to_vector(start),
                      .upper = to_vector(upper),
                      .rule = metropolis ? WalkRule::kMetropolis : WalkRule::kFeasible,
                      .thin = thin,
                      .seed = seed};
  return released(control, [&](Run& run) {
    return exchange ? walk_on_exchanges(rows, *exchange, plan, out, run)
                    : walk_on_moves(rows, plan, out, run);
  });
}

}  // namespace

void bind_fiber(py::module_& module) {
  module.def("feasible_moves", feasible_moves);
  py::class_<FiberStream>(module, "FiberStream")
      .def(py::init([](const Array& matrix, const Array& targets, const Array& upper, int64_t runs,
                       py::handle control) {
        const IntMatrix equations = to_matrix(matrix);
        const IntVector sums = to_vector(targets);
        const IntVector bounds = to_vector(upper);
        return released(control, [&](Run& run) {
          return std::make_unique<FiberStream>(equations, sums, bounds, runs, run);
        });
      }))
      .def("next", [](FiberStream& stream, size_t count, py::handle control) {
        return to_array(released(control, [&](Run& run) { return stream.next(count, run); }));
      });
  module.def("walk_into", walk_into);
}

}  // namespace orthofrac::bindings
