#include "markov/buchberger.hpp"

#include <map>

#include "base/hash_index.hpp"
#include "markov/binomials.hpp"

namespace orthofrac {
namespace {

constexpr size_t kElementsPerRound = 512;
constexpr size_t kMovesPerCheck = 4096;

template <class T>
class Buchberger {
 public:
  Buchberger(size_t columns, const Grading<T>& grading, std::span<const Limit> limits,
             Control& control)
      : n_(columns),
        k_(grading.size()),
        grading_(grading),
        step_(grading.least_weight()),
        limits_(limits),
        control_(control),
        elements_(columns, k_, true, control),
        basis_(elements_.moves()),
        spaces_(control.threads(), {elements_.workspace(), {0, n_}}) {}

  Matrix<T> complete(const Matrix<T>& moves, Completion& completion, Deadline pause) {
    for (size_t i = 0; i < completion.taken; ++i) basis_.append(moves[i]);
    elements_.index();
    stored_ = completion.taken;
    std::vector<T> move(n_);
    for (size_t i = completion.taken; i < moves.rows(); ++i) {
      if (i % kMovesPerCheck == 0) control_.check();
      std::copy_n(moves[i], n_, move.begin());
      elements_.orient(move.data());
      if (!within(limits_, move.data())) continue;
      level_of(move.data()).moves.append(move.data());
      ++stored_;
    }
    size_t paired = completion.paired;
    while (paired < basis_.rows() || !waiting_.empty()) {
      if (paired < basis_.rows()) {
        paired = pair_some(paired);
      } else {
        take_up(std::move(waiting_.extract(waiting_.begin()).mapped().moves));
      }
      if (control_.check() >= pause) break;
    }
    completion = {.paired = paired, .taken = basis_.rows()};
    for (const auto& [degree, level] : waiting_) basis_.append(level.moves);
    return std::move(basis_);
  }

  /// A move is needed unless it reduces to zero, once its degree has all that follows from the
  /// moves before it.
  Matrix<T> needed(const Matrix<T>& moves) {
    std::map<Wide<T>, std::vector<size_t>> given;
    for (size_t i = 0; i < moves.rows(); ++i) {
      given[grading_(moves[i]) / step_].push_back(i);
      top_ = std::max(top_, grading_(moves[i]));
    }
    Matrix<T> kept(0, n_);
    std::vector<T> move(n_);
    size_t paired = 0;
    for (const auto& [level, rows] : given) {
      control_.report("minimising", rows[0], moves.rows());
      while (paired < basis_.rows() || (!waiting_.empty() && waiting_.begin()->first <= level)) {
        if (paired < basis_.rows()) {
          paired = pair_some(paired);
        } else {
          take_up(std::move(waiting_.extract(waiting_.begin()).mapped().moves));
        }
      }
      for (const size_t i : rows) {
        std::copy_n(moves[i], n_, move.begin());
        if (!elements_.reduce(move.data(), spaces_[0]) || keys_of(move.data()).redundant) continue;
        kept.append(moves[i]);
        basis_.append(move.data());
        elements_.index();
        ++stored_;
      }
    }
    return kept;
  }

 private:
  /// The moves that wait, of degrees within one step. No monomial of theirs properly divides
  /// another.
  struct Level {
    Matrix<T> moves;
    HashIndex index;
  };
  /// What the taking up of a move needs to know, so that the threads can work it out.
  struct Keys {
    uint64_t support = 0;
    uint64_t lead = 0;  // the hashes of the two monomials
    uint64_t tail = 0;
    bool redundant = true;
  };
  struct Workspace : Binomials<T>::Workspace {
    Matrix<T> found;
  };

  template <class Task>
  void each(size_t count, Task task) {
    if (basis_.rows() < Binomials<T>::kParallelBasis || count < 4) {
      control_.check();
      for (size_t i = 0; i < count; ++i) task(i, spaces_[0]);
    } else {
      control_.for_each_range(count, std::min<size_t>(8, 1 + (count / 64)),
                              [&](size_t begin, size_t end, size_t worker) {
                                for (size_t i = begin; i < end; ++i) task(i, spaces_[worker]);
                              });
    }
  }

  Level& level_of(const T* move) {
    Level& level = waiting_[grading_(move) / step_];
    if (level.moves.rows() == 0) level.moves = {0, n_};
    return level;
  }

  /// Many pairs can give the same move, which waits only once.
  void wait(const T* move) {
    Level& level = level_of(move);
    const uint64_t code = linear_hash(k_, [move](size_t j) { return move[j]; });
    const auto same = [&](size_t i) { return std::equal(move, move + k_, level.moves[i]); };
    if (level.index.find(code, same) != HashIndex::kAbsent) return;
    level.index.insert(code, level.moves.rows());
    level.moves.append(move);
    ++stored_;
  }

  uint64_t lead_hash(const T* move) const {
    return linear_hash(k_, [move](size_t j) { return positive_part(move[j]); });
  }

  Keys keys_of(const T* move) const {
    Keys keys;
    for (size_t j = 0; j < std::min<size_t>(64, k_); ++j) {
      keys.support = (keys.support << 1) | (move[j] > 0);
    }
    keys.lead = lead_hash(move);
    keys.tail = linear_hash(k_, [move](size_t j) { return positive_part<T>(-move[j]); });
    keys.redundant = std::all_of(move, move + k_, [](const T& x) { return x == 0; });
    return keys;
  }

  /// Adds the moves of one level. Once in normal form, they can only reduce one another by having
  /// the same leading monomial.
  void take_up(Matrix<T> moves) {
    std::vector<Keys> keys(moves.rows());
    each(moves.rows(), [&](size_t i, Workspace& space) {
      if (elements_.reduce(moves[i], space)) keys[i] = keys_of(moves[i]);
    });
    HashIndex by_lead;
    by_lead.reserve(moves.rows());
    const auto same_lead = [&](const T* move, uint64_t hash) {
      return by_lead.find(hash, [&](size_t j) {
        return std::equal(move, move + k_, moves[j], [](const T& x, const T& y) {
          return positive_part(x) == positive_part(y);
        });
      });
    };
    std::vector<size_t> order;
    for (size_t i = 0; i < moves.rows(); ++i) {
      if (i % kMovesPerCheck == 0) control_.check();
      for (T* move = moves[i]; !keys[i].redundant; keys[i] = keys_of(move)) {
        const uint32_t twin = same_lead(move, keys[i].lead);
        if (twin == HashIndex::kAbsent) {
          by_lead.insert(keys[i].lead, i);
          order.push_back(i);
          break;
        }
        subtract(move, move, moves[twin], n_);
        elements_.orient(move);
      }
    }
    // The order in which the moves arrived depends on the threads, and must not show.
    std::ranges::sort(order, [&](size_t a, size_t b) {
      if (keys[a].support != keys[b].support) return keys[a].support > keys[b].support;
      return std::lexicographical_compare(
          moves[a], moves[a] + k_, moves[b], moves[b] + k_,
          [](const T& x, const T& y) { return positive_part(x) < positive_part(y); });
    });
    for (const size_t i : order) {
      if (basis_.rows() % kMovesPerCheck == 0) control_.check();
      T* move = moves[i];
      std::vector<T>& turned = spaces_[0].vector;
      std::transform(move, move + n_, turned.begin(), std::negate<T>());
      for (uint32_t twin = same_lead(turned.data(), keys[i].tail); twin != HashIndex::kAbsent;
           twin = same_lead(turned.data(), lead_hash(turned.data()))) {
        subtract(turned.data(), turned.data(), moves[twin], n_);
      }
      std::transform(turned.data(), turned.data() + n_, move, std::negate<T>());
      basis_.append(move);
    }
    elements_.index();
    stored_ -= moves.rows() - order.size();
  }

  /// Pairs a round of elements from `begin` on, and returns the end of the round.
  size_t pair_some(size_t begin) {
    const size_t count = std::min(kElementsPerRound, basis_.rows() - begin);
    const auto fits = [&](const T* multiple) {
      return within(limits_, multiple) && (top_ == 0 || grading_(multiple) <= top_);
    };
    each(count, [&](size_t i, Workspace& space) {
      elements_.pair_with_earlier(begin + i, space, fits,
                                  [&](const T* move) { space.found.append(move); });
    });
    for (Workspace& space : spaces_) {
      for (size_t i = 0; i < space.found.rows(); ++i) wait(space.found[i]);
      space.found.truncate(0);
    }
    control_.require_memory(static_cast<double>(stored_ * (64 + k_ + (3 * n_ * sizeof(T)))),
                            "the Groebner basis", "ask for the moves of one size with runs=");
    return begin + count;
  }

  size_t n_;
  size_t k_;  // the graded columns
  const Grading<T>& grading_;
  Wide<T> step_;  // a proper multiple of a monomial has at least this much more degree
  std::span<const Limit> limits_;
  Control& control_;
  Wide<T> top_ = 0;  // unless it is 0, no higher degree is wanted
  Binomials<T> elements_;
  Matrix<T>& basis_;
  std::map<Wide<T>, Level> waiting_;
  size_t stored_ = 0;
  std::vector<Workspace> spaces_;
};

}  // namespace

template <class T>
Matrix<T> groebner_basis(const Matrix<T>& moves, Completion& completion, const Grading<T>& grading,
                         std::span<const Limit> limits, Control& control, Deadline pause) {
  return Buchberger<T>(moves.columns(), grading, limits, control)
      .complete(moves, completion, pause);
}

template <class T>
Matrix<T> needed_moves(const Matrix<T>& moves, const Grading<T>& grading,
                       std::span<const Limit> limits, Control& control) {
  return Buchberger<T>(moves.columns(), grading, limits, control).needed(moves);
}

template Matrix<int8_t> needed_moves(const Matrix<int8_t>&, const Grading<int8_t>&,
                                     std::span<const Limit>, Control&);
template IntMatrix needed_moves(const IntMatrix&, const Grading<int64_t>&, std::span<const Limit>,
                                Control&);
template Matrix<BigInt> needed_moves(const Matrix<BigInt>&, const Grading<BigInt>&,
                                     std::span<const Limit>, Control&);
template Matrix<int8_t> groebner_basis(const Matrix<int8_t>&, Completion&, const Grading<int8_t>&,
                                       std::span<const Limit>, Control&, Deadline);
template IntMatrix groebner_basis(const IntMatrix&, Completion&, const Grading<int64_t>&,
                                  std::span<const Limit>, Control&, Deadline);
template Matrix<BigInt> groebner_basis(const Matrix<BigInt>&, Completion&, const Grading<BigInt>&,
                                       std::span<const Limit>, Control&, Deadline);

}  // namespace orthofrac
