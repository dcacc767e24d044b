#include "markov/open_basis.hpp"

#include <set>

#include "markov/binomials.hpp"

namespace orthofrac {
namespace {

constexpr int64_t kLeastLeap = 2;

template <class T>
class OpenBuchberger {
 public:
  OpenBuchberger(size_t columns, const Grading<T>& grading, std::span<const Limit> limits,
                 Control& control)
      : n_(columns),
        k_(grading.size()),
        grading_(grading),
        limits_(limits),
        control_(control),
        elements_(n_, k_, false, control),
        space_(elements_.workspace()) {}

  Matrix<T> complete(const Matrix<T>& moves, Completion& completion, Deadline pause) {
    for (size_t i = 0; i < moves.rows(); ++i) {
      std::vector<T> move(moves[i], moves[i] + n_);
      elements_.orient(move.data());
      if (i < completion.taken) {
        elements_.moves().append(moves[i]);
      } else if (within(limits_, move.data())) {
        wait(move.data());
      }
    }
    elements_.index();
    paired_ = completion.paired;
    while (paired_ < elements_.size() || !waiting_.empty()) {
      step();
      if (control_.check() >= pause) break;
    }
    if (paired_ == elements_.size() && waiting_.empty()) make_reduced();
    completion = {.paired = paired_, .taken = elements_.size()};
    Matrix<T> all = std::move(elements_.moves());
    for (const auto& [degree, move] : waiting_) all.append(move.data());
    return all;
  }

 private:
  void wait(const T* move) {
    if (std::any_of(move, move + k_, [](const T& x) { return x != 0; }))
      waiting_.emplace(grading_(move), std::vector<T>(move, move + n_));
  }

  void step() {
    if (paired_ < elements_.size()) {
      elements_.pair_with_earlier(
          paired_++, space_, [&](const T* multiple) { return within(limits_, multiple); },
          [&](const T* move) { wait(move); });
      control_.require_memory(
          static_cast<double>((waiting_.size() + elements_.size()) * (128 + (n_ * sizeof(T)))),
          "the Groebner basis", "ask for the moves of one size with runs=");
      return;
    }
    std::vector<T> move = std::move(waiting_.extract(waiting_.begin()).value().second);
    elements_.reduce(move.data(), space_);
    if (std::all_of(move.data(), move.data() + k_, [](const T& x) { return x == 0; })) return;
    Matrix<T>& basis = elements_.moves();
    elements_.for_each_multiple(move.data(), space_, [&](const T* old) {
      ++outdone_;
      leap(old, move);
    });
    basis.append(move.data());
    elements_.index();
    if (outdone_ > basis.rows()) {
      const Matrix<T> dropped = drop_outdone();
      for (size_t i = 0; i < dropped.rows(); ++i) wait(dropped[i]);
      paired_ = 0;
    }
  }

  /// A long move often gives way to one that is a short step better, again and again. Any lattice
  /// vector may join, so this offers those that are many such steps ahead.
  void leap(const T* old, const std::vector<T>& move) {
    T steps = 0;
    for (size_t j = 0; j < k_; ++j) {
      if (move[j] <= 0 || old[j] == move[j]) continue;
      const T room = move[j] / (old[j] - move[j]);
      if (room < kLeastLeap) return;
      if (steps == 0 || room < steps) steps = room;
    }
    std::vector<T> ahead(n_);
    for (; steps >= kLeastLeap; steps = steps / 2) {
      for (size_t j = 0; j < n_; ++j) ahead[j] = add_product(move[j], steps, move[j] - old[j]);
      elements_.orient(ahead.data());
      if (within(limits_, ahead.data())) wait(ahead.data());
    }
  }

  /// Removes and returns the elements whose leading monomial a later one divides.
  Matrix<T> drop_outdone() {
    Binomials<T> kept(n_, k_, false, control_);
    Matrix<T> dropped(0, n_);
    const size_t end = elements_.size();
    for (size_t i = 0; i < end; ++i) {
      const T* move = elements_.moves()[i];
      (elements_.divisor(move, i + 1, end, space_) < end ? dropped : kept.moves()).append(move);
    }
    elements_ = std::move(kept);
    elements_.index();
    outdone_ = 0;
    return dropped;
  }

  /// So that the pauses do not show in the result. No variable cancels, or a lead were not least.
  void make_reduced() {
    drop_outdone();
    for (size_t i = 0; i < elements_.size(); ++i) {
      std::vector<T> move(elements_.moves()[i], elements_.moves()[i] + n_);
      negate(move.data(), n_);
      elements_.reduce_side(move.data(), space_);
      negate(move.data(), n_);
      wait(move.data());
    }
    elements_.moves().truncate(0);
    for (const auto& [degree, move] : waiting_) elements_.moves().append(move.data());
    waiting_.clear();
    paired_ = elements_.size();
  }

  size_t n_;
  size_t k_;
  const Grading<T>& grading_;
  std::span<const Limit> limits_;
  Control& control_;
  Binomials<T> elements_;
  Binomials<T>::Workspace space_;
  std::set<std::pair<Wide<T>, std::vector<T>>> waiting_;
  size_t paired_ = 0;
  size_t outdone_ = 0;  // how often a new element has divided an old one
};

}  // namespace

template <class T>
Matrix<T> open_groebner_basis(const Matrix<T>& moves, Completion& completion,
                              const Grading<T>& grading, std::span<const Limit> limits,
                              Control& control, Deadline pause) {
  return OpenBuchberger<T>(moves.columns(), grading, limits, control)
      .complete(moves, completion, pause);
}

template IntMatrix open_groebner_basis(const IntMatrix&, Completion&, const Grading<int64_t>&,
                                       std::span<const Limit>, Control&, Deadline);
template Matrix<BigInt> open_groebner_basis(const Matrix<BigInt>&, Completion&,
                                            const Grading<BigInt>&, std::span<const Limit>,
                                            Control&, Deadline);

}  // namespace orthofrac
