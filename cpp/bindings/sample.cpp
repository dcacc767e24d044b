#include "bindings/convert.hpp"
#include "sample/chain.hpp"
#include "sample/exact.hpp"

namespace orthofrac::bindings {

void bind_sample(py::module_& module) {
  py::enum_<Sampled>(module, "Sampled")
      .value("done", Sampled::kDone)
      .value("no_design", Sampled::kNoDesign)
      .value("over_budget", Sampled::kOverBudget)
      .value("out_of_reach", Sampled::kOutOfReach);

  module.def(
      "sample_exactly",
      [](Array& draws, const Request& request, bool tight, uint64_t budget, uint64_t seed,
         py::handle caller) {
        const std::span<int64_t> out(draws.mutable_data(), draws.size());
        return released(caller, [&](Control& control) {
          return sample_exactly(request, tight, budget, seed, out, control);
        });
      },
      "draws"_a, "request"_a, "tight"_a, "budget"_a, "seed"_a, "control"_a);
  module.def(
      "sample_by_chain",
      [](Array& draws, const Request& request, const Array& start, uint64_t seed, uint64_t thin,
         const std::set<std::string>& moves, bool only_if_sure, py::handle caller) {
        const std::span<int64_t> out(draws.mutable_data(), draws.size());
        const Fraction first = fraction_of(to_matrix(start));
        const Moves allowed{.whole = moves.contains("whole"),
                            .latin = moves.contains("latin"),
                            .blocks = moves.contains("blocks"),
                            .switches = moves.contains("switches"),
                            .excursions = moves.contains("excursions")};
        return released(caller, [&](Control& control) {
          const auto [connected, settled, varied] =
              sample_by_chain(request, first, {seed, thin, allowed, only_if_sure}, out, control);
          return std::tuple(connected, settled, varied);
        });
      },
      "draws"_a, "request"_a, "start"_a, "seed"_a, "thin"_a, "moves"_a, "only_if_sure"_a,
      "control"_a);
}

}  // namespace orthofrac::bindings
