// Parts of the core that no call of the package reaches alone, bound so that tests can.

#include "bindings/convert.hpp"
#include "lattice/tableau.hpp"
#include "symmetry/canonical_image.hpp"
#include "symmetry/greatest_image.hpp"
#include "symmetry/leader.hpp"

namespace orthofrac::bindings {
namespace {

void bind_big_int(py::module_& probes) {
  py::class_<BigInt>(probes, "BigInt")
      .def(py::init<int64_t>(), "value"_a)
      .def("__neg__", [](const BigInt& a) { return -a; })
      .def(
          "__add__", [](const BigInt& a, const BigInt& b) { return a + b; }, "other"_a)
      .def(
          "__sub__", [](const BigInt& a, const BigInt& b) { return a - b; }, "other"_a)
      .def(
          "__mul__", [](const BigInt& a, const BigInt& b) { return a * b; }, "other"_a)
      .def(
          "quotient", [](const BigInt& a, const BigInt& b) { return a / b; }, "other"_a)
      .def(
          "remainder", [](const BigInt& a, const BigInt& b) { return a % b; }, "other"_a)
      .def(
          "__eq__", [](const BigInt& a, const BigInt& b) { return a == b; }, "other"_a)
      .def(
          "__lt__", [](const BigInt& a, const BigInt& b) { return a < b; }, "other"_a)
      .def("to_int64", &BigInt::to_int64)
      .def("low_bits", &BigInt::low_bits)
      .def("to_double", &BigInt::to_double)
      .def("to_string", &BigInt::to_string, "base"_a);
}

void bind_tableau(py::module_& probes) {
  const auto make = [](const Array& basis, size_t counted, int64_t max_degree, bool scalar) {
    return Tableau(to_matrix(basis), counted, max_degree,
                   scalar ? scalar_kernels() : best_kernels());
  };
  const auto movable = [](const Tableau& tableau, std::vector<uint8_t> marks) {
    tableau.mark_movable(marks);
    return marks;
  };
  py::class_<Tableau>(probes, "Tableau")
      .def(py::init(make), "basis"_a, "counted"_a, "max_degree"_a, "scalar"_a)
      .def("fix", &Tableau::fix, "variable"_a)
      .def("raise_by", &Tableau::raise, "variable"_a, "amount"_a)
      .def("feasible", [](Tableau& tableau) { return tableau.feasible(); })
      .def("movable", movable, "marks"_a);
}

/// A type can be bound only once.
struct Chain : Group {
  using Group::Group;
};

void bind_symmetry(py::module_& probes) {
  const auto make = [](const std::vector<Point>& base, const std::vector<Permutation>& generators) {
    return Chain(base.size(), base, generators);
  };
  const auto greatest = [](const Chain& group, IntVector vector) {
    Control control;
    const BigInt size = GreatestImage(group).apply(vector.data(), control);
    return py::make_tuple(vector, to_int(size));
  };
  const auto canonical = [](const Chain& group, IntVector vector) {
    Control control;
    const BigInt size = canonical_image(StabiliserTree(group), vector, control);
    return py::make_tuple(vector, to_int(size));
  };
  py::class_<Chain>(probes, "Group")
      .def(py::init(make), "base"_a, "generators"_a)
      .def("greatest_image", greatest, "vector"_a)
      .def("canonical_image", canonical, "vector"_a);

  const auto decided = [](Leader leader, Point point, int32_t value) {
    leader.branch_on(point);
    leader.choose(value);
    return leader;
  };
  using Bounds = std::vector<int32_t>;
  const auto tightened = [](const Leader& leader, const Bounds& lower, Bounds upper) {
    const bool refuted = leader.tighten(lower.data(), upper.data()) == Leader::Outcome::kRefuted;
    return refuted ? std::nullopt : std::optional(upper);
  };
  py::class_<Leader>(probes, "Leader")
      .def(py::init<Chain, int>(), "group"_a, "effort"_a)
      .def("decided", decided, "point"_a, "value"_a)
      .def("tightened", tightened, "lower"_a, "upper"_a);
}

}  // namespace

void bind_probes(py::module_& module) {
  py::module_ probes = module.def_submodule("_probes");
  bind_big_int(probes);
  bind_tableau(probes);
  bind_symmetry(probes);
  bind_kernel_probes(probes);
}

}  // namespace orthofrac::bindings
