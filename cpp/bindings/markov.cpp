#include <optional>

#include "bindings/convert.hpp"
#include "fourti2/engine.hpp"
#include "markov/basis.hpp"
#include "markov/spanning.hpp"
#include "markov/symmetric.hpp"
#include "markov/usable.hpp"

namespace orthofrac::bindings {
namespace {

/// With `targets`, the moves of one fiber, in which no entry exceeds `most`.
Array markov(const Array& array, const std::optional<IntVector>& targets, int64_t most,
             const std::optional<std::string>& worker, py::handle caller) {
  const IntMatrix equations = to_matrix(array);
  return to_array(released(caller, [&](Control& control) {
    const auto by_4ti2 = [&] {
      return without_redundant_moves(fourti2::markov_basis(equations, *worker, control), equations,
                                     control);
    };
    if (!targets) return worker ? by_4ti2() : markov_basis(equations, control);
    IntMatrix moves = worker ? by_4ti2() : truncated_markov_basis(equations, *targets, control);
    return usable_moves(std::move(moves), equations, *targets, most, control);
  }));
}

}  // namespace

void bind_markov(py::module_& module) {
  module.def("markov", markov, "equations"_a, "targets"_a, "most"_a, "worker"_a, "control"_a);
  module.def(
      "lattice_markov",
      [](const Array& array, py::handle caller) {
        const IntMatrix basis = to_matrix(array);
        return to_array(released(
            caller, [&](Control& control) { return lattice_markov_basis(basis, control); }));
      },
      "basis"_a, "control"_a);
  module.def(
      "symmetric_markov",
      [](const Array& array, bool eager, py::handle caller) {
        const IntMatrix equations = to_matrix(array);
        auto moves = released(caller, [&](Control& control) {
          return symmetric_markov_basis(equations, eager, control);
        });
        return moves ? std::optional(to_array(std::move(*moves))) : std::nullopt;
      },
      "equations"_a, "eager"_a, "control"_a);
  module.def(
      "connecting_moves",
      [](const Array& array, py::handle caller) {
        const IntMatrix designs = to_matrix(array);
        return to_array(
            released(caller, [&](Control& control) { return connecting_moves(designs, control); }));
      },
      "designs"_a, "control"_a);
}

}  // namespace orthofrac::bindings
