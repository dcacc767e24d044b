#include "bindings/convert.hpp"
#include "find/anneal.hpp"
#include "find/exchange.hpp"
#include "find/exhaustive.hpp"
#include "find/greedy.hpp"
#include "find/integer_program.hpp"
#include "find/random_design.hpp"
#include "find/regroup.hpp"
#include "find/shuffle.hpp"
#include "find/stacking.hpp"
#include "lattice/dual_simplex.hpp"
#include "lattice/positive.hpp"

namespace orthofrac::bindings {
namespace {

Landscape make_landscape(const IntVector& levels, const IntVector& weights, const Array& imbalance,
                         const std::vector<double>& aberration, int64_t balanced, size_t runs,
                         const Array& fixed, const std::vector<Request::Combination>& forbidden) {
  return {levels,   weights, to_vector(imbalance), aberration,
          balanced, runs,    to_matrix(fixed),     forbidden};
}

Annealing make_annealing(const std::vector<Array>& actions, const Array& start, double greed,
                         double hot, double cold, uint64_t work, uint64_t seed) {
  Annealing annealing{{}, to_matrix(start), greed, hot, cold, work, seed};
  for (const Array& action : actions) annealing.actions.push_back(to_matrix(action));
  return annealing;
}

py::list nonempty(std::vector<IntMatrix> designs) {
  py::list arrays;
  for (IntMatrix& design : designs) {
    if (design.rows() > 0) arrays.append(to_array(std::move(design)));
  }
  return arrays;
}

void bind_exchange(py::module_& module) {
  using Numbers = std::vector<double>;
  const auto make_space = [](const IntVector& levels, const Array& fixed, size_t treatments,
                             const std::vector<Request::Combination>& forbidden,
                             int64_t max_replicates, const FactorSet& hard, size_t plot_size) {
    return DesignSpace{levels, to_matrix(fixed), treatments, forbidden, max_replicates,
                       hard,   plot_size};
  };
  const auto make_aim = [](size_t factors, std::vector<Model::Column> columns,
                           double variance_ratio, const ArrayOf<double>& weights,
                           double log_determinant, const std::vector<FactorSet>& margins,
                           const Numbers& costs, const Numbers& priorities) {
    return Aim{Model(factors, std::move(columns)),
               variance_ratio,
               to_matrix<double>(weights),
               log_determinant,
               margins,
               costs,
               priorities};
  };
  const auto make_exchange = [](const Array& start, double hot, double cold, uint64_t sweeps,
                                uint64_t seed) {
    return Exchange{to_matrix(start), hot, cold, sweeps, seed};
  };
  const auto best_designs = [](const DesignSpace& space, const Aim& aim,
                               const std::vector<Exchange>& exchanges, py::handle caller) {
    py::list found;
    for (auto& [runs, score] : released(
             caller, [&](Control& control) { return exchange(space, aim, exchanges, control); })) {
      if (runs.rows() > 0) found.append(py::make_tuple(score, to_array(std::move(runs))));
    }
    return found;
  };
  py::class_<DesignSpace>(module, "DesignSpace")
      .def(py::init(make_space), "levels"_a, "fixed"_a, "treatments"_a, "forbidden"_a,
           "max_replicates"_a, "hard"_a, "plot_size"_a);
  py::class_<Aim>(module, "Aim")
      .def(py::init(make_aim), "factors"_a, "columns"_a, "variance_ratio"_a, "weights"_a,
           "log_determinant"_a, "margins"_a, "costs"_a, "priorities"_a);
  py::class_<Exchange>(module, "Exchange")
      .def(py::init(make_exchange), "start"_a, "hot"_a, "cold"_a, "sweeps"_a, "seed"_a);
  module.def("exchange", best_designs, "space"_a, "aim"_a, "exchanges"_a, "control"_a);
}

void bind_rearrangements(py::module_& module) {
  const auto best_groups = [](const IntVector& levels, const Array& runs,
                              const std::vector<FactorSet>& interactions, const Array& units,
                              const Array& kinds, const Array& groups, uint64_t word_work,
                              uint64_t swap_work, uint64_t seed, py::handle caller) {
    const Grouping grouping{levels, to_matrix(runs), interactions, to_vector(units),
                            to_vector(kinds)};
    const IntVector first = to_vector(groups);
    const Regrouped best = released(caller, [&](Control& control) {
      return regroup(grouping, first, word_work, swap_work, seed, control);
    });
    return py::make_tuple(best.groups, best.confounding);
  };
  const auto cancelled = [](const Landscape& landscape, const Array& array,
                            const std::vector<size_t>& ends, uint64_t work, uint64_t seed,
                            py::handle caller) {
    const IntMatrix stack = to_matrix(array);
    return to_array(released(caller, [&](Control& control) {
      return cancel_words(landscape, stack, ends, work, seed, control);
    }));
  };
  const auto make_shuffle = [](const Array& start, const IntVector& arrays, double peak, double hot,
                               double cold, uint64_t work, uint64_t seed) {
    return Shuffle{to_matrix(start), arrays, peak, hot, cold, work, seed};
  };
  const auto shuffled = [](const IntVector& levels, const std::vector<Shuffle>& shuffles,
                           py::handle caller) {
    return nonempty(released(
        caller, [&](Control& control) { return shuffle_arrays(levels, shuffles, control); }));
  };
  module.def("regroup", best_groups, "levels"_a, "runs"_a, "interactions"_a, "units"_a, "kinds"_a,
             "groups"_a, "word_work"_a, "swap_work"_a, "seed"_a, "control"_a);
  module.def("cancel_words", cancelled, "landscape"_a, "stack"_a, "ends"_a, "work"_a, "seed"_a,
             "control"_a);
  py::class_<Shuffle>(module, "Shuffle")
      .def(py::init(make_shuffle), "start"_a, "arrays"_a, "peak"_a, "hot"_a, "cold"_a, "work"_a,
           "seed"_a);
  module.def("shuffle_arrays", shuffled, "levels"_a, "shuffles"_a, "control"_a);
}

void bind_programs(py::module_& module) {
  const auto in_integers = [](const Array& matrix, const IntVector& targets, const IntVector& lower,
                              const IntVector& upper, int64_t work, uint64_t seed,
                              py::handle caller) {
    const IntMatrix equations = to_matrix(matrix);
    Box box(lower.size());
    std::ranges::copy(lower, box.lower());
    std::ranges::copy(upper, box.upper());
    const IntegerAnswer answer = released(caller, [&](Control& control) {
      return solve_in_integers(equations, targets, box, work, seed, control);
    });
    return std::pair(answer.solution, answer.refuted);
  };
  const auto weights = [](const Array& matrix, const IntVector& targets, int64_t work,
                          py::handle caller) {
    const IntMatrix equations = to_matrix(matrix);
    return released(caller, [&](Control& control) {
      return blocking_weights(equations, targets, work, control);
    });
  };
  module.def("solve_in_integers", in_integers, "equations"_a, "targets"_a, "lower"_a, "upper"_a,
             "work"_a, "seed"_a, "control"_a);
  module.def("blocking_weights", weights, "equations"_a, "targets"_a, "work"_a, "control"_a);
}

}  // namespace

void bind_find(py::module_& module) {
  bind_exchange(module);
  py::class_<Landscape>(module, "Landscape")
      .def(py::init(&make_landscape), "levels"_a, "weights"_a, "imbalance"_a, "aberration"_a,
           "balanced"_a, "runs"_a, "fixed"_a, "forbidden"_a);
  py::class_<Annealing>(module, "Annealing")
      .def(py::init(&make_annealing), "actions"_a, "start"_a, "greed"_a, "hot"_a, "cold"_a,
           "work"_a, "seed"_a);
  module.def(
      "anneal",
      [](const Landscape& landscape, const std::vector<Annealing>& annealings, py::handle caller) {
        auto results = released(
            caller, [&](Control& control) { return anneal(landscape, annealings, control); });
        py::list found;
        for (size_t i = 0; auto& [runs, aberration] : results) {
          if (runs.rows() > 0)
            found.append(py::make_tuple(aberration, i, to_array(std::move(runs))));
          ++i;
        }
        return found;
      },
      "landscape"_a, "annealings"_a, "control"_a);
  module.def(
      "greedy_array",
      [](const Request& request, int64_t work, uint64_t seed, py::handle caller) {
        return to_array(released(
            caller, [&](Control& control) { return greedy_array(request, work, seed, control); }));
      },
      "request"_a, "work"_a, "seed"_a, "control"_a);
  module.def(
      "search_classes",
      [](const Request& request, const std::vector<uint8_t>& counted, const IntVector& pattern,
         size_t length, const IntVector& still_to_come, uint64_t budget, py::handle caller) {
        Incumbent best = released(caller, [&](Control& control) {
          return search_classes(request, {counted, pattern, length, still_to_come}, budget,
                                control);
        });
        return py::make_tuple(to_array(std::move(best.runs)), best.proved);
      },
      "request"_a, "counted"_a, "pattern"_a, "length"_a, "still_to_come"_a, "budget"_a,
      "control"_a);
  module.def(
      "random_design",
      [](const Request& request, int64_t effort, uint64_t seed, py::handle caller) {
        Random random(seed);
        const auto design = released(caller, [&](Control& control) {
          return random_design(request, effort, random, control);
        });
        return to_array(design ? runs_of(*design) : IntMatrix());
      },
      "request"_a, "effort"_a, "seed"_a, "control"_a);
  module.def(
      "widest_solution",
      [](const Array& array, py::handle caller) {
        const auto equations = converted<BigInt>(to_matrix(array));
        py::list solution;
        for (const BigInt& entry : released(
                 caller, [&](Control& control) { return widest_solution(equations, control); })) {
          solution.append(to_int(entry));
        }
        return solution;
      },
      "equations"_a, "control"_a);
  bind_rearrangements(module);
  bind_programs(module);
}

}  // namespace orthofrac::bindings
