#pragma once

#include "base/control.hpp"
#include "base/vectors.hpp"
#include "markov/divisor_index.hpp"
#include "markov/grading.hpp"

namespace orthofrac {

/// The elements of a Groebner basis in the making: reducing by them, and pairing them. A move is a
/// binomial in the leading `variables`, and its positive part leads.
///
/// If the ideal is `saturated` and is completed by degree, a binomial whose two monomials share a
/// variable is a multiple of one of lower degree, and so is redundant. If not, the variable
/// cancels.
template <class T>
class Binomials {
 public:
  struct alignas(64) Workspace {
    std::vector<T> vector;
    std::vector<uint64_t> alive;
    std::vector<uint64_t> apart;
    std::vector<const uint64_t*> rows;
    DivisorIndex::Query query;
  };

  Binomials(size_t columns, size_t variables, bool saturated, Control& control)
      : n_(columns),
        k_(variables),
        saturated_(saturated),
        control_(&control),
        moves_(0, columns),
        leads_(k_),
        tails_(k_) {}

  /// Below this many elements, a second thread costs more than it saves.
  static constexpr size_t kParallelBasis = 128;

  Workspace workspace() const {
    Workspace space;
    space.vector.resize(n_ + 64);
    space.rows.resize(k_ + 16);
    return space;
  }

  size_t size() const { return moves_.rows(); }
  /// Call `index` after appending to them.
  Matrix<T>& moves() { return moves_; }

  void index() {
    const auto task = [&](size_t side, size_t /*worker*/) {
      if (side == 0) leads_.extend(moves_);
      while (side == 1 && saturated_ && tails_.size() < size()) {
        tails_.append(
            [move = moves_[tails_.size()]](size_t j) { return static_cast<int8_t>(move[j] < 0); });
      }
    };
    if (size() - leads_.size() >= kParallelBasis) {
      control_->for_each(2, task);
    } else {
      task(0, 0);
      task(1, 0);
    }
  }

  /// The column after the variables decides which side leads. Then, where no grading makes the
  /// fibers finite, the sum does; and then the variables in reverse.
  void orient(T* move) const {
    size_t j = std::min(k_, n_ - 1);
    if (!saturated_ && move[j] == 0) {
      Wide<T> sum = 0;
      for (size_t i = 0; i < k_; ++i) sum = add_product(sum, Wide<T>{1}, Wide<T>{move[i]});
      if (sum < 0) negate(move, n_);
      if (sum != 0) return;
    }
    while (j > 0 && move[j] == 0) --j;
    if (move[j] > 0) negate(move, n_);
  }

  /// The first element in [begin, end) whose leading monomial divides that of the move, or `end`.
  size_t divisor(const T* move, size_t begin, size_t end, Workspace& space) const {
    const auto exponent = [move](size_t j) { return positive_part(move[j]); };
    leads_.prepare(space.query, exponent);
    return leads_.next(space.query, exponent, moves_, begin, end, control_->kernels());
  }

  /// Calls `use(element)` for those whose leading monomial that of the move divides.
  template <class Use>
  void for_each_multiple(const T* move, Workspace& space, Use use) const {
    set_first_bits(space.alive, size());
    for (size_t j = 0; j < k_; ++j) {
      if (move[j] <= 0) continue;
      const size_t bin = bin_of(move[j]);
      const uint64_t* holders = leads_.thresholds().above(j, bin - 1);
      for (size_t word = 0; word < space.alive.size(); ++word) space.alive[word] &= holders[word];
    }
    const auto divides = [](const T& own, const T& other) { return own <= positive_part(other); };
    for (size_t word = 0; word < space.alive.size(); ++word) {
      for (uint64_t rest = space.alive[word]; rest != 0; rest &= rest - 1) {
        const T* element = moves_[(64 * word) + std::countr_zero(rest)];
        if (std::equal(move, move + k_, element, divides)) use(element);
      }
    }
  }

  /// Brings both monomials to normal form, and orients the move. False if it is redundant.
  bool reduce(T* move, Workspace& space) const {
    if (!reduce_side(move, space)) return false;
    negate(move, n_);
    if (!reduce_side(move, space)) return false;
    orient(move);
    return true;
  }

  /// Calls `use(move)` with the reduced S-vectors of an element and those before it, for the pairs
  /// whose least common multiple `fits`.
  ///
  /// The chain criterion: a pair is redundant if an element before the partner divides that
  /// multiple. That element then strikes every later partner of which this holds.
  template <class Fits, class Use>
  void pair_with_earlier(size_t element, Workspace& space, Fits fits, Use use) const {
    const size_t k = k_;
    const T* own = moves_[element];
    T* __restrict vector = space.vector.data();
    find_partners(element, space);
    std::vector<uint64_t>& alive = space.alive;
    for (size_t word = 0; word < alive.size(); ++word) {
      while (alive[word] != 0) {
        const size_t position = (64 * word) + std::countr_zero(alive[word]);
        alive[word] &= alive[word] - 1;
        const T* partner = moves_[position];
        for (size_t j = 0; j < k; ++j) vector[j] = positive_part(std::max(own[j], partner[j]));
        const bool wanted = fits(vector);
        const size_t end = wanted ? position : 0;
        const size_t found = divisor(vector, 0, end, space);
        const T* striker = found < end ? moves_[found] : partner;
        size_t count = 0;
        for_each_where(
            k, [=](size_t j) { return striker[j] > positive_part(own[j]); },
            [&](size_t j) {
              space.rows[count++] =
                  leads_.thresholds().above(j, bin_of(positive_part<T>(striker[j] - 1)));
            });
        control_->kernels().strike(alive.data(), {space.rows.data(), count},
                                   leads_.thresholds().nobody(), word / kBlockWords * kBlockWords,
                                   alive.size());
        if (found < end || !wanted) continue;
        subtract(vector, own, partner, n_);
        if (reduce(vector, space)) use(vector);
      }
    }
  }

  /// Reduces the positive part. False if that shows the move to be redundant.
  bool reduce_side(T* __restrict move, Workspace& space) const {
    const size_t k = k_;
    const size_t n = n_;
    for (size_t i = 0, steps = 1; (i = divisor(move, 0, size(), space)) < size(); ++steps) {
      if (steps % 4096 == 0) control_->check();
      const T* __restrict reducer = moves_[i];
      uint8_t shared = 0;
      for (size_t j = 0; j < k; ++j) shared |= uint8_t{reducer[j] < 0} & uint8_t{move[j] < 0};
      if (shared != 0 && saturated_) return false;
      if constexpr (sizeof(T) == 1) {
        subtract(move, move, reducer, n);
      } else {
        const T times = multiplicity(move, reducer);
        for (size_t j = 0; j < n; ++j) move[j] = add_product(move[j], -times, reducer[j]);
      }
    }
    return true;
  }

 private:
  T multiplicity(const T* move, const T* reducer) const {
    T times = 0;
    for (size_t j = 0; j < k_; ++j) {
      if (reducer[j] > 0 && move[j] - reducer[j] < reducer[j]) return 1;
    }
    for (size_t j = 0; j < k_; ++j) {
      if (reducer[j] > 0 && (times == 0 || move[j] / reducer[j] < times))
        times = move[j] / reducer[j];
    }
    return times;
  }

  /// Marks the earlier elements whose leading monomial meets this one's; in a saturated ideal, only
  /// those whose other monomial does not.
  void find_partners(size_t element, Workspace& space) const {
    const T* own = moves_[element];
    const auto clear_of = [&](std::vector<uint64_t>& bits, const ThresholdIndex& index, auto held) {
      size_t count = 0;
      const uint64_t** rows = space.rows.data();
      for_each_where(k_, held, [&](size_t j) { rows[count++] = index.above(j, 0); });
      control_->kernels().keep_clear(bits.data(), {space.rows.data(), count}, bits.size());
    };
    set_first_bits(space.alive, element);
    if (saturated_) clear_of(space.alive, tails_, [own](size_t j) { return own[j] < 0; });
    space.apart = space.alive;
    clear_of(space.apart, leads_.thresholds(), [own](size_t j) { return own[j] > 0; });
    for (size_t word = 0; word < space.alive.size(); ++word) space.alive[word] ^= space.apart[word];
  }

  size_t n_;
  size_t k_;
  bool saturated_;
  Control* control_;
  Matrix<T> moves_;
  alignas(64) DivisorIndex leads_;
  alignas(64) ThresholdIndex tails_;
};

}  // namespace orthofrac
