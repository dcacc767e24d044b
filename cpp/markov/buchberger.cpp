#include "markov/buchberger.hpp"

#include <map>

#include "base/hash_index.hpp"
#include "base/vectors.hpp"
#include "markov/divisor_index.hpp"

namespace orthofrac {
namespace {

constexpr size_t kElementsPerRound = 512;
constexpr size_t kMovesPerCheck = 4096;
/// Below this many elements, a second thread costs more than it saves.
constexpr size_t kParallelBasis = 128;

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
        kernels_(control.kernels()),
        basis_(0, columns),
        leads_(k_),
        tails_(k_),
        spaces_(control.threads()) {
    for (Workspace& space : spaces_) {
      space.found = {0, n_};
      space.vector.resize(n_ + 64);
      space.rows.resize(k_ + 16);
    }
  }

  Matrix<T> complete(const Matrix<T>& moves, Completion& completion, Deadline pause) {
    for (size_t i = 0; i < completion.taken; ++i) basis_.append(moves[i]);
    index_elements();
    stored_ = completion.taken;
    std::vector<T> move(n_);
    for (size_t i = completion.taken; i < moves.rows(); ++i) {
      if (i % kMovesPerCheck == 0) control_.check();
      std::copy_n(moves[i], n_, move.begin());
      orient(move.data());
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
  struct alignas(64) Workspace {
    Matrix<T> found;
    std::vector<T> vector;
    std::vector<uint64_t> alive;
    std::vector<uint64_t> apart;
    std::vector<const uint64_t*> rows;
    DivisorIndex::Query query;
  };

  template <class Task>
  void each(size_t count, Task task) {
    if (basis_.rows() < kParallelBasis || count < 4) {
      control_.check();
      for (size_t i = 0; i < count; ++i) task(i, spaces_[0]);
    } else {
      control_.for_each_range(count, std::min<size_t>(8, 1 + (count / 64)),
                              [&](size_t begin, size_t end, size_t worker) {
                                for (size_t i = begin; i < end; ++i) task(i, spaces_[worker]);
                              });
    }
  }

  /// The positive part leads: the next column, and then the graded ones in reverse, decide.
  void orient(T* move) const {
    size_t j = std::min(k_, n_ - 1);
    while (j > 0 && move[j] == 0) --j;
    if (move[j] > 0) negate(move, n_);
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

  /// An element before `end` whose leading monomial divides the one prepared, or `end`.
  template <class Exponent>
  size_t find_divisor(Exponent exponent, size_t end, Workspace& space) const {
    leads_.prepare(space.query, exponent);
    return leads_.next(space.query, exponent, basis_, 0, end, kernels_);
  }

  /// Reduces the positive part. False if the two monomials come to share a variable.
  bool reduce_side(T* __restrict move, Workspace& space) const {
    const size_t k = k_;
    const size_t n = n_;
    const auto exponent = [move](size_t j) { return positive_part(move[j]); };
    for (size_t i = 0; (i = find_divisor(exponent, basis_.rows(), space)) < basis_.rows();) {
      const T* __restrict reducer = basis_[i];
      uint8_t shared = 0;
      for (size_t j = 0; j < k; ++j) shared |= uint8_t{reducer[j] < 0} & uint8_t{move[j] < 0};
      if (shared != 0) return false;
      if constexpr (sizeof(T) == 1) {
        subtract(move, move, reducer, n);
      } else {
        T times = 0;
        for (size_t j = 0; j < k; ++j) {
          if (reducer[j] > 0 && (times == 0 || move[j] / reducer[j] < times))
            times = move[j] / reducer[j];
        }
        for (size_t j = 0; j < n; ++j) move[j] = add_product(move[j], -times, reducer[j]);
      }
    }
    return true;
  }

  /// Brings both monomials to normal form, and orients the move. False if it is redundant.
  bool reduce(T* move, Workspace& space) const {
    if (!reduce_side(move, space)) return false;
    negate(move, n_);
    if (!reduce_side(move, space)) return false;
    orient(move);
    return true;
  }

  /// Enters the newest elements in the two indexes.
  void index_elements() {
    const auto task = [&](size_t side, size_t /*worker*/) {
      if (side == 0) leads_.extend(basis_);
      while (side == 1 && tails_.size() < basis_.rows()) {
        tails_.append(
            [move = basis_[tails_.size()]](size_t j) { return static_cast<int8_t>(move[j] < 0); });
      }
    };
    if (basis_.rows() - tails_.size() >= kParallelBasis) {
      control_.for_each(2, task);
    } else {
      task(0, 0);
      task(1, 0);
    }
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
      if (reduce(moves[i], space)) keys[i] = keys_of(moves[i]);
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
        orient(move);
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
    index_elements();
    stored_ -= moves.rows() - order.size();
  }

  /// Marks the earlier elements whose leading monomial meets this one's, and whose other does not.
  void find_partners(size_t element, Workspace& space) const {
    const T* own = basis_[element];
    const auto clear_of = [&](std::vector<uint64_t>& bits, const ThresholdIndex& index, auto held) {
      size_t count = 0;
      const uint64_t** rows = space.rows.data();
      for_each_where(k_, held, [&](size_t j) { rows[count++] = index.above(j, 0); });
      kernels_.keep_clear(bits.data(), {space.rows.data(), count}, bits.size());
    };
    set_first_bits(space.alive, element);
    clear_of(space.alive, tails_, [own](size_t j) { return own[j] < 0; });
    space.apart = space.alive;
    clear_of(space.apart, leads_.thresholds(), [own](size_t j) { return own[j] > 0; });
    for (size_t word = 0; word < space.alive.size(); ++word) space.alive[word] ^= space.apart[word];
  }

  /// The chain criterion: a pair is redundant if an element before the partner divides the lcm of
  /// the two leading monomials. That element then strikes every later partner of which this holds.
  void pair_with_earlier(size_t element, Workspace& space) const {
    const size_t k = k_;
    const T* own = basis_[element];
    T* __restrict vector = space.vector.data();
    find_partners(element, space);
    std::vector<uint64_t>& alive = space.alive;
    for (size_t word = 0; word < alive.size(); ++word) {
      while (alive[word] != 0) {
        const size_t position = (64 * word) + std::countr_zero(alive[word]);
        alive[word] &= alive[word] - 1;
        const T* partner = basis_[position];
        for (size_t j = 0; j < k; ++j) vector[j] = positive_part(std::max(own[j], partner[j]));
        const bool fits = within(limits_, vector);
        const size_t end = fits ? position : 0;
        const size_t divisor = find_divisor([vector](size_t j) { return vector[j]; }, end, space);
        const T* striker = divisor < end ? basis_[divisor] : partner;
        size_t count = 0;
        for_each_where(
            k, [=](size_t j) { return striker[j] > positive_part(own[j]); },
            [&](size_t j) {
              space.rows[count++] =
                  leads_.thresholds().above(j, bin_of(positive_part<T>(striker[j] - 1)));
            });
        kernels_.strike(alive.data(), {space.rows.data(), count}, tails_.nobody(),
                        word / kBlockWords * kBlockWords, alive.size());
        if (divisor < end || !fits) continue;
        subtract(vector, own, partner, n_);
        if (reduce(vector, space)) space.found.append(vector);
      }
    }
  }

  /// Pairs a round of elements from `begin` on, and returns the end of the round.
  size_t pair_some(size_t begin) {
    const size_t count = std::min(kElementsPerRound, basis_.rows() - begin);
    each(count, [&](size_t i, Workspace& space) { pair_with_earlier(begin + i, space); });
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
  const Kernels& kernels_;
  Matrix<T> basis_;
  alignas(64) DivisorIndex leads_;
  alignas(64) ThresholdIndex tails_;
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

template Matrix<int8_t> groebner_basis(const Matrix<int8_t>&, Completion&, const Grading<int8_t>&,
                                       std::span<const Limit>, Control&, Deadline);
template IntMatrix groebner_basis(const IntMatrix&, Completion&, const Grading<int64_t>&,
                                  std::span<const Limit>, Control&, Deadline);
template Matrix<BigInt> groebner_basis(const Matrix<BigInt>&, Completion&, const Grading<BigInt>&,
                                       std::span<const Limit>, Control&, Deadline);

}  // namespace orthofrac
