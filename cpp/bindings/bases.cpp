#include <optional>

#include "bindings/convert.hpp"
#include "fourti2/engine.hpp"
#include "hilbert/basis.hpp"
#include "markov/basis.hpp"
#include "markov/spanning.hpp"
#include "markov/symmetric.hpp"
#include "markov/usable.hpp"

namespace orthofrac::bindings {
namespace {

SortedRows compute(const System& system, const std::optional<Partitions>& structure, Method method,
                   const std::optional<std::string>& worker, Run& run) {
  const py::gil_scoped_release unlocked;
  if (!worker) {
    return structure ? hilbert_orbits(system, *structure, method, run)
                     : hilbert_basis(system, method, run);
  }
  try {
    const IntMatrix elements = fourti2::hilbert_basis(system, *worker, run);
    return structure ? basis_orbits(system, elements, *structure, run)
                     : ordered_basis(system, elements, run);
  } catch (const OutOfTime&) {
    return {.rows = {}, .order = {}, .orbit_sizes = {}, .complete = false};
  }
}

py::tuple hilbert(const Array& equations, const Array& upper, size_t counted, int64_t max_degree,
                  const std::optional<std::pair<Array, IntVector>>& partitions, Method method,
                  const std::optional<std::string>& worker, py::handle control) {
  const System system{.equations = to_matrix(equations),
                      .upper = to_vector(upper),
                      .counted = counted,
                      .max_degree = max_degree};
  std::optional<Partitions> structure;
  if (partitions)
    structure = {.classes = to_matrix(partitions->first), .kinds = partitions->second};
  Run run(run_options(control));
  const SortedRows basis = compute(system, structure, method, worker, run);
  py::list sizes;
  for (const BigInt& size : basis.orbit_sizes) sizes.append(to_int(size));
  return py::make_tuple(widened(basis, counted, run), sizes, basis.complete);
}

/// With `targets`, the moves of one fiber, in which no entry exceeds `most`.
Array markov(const Array& array, const std::optional<IntVector>& targets, int64_t most,
             const std::optional<std::string>& worker, py::handle control) {
  const IntMatrix equations = to_matrix(array);
  return to_array(released(control, [&](Run& run) {
    if (!targets)
      return worker ? fourti2::markov_basis(equations, *worker, run) : markov_basis(equations, run);
    IntMatrix moves = worker ? fourti2::markov_basis(equations, *worker, run)
                             : truncated_markov_basis(equations, *targets, run);
    return usable_moves(std::move(moves), equations, *targets, most, run);
  }));
}

}  // namespace

void bind_bases(py::module_& module) {
  py::enum_<Method>(module, "Method")
      .value("all", Method::kAll)
      .value("completion", Method::kCompletion)
      .value("descent", Method::kDescent)
      .value("sweep", Method::kSweep);

  module.def("hilbert", hilbert);
  module.def("markov", markov);
  module.def("symmetric_markov", [](const Array& array, bool eager, py::handle control) {
    const IntMatrix equations = to_matrix(array);
    auto moves =
        released(control, [&](Run& run) { return symmetric_markov_basis(equations, eager, run); });
    return moves ? std::optional(to_array(std::move(*moves))) : std::nullopt;
  });
  module.def("connecting_moves", [](const Array& array, py::handle control) {
    const IntMatrix designs = to_matrix(array);
    return to_array(released(control, [&](Run& run) { return connecting_moves(designs, run); }));
  });
}

}  // namespace orthofrac::bindings
