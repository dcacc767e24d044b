#include "hilbert/sweep.hpp"

#include <numeric>

namespace orthofrac {
namespace {

constexpr int64_t kMostCoefficient = 1 << 16;

}  // namespace

bool Sweep::applies(const Cone& cone, int64_t max_degree) {
  const auto small = [](int64_t a) { return a > -kMostCoefficient && a < kMostCoefficient; };
  return max_degree <= Tableau::kMostDegree && cone.degree_step > 0 &&
         std::ranges::all_of(cone.system.equations.entries(), small) &&
         std::ranges::all_of(cone.per_step, small);
}

Sweep::Sweep(const Cone& cone, const Group& group, IntVector upper, int64_t max_degree)
    : cone_(cone),
      group_(group),
      upper_(std::move(upper)),
      max_degree_(max_degree),
      reducers_(0, cone.columns()),
      index_(cone.columns()),
      found_(0, cone.columns()) {}

void Sweep::start_degree(Run& run) {
  const size_t n = cone_.columns();
  OrbitUnion<int64_t> orbits(group_, run);
  for (; expanded_ < found_.rows(); ++expanded_) {
    const int64_t* element = found_[expanded_];
    if (2 * std::accumulate(element, element + cone_.system.counted, int64_t{0}) > degree_) break;
    orbits.add(element);
  }
  const IntMatrix reducers = std::move(orbits).rows();
  for (size_t i = 0; i < reducers.rows(); ++i) {
    if (i % 16384 == 16383) run.check();
    index_.append([&](size_t j) { return reducers[i][j]; });
  }
  reducers_.append(reducers);

  Box box(n);
  for (size_t j = 0; j < n; ++j) {
    const bool determined = cone_.per_step[j] >= 0;
    const int64_t most = determined ? cone_.per_step[j] * (degree_ / cone_.degree_step) : degree_;
    if (determined && most > upper_[j]) return;
    box.lower()[j] = static_cast<int32_t>(determined ? most : 0);
    box.upper()[j] = static_cast<int32_t>(std::min(most, upper_[j]));
  }
  IntMatrix equations = cone_.system.equations;
  std::fill_n(equations.append(), cone_.system.counted, 1);
  IntVector targets(equations.rows());
  targets.back() = degree_;
  propagator_ = std::make_unique<Propagator>(equations, targets, box);
  if (!propagator_->propagate_all(box)) return;
  Branch root{.box = std::move(box), .leader = Leader(group_)};
  if (n <= Tableau::kMostColumns) {
    root.relaxation.emplace(cone_.basis, cone_.system.counted, degree_, run.kernels());
    if (!root.relaxation->admits(root.box)) return;
  }
  search_.add(std::move(root));
}

bool Sweep::contains_reducer(const Box& box, const Kernels& kernels) const {
  const size_t end = reducers_.rows();
  if (end == 0) return false;
  const size_t n = cone_.columns();
  std::vector<const uint64_t*> rows(n);
  for (size_t j = 0; j < n; ++j) rows[j] = index_.above(j, bin_of(box.lower()[j]));
  for (size_t i = 0; (i = kernels.first_clear(rows, i, end)) < end; ++i) {
    if (std::equal(box.lower(), box.lower() + n, reducers_[i], std::greater_equal<>())) return true;
  }
  return false;
}

void Sweep::expand(Branch branch, std::vector<Branch>& stack, const Run& run) {
  const auto solution = step(
      std::move(branch), *propagator_, [&](const Box& box) { return propagator_->choose(box); },
      [&](const Box& box) { return contains_reducer(box, run.kernels()); },
      [&](Branch next) { stack.push_back(std::move(next)); });
  if (!solution) return;
  const std::scoped_lock lock(mutex_);
  std::copy_n(solution->lower(), cone_.columns(), found_.append());
  run.require_memory(16.0 * static_cast<double>(found_.entries().size()), "the basis",
                     "lower max_runs or upper");
}

bool Sweep::advance(Run& run, Deadline pause) {
  const auto expand_node = [&](Branch node, std::vector<Branch>& stack, size_t) {
    expand(std::move(node), stack, run);
  };
  while (search_.advance(run, pause, "searching fibers", expand_node)) {
    if (degree_ + cone_.degree_step > max_degree_) return true;
    degree_ += cone_.degree_step;
    start_degree(run);
  }
  return false;
}

}  // namespace orthofrac
