#include "hilbert/sweep.hpp"

#include <numeric>

namespace orthofrac {
namespace {

constexpr int64_t kMostCoefficient = 1 << 16;

}  // namespace

bool Sweep::applies(const Cone& cone, int64_t max_degree) {
  const auto small = [](int64_t a) { return a > -kMostCoefficient && a < kMostCoefficient; };
  return max_degree <= Tableau::kMostDegree && cone.degree_step > 0 &&
         cone.system.has_equations() &&
         std::ranges::all_of(cone.system.equations.entries(), small) &&
         std::ranges::all_of(cone.per_step, small);
}

Sweep::Sweep(const Cone& cone, const Group& group, IntVector upper, int64_t max_degree,
             int64_t kept_degree)
    : cone_(cone),
      group_(group),
      upper_(std::move(upper)),
      max_degree_(max_degree),
      kept_degree_(kept_degree),
      trail_(Leader(group), cone.columns()),
      reducers_(0, cone.columns()),
      index_(cone.columns()),
      kept_(0, cone.columns()),
      found_(0, cone.columns()) {}

int64_t Sweep::degree_of(const int64_t* element) const {
  return std::accumulate(element, element + cone_.system.counted, int64_t{0});
}

void Sweep::update_reducers(Control& control) {
  if (expanded_ == kept_.rows() || 2 * degree_of(kept_[expanded_]) > degree_) return;
  OrbitUnion<int16_t> orbits(group_, control);
  const size_t counted = cone_.system.counted;
  std::vector<int16_t> element(cone_.columns());  // the degree bounds these, and fixes the rest
  for (; expanded_ < kept_.rows() && 2 * degree_of(kept_[expanded_]) <= degree_; ++expanded_) {
    std::copy_n(kept_[expanded_], counted, element.begin());
    orbits.add(element.data());
  }
  Matrix<int16_t> reducers = std::move(orbits).rows();
  for (size_t i = 0; i < reducers.rows(); ++i) {
    if (i % 16384 == 16383) control.check();
    index_.append([&](size_t j) { return reducers[i][j]; });
  }
  reducers_.take(reducers);
}

void Sweep::make_root(Control& control) {
  const size_t n = cone_.columns();
  root_.reset();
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
    root.relaxation.emplace(cone_.basis, cone_.system.counted, degree_, control.kernels());
    if (!root.relaxation->admits(root.box)) return;
  }
  root_ = std::make_unique<Branch>(std::move(root));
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

void Sweep::expand(Node node, std::vector<Node>& stack, const Control& control) {
  if (const auto* bytes = std::get_if<std::string>(&node)) {
    if (auto branch = read_branch(*bytes, *root_, *propagator_, trail_)) node = std::move(*branch);
  }
  auto* branch = std::get_if<Branch>(&node);
  if (branch == nullptr) return;
  const auto solution = step(
      std::move(*branch), *propagator_, [&](const Box& box) { return propagator_->choose(box); },
      [&](const Box& box) { return contains_reducer(box, control.kernels()); },
      [&](Branch next) { stack.emplace_back(std::move(next)); });
  if (!solution) return;
  const std::scoped_lock lock(mutex_);
  std::copy_n(solution->lower(), cone_.columns(), found_.append());
  if (degree_ <= kept_degree_) kept_.append(found_[found_.rows() - 1]);
}

void Sweep::work(Control& control, Deadline pause) {
  if (idle()) return;
  update_reducers(control);
  search_.advance(control, pause, "searching fibers",
                  [&](Node node, std::vector<Node>& stack, size_t) {
                    expand(std::move(node), stack, control);
                  });
}

bool Sweep::proceed(Control& control) {
  if (degree_ + cone_.degree_step > std::min(max_degree_, last_degree_)) return false;
  degree_ += cone_.degree_step;
  make_root(control);
  if (root_) search_.add(*root_);
  return true;
}

void Sweep::write(Writer& out, uint64_t loan) const {
  IntMatrix needed = kept_;
  if (loan != kNoLoan) needed.filter([&](const int64_t* h) { return 2 * degree_of(h) <= degree_; });
  out.put(degree_, needed);
  search_.write(out, loan, [&](const Node& node) { out.put(packed(node, write_branch)); });
}

void Sweep::read(Reader& in, uint64_t loan, Control& control) {
  degree_ = in.get<int64_t>();
  Reader::require(degree_ >= 0 && degree_ <= max_degree_);
  IntMatrix kept = converted<int64_t>(in.matrix<int32_t>(cone_.columns()));
  Reader::require(std::ranges::all_of(kept.entries(), [](int64_t entry) { return entry >= 0; }));
  if (loan != kNoLoan) kept.filter([&](const int64_t* h) { return degree_of(h) == degree_; });
  if (loan == kNoLoan) {
    if (kept.rows() < expanded_ || !std::equal(kept_[0], kept_[expanded_], kept[0])) {
      reducers_.truncate(expanded_ = 0);
      index_ = ThresholdIndex(cone_.columns());
    }
    kept_.truncate(0);
  }
  kept_.take(kept);
  if (loan == kNoLoan) make_root(control);
  search_.read(in, loan, [&] { return in.get<std::string>(); });
  Reader::require(root_ || idle());
  control.report("searching fibers", visited());
}

}  // namespace orthofrac
