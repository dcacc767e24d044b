#include "bindings/convert.hpp"
#include "classes/results.hpp"
#include "symmetry/canonical.hpp"

namespace orthofrac::bindings {
namespace {

Structure make_structure(const IntVector& levels, const IntVector& marks, const Array& edges) {
  std::vector<Structure::Edge> list;
  list.reserve(edges.shape(0));
  for (py::ssize_t i = 0; i < edges.shape(0); ++i) {
    list.push_back({.from = edges.at(i, 0), .to = edges.at(i, 1), .colour = edges.at(i, 2)});
  }
  return {levels, marks, list};
}

Request make_request(const Structure& structure, int64_t runs, size_t strength,
                     const std::vector<FactorSet>& projections, const Array& terms,
                     const std::vector<Request::Combination>& forbidden, int64_t max_replicates,
                     const std::vector<size_t>& columns) {
  return {.structure = structure,
          .runs = runs,
          .strength = strength,
          .projections = projections,
          .terms = to_matrix(terms),
          .forbidden = forbidden,
          .max_replicates = max_replicates,
          .columns = columns};
}

template <class T>
void fill(const DesignList& list, void* out, Run& run) {
  constexpr size_t kStep = 1024;
  run.for_each((list.size() + kStep - 1) / kStep, [&](size_t task, size_t) {
    for (size_t i = task * kStep; i < std::min(list.size(), (task + 1) * kStep); ++i) {
      list.write(i, static_cast<T*>(out) + (i * list.runs() * list.factors()));
    }
  });
}

/// `dtype` is an integer type that holds every level.
py::tuple classes(const Request& request, size_t first_reported, bool level_sets,
                  const py::dtype& dtype, py::handle control) {
  const auto width = static_cast<size_t>(dtype.itemsize());
  Run run(run_options(control));
  const Classes found =
      unlocked([&] { return list_classes(request, {first_reported, level_sets}, width, run); });
  py::list arrays;
  for (const DesignList& list : found.lists) {
    py::array array(dtype, {list.size(), list.runs(), list.factors()});
    void* out = array.mutable_data();
    unlocked([&] {
      if (width == 1) fill<uint8_t>(list, out, run);
      if (width == 2) fill<uint16_t>(list, out, run);
      if (width == 4) fill<uint32_t>(list, out, run);
      if (width == 8) fill<uint64_t>(list, out, run);
    });
    arrays.append(array);
  }
  return py::make_tuple(arrays, found.complete);
}

py::tuple canonical(const Structure& structure, const std::vector<size_t>& columns,
                    const Array& runs, py::handle control) {
  const Fraction design = fraction_of(to_matrix(runs));
  Fraction result;
  const BigInt order = released(control, [&](Run& run) {
    Labeller labeller;
    const Labelling& labelling = labeller.label(structure, design, run);
    CanonicalForm(structure, columns, run).apply(design, labelling, result);
    return labelling.order;
  });
  return py::make_tuple(to_array(runs_of(result)), to_int(order));
}

}  // namespace

void bind_classes(py::module_& module) {
  py::class_<Structure>(module, "Structure").def(py::init(&make_structure));
  py::class_<Request>(module, "Request").def(py::init(&make_request));
  module.def("classes", classes);
  module.def("canonical", canonical);
  module.def("count_designs", [](const Request& request, bool level_sets, py::handle control) {
    const auto [count, complete] =
        released(control, [&](Run& run) { return count_designs(request, {0, level_sets}, run); });
    return py::make_tuple(to_int(count), complete);
  });
  module.def("list_designs",
             [](const Request& request, size_t points, bool level_sets, py::handle control) {
               Run run(run_options(control));
               const SortedRows designs =
                   unlocked([&] { return list_designs(request, {0, level_sets}, run); });
               return py::make_tuple(widened(designs, points, run), designs.complete);
             });
}

}  // namespace orthofrac::bindings
