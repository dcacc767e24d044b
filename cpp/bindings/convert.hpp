#pragma once

#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include "base/big_int.hpp"
#include "base/control.hpp"
#include "base/sorted_rows.hpp"

namespace orthofrac::bindings {

namespace py = pybind11;
using namespace py::literals;

template <class T>
using ArrayOf = py::array_t<T, py::array::c_style>;
using Array = ArrayOf<int64_t>;

inline IntVector to_vector(const Array& array) {
  return {array.data(), array.data() + array.size()};
}

template <class T = int64_t>
Matrix<T> to_matrix(const std::type_identity_t<ArrayOf<T>>& array) {
  Matrix<T> matrix(array.shape(0), array.shape(1));
  std::copy_n(array.data(), matrix.entries().size(), matrix.entries().begin());
  return matrix;
}

/// Hands the matrix to NumPy without a copy.
template <class T>
ArrayOf<T> to_array(Matrix<T> matrix) {
  if (matrix.entries().empty()) return ArrayOf<T>({matrix.rows(), matrix.columns()});
  auto owned = std::make_unique<Matrix<T>>(std::move(matrix));
  const py::capsule owner(owned.get(), [](void* p) { delete static_cast<Matrix<T>*>(p); });
  Matrix<T>& kept = *owned.release();
  return ArrayOf<T>({kept.rows(), kept.columns()}, kept[0], owner);
}

/// Widens the first `columns` entries of each row, in order, straight into NumPy's memory. If
/// that takes well past the time limit, it gives the leading rows, and `basis` says so.
Array widened(SortedRows& basis, size_t columns, Control& control);

inline py::int_ to_int(const BigInt& value) {
  // Python refuses to read very long decimal numbers.
  return py::module_::import("builtins").attr("int")(value.to_string(16), 16);
}

/// The options of a long call, from an `orthofrac._base.control.Control` that outlives them.
ControlOptions control_options(py::handle caller);

template <class Compute>
auto unlocked(Compute compute) {
  const py::gil_scoped_release released;
  return compute();
}

/// Calls `compute(control)` without the GIL.
template <class Compute>
auto released(py::handle caller, Compute compute) {
  Control control(control_options(caller));
  return unlocked([&] { return compute(control); });
}

template <class Race, class Number>
std::optional<Number> winner_of(const Race& race) {
  const std::optional<size_t> winner = race.winner();
  return winner ? std::optional(static_cast<Number>(*winner)) : std::nullopt;
}

void bind_control(py::module_& module);
void bind_jobs(py::module_& module);
void bind_factorial(py::module_& module);
void bind_lattice(py::module_& module);
void bind_hilbert(py::module_& module);
void bind_markov(py::module_& module);
void bind_graver(py::module_& module);
void bind_classes(py::module_& module);
void bind_find(py::module_& module);
void bind_codes(py::module_& module);
void bind_fiber(py::module_& module);
void bind_sample(py::module_& module);
void bind_slices(py::module_& module);
void bind_probes(py::module_& module);
void bind_kernel_probes(py::module_& probes);

}  // namespace orthofrac::bindings
