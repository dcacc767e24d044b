#include "bindings/convert.hpp"
#include "lattice/kernel.hpp"
#include "lattice/shadow.hpp"

namespace orthofrac::bindings {
namespace {

/// The rows are equations, unless they `generate` the lattice.
Shadow make_shadow(const Array& array, bool generate, const std::vector<size_t>& kept,
                   py::handle caller) {
  const IntMatrix rows = to_matrix(array);
  return released(caller, [&](Control& control) {
    return Shadow(generate ? converted<BigInt>(rows) : exact_kernel(rows, {}, control), kept,
                  control);
  });
}

Array lifted(const Shadow& shadow, const Array& array, py::handle caller) {
  const IntMatrix vectors = to_matrix(array);
  return to_array(
      released(caller, [&](Control& control) { return shadow.lifted(vectors, control); }));
}

py::tuple conditions(const Shadow& shadow, py::handle caller) {
  auto [equations, congruences] =
      released(caller, [&](Control& control) { return shadow.conditions(control); });
  return py::make_tuple(to_array(std::move(equations)), to_array(std::move(congruences)));
}

}  // namespace

void bind_lattice(py::module_& module) {
  py::class_<Shadow>(module, "Shadow")
      .def(py::init(&make_shadow), "rows"_a, "generate"_a, "kept"_a, "control"_a)
      .def("basis", [](const Shadow& shadow) { return to_array(shadow.basis()); })
      .def(
          "short_basis",
          [](const Shadow& shadow, py::handle caller) {
            return to_array(
                released(caller, [&](Control& control) { return shadow.short_basis(control); }));
          },
          "control"_a)
      .def("hidden", [](const Shadow& shadow) { return to_array(shadow.hidden()); })
      .def("lifted", lifted, "vectors"_a, "control"_a)
      .def("conditions", conditions, "control"_a);
}

}  // namespace orthofrac::bindings
