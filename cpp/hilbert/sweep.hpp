#pragma once

#include <memory>

#include "base/threshold_index.hpp"
#include "base/tree_search.hpp"
#include "fiber/branching.hpp"
#include "hilbert/cone.hpp"
#include "hilbert/strategy.hpp"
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
  void start_degree(Run& run);
  bool contains_reducer(const Box& box, const Kernels& kernels) const;
  void expand(Branch branch, std::vector<Branch>& stack, const Run& run);

  const Cone& cone_;
  const Group& group_;
  IntVector upper_;
  int64_t max_degree_;
  int64_t degree_ = 0;
  std::unique_ptr<Propagator> propagator_;
  TreeSearch<Branch> search_;
  IntMatrix reducers_;
  ThresholdIndex index_;
  size_t expanded_ = 0;  // the elements whose orbits are among the reducers
  std::mutex mutex_;
  IntMatrix found_;
};

}  // namespace orthofrac
