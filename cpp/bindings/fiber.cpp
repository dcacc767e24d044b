#include "bindings/convert.hpp"
#include "fiber/stream.hpp"
#include "fiber/walk.hpp"

namespace orthofrac::bindings {
namespace {

Array feasible_moves(const Array& counts, const Array& moves, const Array& upper) {
  const MoveSet set(to_matrix(moves), to_vector(upper), best_kernels());
  MoveSet::Feasible feasible;
  set.find_feasible(counts.data(), feasible);
  IntMatrix result(0, counts.size());
  for (size_t move = 0; move < 64 * feasible.bits.size(); ++move) {
    if (((feasible.bits[move / 64] >> (move % 64)) & 1) != 0) set.apply(move, result.append());
  }
  return to_array(std::move(result));
}

size_t walk_into(Array& states, const Array& start, const Array& moves, const Array& upper,
                 bool metropolis, uint64_t thin, uint64_t seed, py::handle control) {
  const std::span<int64_t> out(states.mutable_data(), states.size());
  const IntVector first = to_vector(start);
  IntMatrix rows = to_matrix(moves);
  IntVector bounds = to_vector(upper);
  return released(control, [&](Run& run) {
    const MoveSet set(std::move(rows), std::move(bounds), run.kernels());
    const WalkRule rule = metropolis ? WalkRule::kMetropolis : WalkRule::kFeasible;
    return walk(set, first, rule, thin, seed, out, run);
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
