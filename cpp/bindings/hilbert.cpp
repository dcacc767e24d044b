#include <optional>

#include "bindings/convert.hpp"
#include "fourti2/engine.hpp"
#include "hilbert/basis.hpp"

namespace orthofrac::bindings {
namespace {

System make_system(const Array& equations, const Array& upper, size_t counted, int64_t max_degree,
                   const std::optional<Array>& lattice) {
  return {.equations = to_matrix(equations),
          .upper = to_vector(upper),
          .counted = counted,
          .max_degree = max_degree,
          .lattice = lattice ? std::optional(to_matrix(*lattice)) : std::nullopt};
}

SortedRows by_4ti2(const System& system, const std::optional<Partitions>& structure,
                   const std::string& worker, Control& control) {
  SortedRows basis{.rows = {}, .order = {}, .orbit_sizes = {}, .complete = false};
  within_limits([&] {
    const IntMatrix elements = fourti2::hilbert_basis(system, worker, control);
    basis = structure ? basis_orbits(system, elements, *structure, control)
                      : ordered_basis(system, elements, control);
  });
  return basis;
}

/// The rows that `compute(control)` gives, their orbits' sizes, and whether they are all.
template <class Compute>
py::tuple result_of(const System& system, py::handle caller, Compute compute) {
  Control control(control_options(caller));
  SortedRows basis = unlocked([&] { return compute(control); });
  const Array rows = widened(basis, system.counted, control);
  py::list sizes;
  for (const BigInt& size : basis.orbit_sizes) sizes.append(to_int(size));
  return py::make_tuple(rows, sizes, basis.complete);
}

py::tuple solve_race(HilbertRace& race, py::handle caller) {
  return result_of(race.system(), caller,
                   [&](Control& control) { return hilbert_basis(race, control); });
}

py::tuple conclude_race(HilbertRace& race, const Array& array, bool complete, py::handle caller) {
  IntMatrix found = to_matrix(array);
  return result_of(race.system(), caller, [&](Control& control) {
    return conclude(race, std::move(found), complete, control);
  });
}

void prepare_race(HilbertRace& race, py::handle caller) {
  released(caller, [&](Control& control) { race.prepare(control); });
}

py::tuple hilbert_by_4ti2(const System& system, const std::optional<Partitions>& structure,
                          const std::string& worker, py::handle caller) {
  return result_of(system, caller,
                   [&](Control& control) { return by_4ti2(system, structure, worker, control); });
}

}  // namespace

void bind_hilbert(py::module_& module) {
  py::enum_<HilbertEntrant>(module, "Entrant")
      .value("completion", kCompletion)
      .value("sweep", kSweep)
      .value("descent", kDescent)
      .value("deep_descent", kDeepDescent)
      .value("primal", kPrimal);

  py::class_<System>(module, "System")
      .def(py::init(&make_system), "equations"_a, "upper"_a, "counted"_a, "max_degree"_a,
           "lattice"_a = py::none());
  py::class_<Partitions>(module, "Partitions")
      .def(py::init([](const Array& classes, IntVector kinds) {
             return Partitions{.classes = to_matrix(classes), .kinds = std::move(kinds)};
           }),
           "classes"_a, "kinds"_a);
  py::class_<Lineup>(module, "Lineup")
      .def(py::init<std::optional<HilbertEntrant>, size_t>(), "only"_a, "enough_known"_a);
  py::class_<HilbertRace, Job>(module, "Race")
      .def(py::init<System, std::optional<Partitions>, Lineup>(), "system"_a, "structure"_a,
           "lineup"_a)
      .def("solve", solve_race, "control"_a)
      .def("prepare", prepare_race, "control"_a)
      .def("take_results",
           [](HilbertRace& race) { return std::vector{to_array(race.take_results())}; })
      .def("conclude", conclude_race, "found"_a, "complete"_a, "control"_a)
      .def("winner", winner_of<HilbertRace, HilbertEntrant>);
  module.def("hilbert_by_4ti2", hilbert_by_4ti2, "system"_a, "structure"_a, "worker"_a,
             "control"_a);
}

}  // namespace orthofrac::bindings
