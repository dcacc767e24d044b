#include "bindings/convert.hpp"
#include "factorial/analysis.hpp"
#include "factorial/margin_squares.hpp"
#include "factorial/matrices.hpp"

namespace orthofrac::bindings {

void bind_factorial(py::module_& module) {
  py::enum_<Form>(module, "Form")
      .value("strata", Form::kStrata)
      .value("margins", Form::kMargins)
      .value("cyclotomic", Form::kCyclotomic)
      .value("unreduced", Form::kUnreduced)
      .value("mixed", Form::kMixed);

  module.def(
      "list_terms",
      [](const IntVector& levels, const std::vector<FactorSet>& supports, const Array& extra) {
        return to_array(list_terms(levels, supports, to_matrix(extra)));
      },
      "levels"_a, "supports"_a, "extra"_a);
  module.def(
      "condition_matrix",
      [](const IntVector& levels, const Array& terms, Form form, bool homogeneous) {
        return to_array(condition_matrix(Factorial(levels), to_matrix(terms), form, homogeneous));
      },
      "levels"_a, "terms"_a, "form"_a, "homogeneous"_a);
  module.def(
      "agreement_counts",
      [](const Array& array, const IntVector& weights, py::handle caller) {
        const IntMatrix runs = to_matrix(array);
        return released(caller,
                        [&](Control& control) { return agreement_counts(runs, weights, control); });
      },
      "runs"_a, "weights"_a, "control"_a);
  module.def(
      "margin_squares",
      [](const Array& array, const IntVector& levels, size_t longest, py::handle caller) {
        const IntMatrix runs = to_matrix(array);
        py::list sums;
        for (const BigInt& sum : released(caller, [&](Control& control) {
               return margin_squares(runs, levels, longest, control);
             })) {
          sums.append(to_int(sum));
        }
        return sums;
      },
      "runs"_a, "levels"_a, "longest"_a, "control"_a);
  module.def(
      "worst_confounding",
      [](const Array& array, const IntVector& levels, size_t length, py::handle caller) {
        const IntMatrix runs = to_matrix(array);
        return released(caller, [&](Control& control) {
          return worst_confounding(runs, levels, length, control);
        });
      },
      "runs"_a, "levels"_a, "length"_a, "control"_a);
  module.def(
      "is_coset",
      [](const Array& runs, const IntVector& levels) { return is_coset(to_matrix(runs), levels); },
      "runs"_a, "levels"_a);
}

}  // namespace orthofrac::bindings
