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

  /// `upper` and `max_degree` replace the cone's bounds, and must be kept by `group`. The elements
  /// of a degree up to `kept_degree`, which is at least half of `max_degree`, stay in kept().
  Sweep(const Cone& cone, const Group& group, IntVector upper, int64_t max_degree,
        int64_t kept_degree);

  /// For a basis that is known to have no element of a higher degree.
  void end_with(int64_t degree) { last_degree_ = degree; }

  void work(Control& control, Deadline pause) override;
  bool idle() const override { return search_.idle(); }
  bool proceed(Control& control) override;
  void take_found(IntMatrix& elements) override { elements.take(found_); }
  bool lend(const Loan& loan) override { return search_.lend(loan); }
  void write(Writer& out, uint64_t loan) const override;
  void read(Reader& in, uint64_t loan, Control& control) override;

  const IntMatrix& kept() const { return kept_; }
  bool is_past_least_degree() const { return kept_.rows() > 0 && degree_of(kept_[0]) < degree_; }
  uint64_t visited() const { return search_.visited(); }
  size_t lent() const { return search_.lent(); }

 private:
  using Node = Packable<Branch>;

  int64_t degree_of(const int64_t* element) const;
  void update_reducers(Control& control);
  void make_root(Control& control);
  bool contains_reducer(const Box& box, const Kernels& kernels) const;
  void expand(Node node, std::vector<Node>& stack, const Control& control);

  const Cone& cone_;
  const Group& group_;
  IntVector upper_;
  int64_t max_degree_;
  int64_t kept_degree_;
  int64_t last_degree_ = kUnbounded;
  int64_t degree_ = 0;
  std::unique_ptr<Propagator> propagator_;
  std::unique_ptr<Branch> root_;  // null if this degree has no solution
  Trail trail_;
  TreeSearch<Node> search_;
  Matrix<int16_t> reducers_;
  ThresholdIndex index_;
  size_t expanded_ = 0;  // the kept elements whose orbits are among the reducers
  std::mutex mutex_;
  IntMatrix kept_;  // by increasing degree
  IntMatrix found_;
};

}  // namespace orthofrac
