#pragma once

#include <memory>
#include <optional>

#include "base/threshold_index.hpp"
#include "base/tree_search.hpp"
#include "fiber/propagator.hpp"
#include "fiber/relaxation.hpp"
#include "hilbert/cone.hpp"
#include "hilbert/strategy.hpp"
#include "symmetry/leader.hpp"
#include "symmetry/orbits.hpp"

namespace orthofrac {

/// A bounded Hilbert basis, degree by degree: a backtracking search lists the leaders of each
/// fiber, and turns back wherever its lower bounds already contain an element of at most half the
/// degree. Every reducible solution contains one.
class Sweep final : public Strategy {
 public:
  /// Whether the degree is bounded and the numbers are small enough.
  static bool applies(const Cone& cone, int64_t max_degree);

  /// `upper` and `max_degree` replace the cone's bounds, and must be kept by `group`.
  Sweep(const Cone& cone, const Group& group, IntVector upper, int64_t max_degree);

  bool advance(Run& run, Deadline pause) override;
  IntMatrix found() const override { return found_; }

  uint64_t visited() const { return search_.visited(); }

 private:
  struct Node {
    Box box;
    Leader leader;
    std::optional<Relaxation> relaxation;
    int32_t point = -1;  // the decision being made, whose greatest value left is the upper bound
  };

  void start_degree(Run& run);
  bool contains_reducer(const Box& box, const Kernels& kernels) const;
  bool settle(Node& node, const Kernels& kernels) const;
  void expand(Node node, std::vector<Node>& stack, const Run& run);

  const Cone& cone_;
  const Group& group_;
  IntVector upper_;
  int64_t max_degree_;
  int64_t degree_ = 0;
  std::unique_ptr<Propagator> propagator_;
  TreeSearch<Node> search_;
  IntMatrix reducers_;
  ThresholdIndex index_;
  size_t expanded_ = 0;  // the elements whose orbits are among the reducers
  std::mutex mutex_;
  IntMatrix found_;
};

}  // namespace orthofrac
