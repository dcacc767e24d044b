#include <optional>

#include "bindings/convert.hpp"
#include "fourti2/engine.hpp"
#include "hilbert/race.hpp"
#include "markov/direct_sum.hpp"
#include "markov/ray.hpp"
#include "markov/spanning.hpp"
#include "markov/usable.hpp"

namespace orthofrac::bindings {
namespace {

MoveSystem make_move_system(const Array& rows, bool generate, IntVector targets, int64_t max_degree,
                            int64_t most) {
  return {.rows = to_matrix(rows),
          .generate = generate,
          .targets = std::move(targets),
          .max_degree = max_degree,
          .most = most};
}

std::unique_ptr<MarkovRace> make_markov_race(const MoveSystem& system,
                                             const std::optional<Group>& group,
                                             std::optional<MarkovRace::Number> only,
                                             py::handle caller) {
  return released(caller, [&](Control& control) {
    return std::make_unique<MarkovRace>(system, group, only, control);
  });
}

Group group_of(const System& system, const Partitions& structure, py::handle caller) {
  return released(caller,
                  [&](Control& control) { return structure_group(system, structure, control); });
}

std::unique_ptr<MarkovSum> make_markov_sum(const MoveSystem& system, std::optional<int64_t> degree,
                                           py::handle caller) {
  return released(caller, [&](Control& control) {
    return std::make_unique<MarkovSum>(system, degree, control);
  });
}

template <class Finished>
Array race_moves(Finished& race, py::handle caller) {
  return to_array(released(caller, [&](Control& control) { return race.moves(control); }));
}

py::tuple race_orbits(MarkovRace& race, py::handle caller) {
  MoveOrbits orbits = released(caller, [&](Control& control) { return race.orbits(control); });
  py::list sizes;
  for (const BigInt& size : orbits.sizes) sizes.append(to_int(size));
  return py::make_tuple(to_array(std::move(orbits.representatives)), sizes);
}

Array markov_by_4ti2(const Array& array, const std::string& worker, py::handle caller) {
  const IntMatrix equations = to_matrix(array);
  return to_array(released(caller, [&](Control& control) {
    return without_redundant_moves(fourti2::markov_basis(equations, worker, control), equations,
                                   control);
  }));
}

/// Those that some point of one fiber, in which no entry exceeds `most`, may be able to make.
Array usable(const Array& candidates, const Array& array, const IntVector& targets, int64_t most,
             py::handle caller) {
  IntMatrix moves = to_matrix(candidates);
  const IntMatrix equations = to_matrix(array);
  return to_array(released(caller, [&](Control& control) {
    return usable_moves(std::move(moves), equations, targets, most, control);
  }));
}

}  // namespace

void bind_markov(py::module_& module) {
  py::enum_<MarkovRace::Number>(module, "MarkovEntrant")
      .value("growth", MarkovRace::kGrowth)
      .value("lifting", MarkovRace::kLifting);
  py::class_<Group>(module, "Group")
      .def(py::init(&group_of), "system"_a, "structure"_a, "control"_a)
      .def("in_copies", &Group::in_copies, "n"_a, "copies"_a);
  py::class_<MoveSystem>(module, "MoveSystem")
      .def(py::init(&make_move_system), "rows"_a, "generate"_a, "targets"_a, "max_degree"_a,
           "most"_a);
  py::class_<MarkovRace, Job>(module, "MarkovRace")
      .def(py::init(&make_markov_race), "system"_a, "group"_a, "only"_a, "control"_a)
      .def("take_results", [](MarkovRace&) { return py::list(); })
      .def("end_at", &MarkovRace::end_at, "degree"_a)
      .def("moves", race_moves<MarkovRace>, "control"_a)
      .def("orbits", race_orbits, "control"_a)
      .def("winner", winner_of<MarkovRace, MarkovRace::Number>);
  py::class_<MarkovSum, Job>(module, "MarkovSum")
      .def(py::init(&make_markov_sum), "system"_a, "degree"_a, "control"_a)
      .def("take_results", [](MarkovSum&) { return py::list(); })
      .def("moves", race_moves<MarkovSum>, "control"_a);
  module.def("markov_by_4ti2", markov_by_4ti2, "equations"_a, "worker"_a, "control"_a);
  module.def("usable_moves", usable, "moves"_a, "equations"_a, "targets"_a, "most"_a, "control"_a);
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
