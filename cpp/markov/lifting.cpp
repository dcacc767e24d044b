#include "markov/lifting.hpp"

#include "base/columns.hpp"
#include "lattice/kernel.hpp"
#include "lattice/positive.hpp"
#include "lattice/reduction.hpp"
#include "markov/even_weights.hpp"
#include "markov/minimise.hpp"
#include "markov/open_basis.hpp"
#include "markov/ray.hpp"

namespace orthofrac {
namespace {

/// Each part of a column is set up anew, and so works for at least this many times as long as that.
constexpr double kLiftingPerSetUp = 30;
/// The largest entry of a first basis with which the extra column pays.
constexpr int64_t kMostWithFewLifts = 30;
constexpr int64_t kMostWithManyLifts = 1 << 18;
constexpr size_t kFewLifts = 3;

}  // namespace

MarkovLifting::MarkovLifting(const Matrix<BigInt>& basis, std::vector<size_t> bounded,
                             std::vector<Limit> limits, Control& control)
    : extra_(basis.columns()),
      limits_(std::move(limits)),
      left_(std::move(bounded)),
      finished_(basis.rows() == 0) {
  Matrix<BigInt> rows = hermite_form(with_width(basis, extra_ + 1), left_, control);
  const int64_t most =
      left_.size() <= rows.rows() + kFewLifts ? kMostWithFewLifts : kMostWithManyLifts;
  const auto is_large = [most](const BigInt& x) { return magnitude(x) > most; };
  const bool large = std::ranges::any_of(rows.entries(), is_large);
  if (large) {
    // With the lightest columns last, the first fibers have the fewest classes.
    const std::vector<BigInt> weights = widest_solution(select_columns(basis, left_), control);
    std::vector<size_t> order = leading_columns(left_.size());
    std::ranges::stable_sort(order, std::greater(), [&](size_t k) { return weights[k]; });
    for (size_t& column : order) column = left_[column];
    left_ = std::move(order);
    rows = hermite_form(std::move(rows), left_, control);
  }
  lifted_.assign(left_.data(), left_.data() + rows.rows());
  std::erase_if(left_, [&](size_t j) { return std::ranges::count(lifted_, j) > 0; });
  closing_ = left_;
  untried_ = closing_.size();
  set_basis(rows);
  if (large) {
    // With a vector that is positive on the lifted columns, any basis connects their fibers.
    Matrix<BigInt> moves = shortened(rows, rows.rows(), lifted_, control);
    moves.append(lattice_ray(rows, lifted_, control).data());
    moves_ = std::move(moves);
  } else {
    moves_ = basis_;
    lifted_.push_back(extra_);
  }
}

/// The rows are triangular on the first lifted columns, and so a lexicographic Groebner basis. The
/// weights are such that no reduction lowers the extra column.
void MarkovLifting::set_basis(Matrix<BigInt> rows) {
  basis_ = std::move(rows);
  const size_t rank = basis_.rows();
  std::vector<BigInt> weights(rank);
  for (size_t i = rank; i-- > 0;) {
    BigInt gain = 0;
    for (size_t j = i + 1; j < rank; ++j) gain += -basis_[i][lifted_[j]] * weights[j];
    const BigInt& pivot = basis_[i][lifted_[i]];
    weights[i] = (gain / pivot) + 1;
    basis_[i][extra_] = gain - weights[i] * pivot;
  }
}

/// Weights on some columns under which every move has degree zero; all positive if there are such.
std::vector<BigInt> MarkovLifting::grading(const std::vector<size_t>& columns,
                                           Control& control) const {
  return widest_solution(select_columns(basis_, columns), control);
}

/// A step towards a minimal set of further columns that makes the fibers finite.
void MarkovLifting::choose_closing_column(Control& control) {
  const size_t tried = closing_[untried_ - 1];
  std::vector<size_t> columns = lifted_;
  std::erase(columns, extra_);
  std::ranges::remove_copy(closing_, std::back_inserter(columns), tried);
  if (std::ranges::count(grading(columns, control), 0) == 0) std::erase(closing_, tried);
  --untried_;
}

/// The column that the fewest moves touch.
template <class T>
size_t MarkovLifting::choose_next(const Matrix<T>& moves) const {
  std::vector<size_t> used(extra_ + 1);
  for (size_t i = 0; i < moves.rows(); ++i) {
    for (const size_t j : left_) used[j] += static_cast<size_t>(moves[i][j] != 0);
  }
  return std::ranges::min(closing_.empty() ? left_ : closing_, {},
                          [&](size_t j) { return used[j]; });
}

/// The limits that involve lifted columns only, by their place among these.
std::vector<Limit> MarkovLifting::local_limits() const {
  std::vector<Limit> local = limits_;
  for (Limit& limit : local) {
    for (auto& [j, weight] : limit.weights) j = std::ranges::find(lifted_, j) - lifted_.begin();
  }
  std::erase_if(local, [&](const Limit& limit) {
    return std::ranges::count(limit.weights, lifted_.size(), &std::pair<size_t, int64_t>::first) >
           0;
  });
  return local;
}

/// Replaces the moves by `change(moves)`, which sees the lifted columns and then `next` first. It
/// runs on the narrowest entries that do not overflow.
template <class Change>
void MarkovLifting::transform(size_t next, Change change) {
  std::vector<size_t> order = lifted_;
  if (next != extra_) order.push_back(next);
  for (size_t j = 0; j < extra_; ++j) {
    if (std::ranges::count(order, j) == 0) order.push_back(j);
  }
  const auto attempt = [&]<class T>() {
    const Matrix<T> changed = change(std::visit(
        [&](const auto& moves) { return stored<T>(select_columns(moves, order)); }, moves_));
    moves_ = scatter_columns(changed, order, extra_ + 1);
  };
  try {
    if (is_open()) throw Overflow();
    attempt.template operator()<int8_t>();
  } catch (const Overflow&) {
    try {
      attempt.template operator()<int64_t>();
    } catch (const Overflow&) {
      attempt.template operator()<BigInt>();
    }
  }
}

void MarkovLifting::step(Control& control, Deadline pause) {
  if (untried_ > 0) {
    choose_closing_column(control);
    return;
  }
  control.report("lifting columns", lifted_.size(), lifted_.size() + left_.size());
  const Deadline start = control.check();
  if (completion_.taken == 0 && !is_open()) {
    // The nearer the weights are to equal, the fewer and larger are the batches of moves.
    auto even = even_weights(select_columns(basis_, lifted_));
    weights_ = even ? std::move(*even) : grading(lifted_, control);
  }
  if (left_.empty()) {
    transform(extra_, [&]<class T>(Matrix<T> moves) {
      moves.filter([limits = local_limits()](const T* move) { return within(limits, move); });
      return minimal_moves(moves, Grading<T>(weights_), local_limits(), control);
    });
    finished_ = true;
    return;
  }
  if (completion_.taken == 0) {
    next_ = std::visit([&](const auto& moves) { return choose_next(moves); }, moves_);
    if (is_open() && !bound_next(control)) return end_column();
  }
  Completion completion = completion_;
  transform(next_, [&]<class T>(const Matrix<T>& moves) {
    if (pause > start) pause = std::max(pause, after(kLiftingPerSetUp * seconds_since(start)));
    const Grading<T> degree(weights_);
    if constexpr (sizeof(T) > 1) {
      if (is_open())
        return open_groebner_basis(moves, completion, degree, local_limits(), control, pause);
    }
    return groebner_basis(moves, completion, degree, local_limits(), control, pause);
  });
  completion_ = completion;
  if (completion_.paired == move_count()) end_column();
}

/// Where the fibers may be infinite: whether the next column is bounded above on them, and then the
/// weights. If it is not, the moves gain one that raises it and lowers no lifted column.
bool MarkovLifting::bound_next(Control& control) {
  std::vector<size_t> columns = lifted_;
  columns.push_back(next_);
  std::vector<BigInt> weights = grading(columns, control);
  if (weights.back() > 0) {
    weights.pop_back();
    for (BigInt& weight : weights) weight = std::max<BigInt>(weight, 1);
    weights_ = std::move(weights);
    return true;
  }
  const std::vector<BigInt> ray = lattice_ray(basis_, columns, control);
  auto moves = std::visit([](const auto& narrow) { return stored<BigInt>(narrow); }, moves_);
  moves.append(ray.data());
  moves_ = std::move(moves);
  return false;
}

void MarkovLifting::end_column() {
  completion_ = {};
  lifted_.push_back(next_);
  std::erase(left_, next_);
  std::erase(closing_, next_);
  if (closing_.empty()) std::erase(lifted_, extra_);
}

size_t MarkovLifting::move_count() const {
  return std::visit([](const auto& moves) { return moves.rows(); }, moves_);
}

IntMatrix MarkovLifting::moves() const {
  return std::visit([&](const auto& moves) { return to_int64(with_width(moves, extra_)); }, moves_);
}

void MarkovLifting::write(Writer& out) const {
  out.put(lifted_, left_, closing_, untried_, static_cast<size_t>(finished_), moves_.index());
  std::visit([&](const auto& moves) { out.put(moves); }, moves_);
  out.put(completion_.taken, completion_.paired, next_, weights_);
}

void MarkovLifting::read(Reader& in, bool between_columns, Control& control) {
  const std::vector<size_t> before = lifted_;
  for (std::vector<size_t>* columns : {&lifted_, &left_, &closing_}) {
    *columns = in.get<std::vector<size_t>>();
    Reader::require(std::ranges::all_of(*columns, [&](size_t j) { return j <= extra_; }));
  }
  untried_ = in.below(closing_.size() + 1);
  // The state may have begun with other columns.
  const size_t rank = basis_.rows();
  Reader::require(lifted_.size() >= rank);
  if (!std::equal(before.data(), before.data() + rank, lifted_.data())) {
    std::vector<size_t> pivots(lifted_.data(), lifted_.data() + rank);
    Matrix<BigInt> rest = basis_;
    for (const size_t j : pivots) Reader::require(j < extra_ && !split_off(rest, j).empty());
    set_basis(hermite_form(basis_, pivots, control));
  }
  finished_ = in.below(2) == 1;
  const size_t width = in.below(std::variant_size_v<decltype(moves_)>);
  if (width == 0) moves_ = in.matrix<int8_t>(extra_ + 1);
  if (width == 1) moves_ = in.matrix<int64_t>(extra_ + 1);
  if (width == 2) moves_ = in.matrix<BigInt>(extra_ + 1);
  completion_ = {};
  if (between_columns) return;
  completion_.taken = in.below(move_count() + 1);
  completion_.paired = in.below(completion_.taken + 1);
  next_ = in.below(extra_ + 1);
  weights_ = in.get<std::vector<BigInt>>();
  if (completion_.taken == 0) return;
  Reader::require(std::ranges::count(left_, next_) == 1 && weights_.size() == lifted_.size() &&
                  std::ranges::min(weights_) > 0);
}

}  // namespace orthofrac
