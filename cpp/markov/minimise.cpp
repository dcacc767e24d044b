#include "markov/minimise.hpp"

#include <array>
#include <map>
#include <set>

#include "base/disjoint_sets.hpp"
#include "base/hash_index.hpp"
#include "base/vectors.hpp"
#include "markov/buchberger.hpp"
#include "markov/divisor_index.hpp"

namespace orthofrac {
namespace {

/// For each move that is given, the searches of the fibers may make this many; or half of them
/// where they have few variables, and so the Groebner basis is cheap.
constexpr size_t kStepsPerMove = 500;
constexpr size_t kFewVariables = 16;
constexpr size_t kMostStepsInOne = 200'000;
struct FiberTooWide : std::exception {};

template <class T>
class Minimiser {
 public:
  using Monomial = std::vector<T>;

  Minimiser(size_t columns, size_t graded, size_t moves, Control& control)
      : k_(graded),
        steps_left_(moves * kStepsPerMove / (graded > kFewVariables ? 1 : 2)),
        control_(control),
        signed_(0, graded),
        sides_(graded),
        kept_(0, columns) {}

  /// Takes the moves of the next degree.
  void add_degree(const Matrix<T>& moves, const std::vector<size_t>& rows) {
    index_kept();
    std::vector<Monomial> ends(2 * rows.size());
    std::vector<uint64_t> hashes(ends.size());
    std::atomic<size_t> all_steps = 0;
    control_.for_each(rows.size(), [&](size_t i, size_t) {
      size_t end = 2 * i;
      size_t steps = 0;
      for (Monomial& least : components(moves[rows[i]], steps)) {
        hashes[end] = scramble(linear_hash(least.size(), [&](size_t j) { return least[j]; }));
        ends[end++] = std::move(least);
      }
      if (all_steps.fetch_add(steps) + steps > steps_left_) throw FiberTooWide();
    });
    steps_left_ -= all_steps;
    HashIndex first_ends;
    const auto component = [&](size_t end) -> size_t {
      const uint32_t first =
          first_ends.find(hashes[end], [&](size_t other) { return ends[other] == ends[end]; });
      if (first != HashIndex::kAbsent) return first;
      first_ends.insert(hashes[end], end);
      return end;
    };
    DisjointSets<uint32_t> joined(ends.size());
    for (size_t i = 0; i < rows.size(); ++i) {
      if (i % 1024 == 0) control_.check();
      if (ends[2 * i].empty()) continue;
      if (joined.join(component(2 * i), component((2 * i) + 1))) kept_.append(moves[rows[i]]);
    }
  }

  Matrix<T> kept() && { return std::move(kept_); }

 private:
  /// The search of one component, breadth first.
  struct Side {
    std::set<Monomial> seen;
    std::vector<const Monomial*> queue;
    size_t next = 0;
  };

  /// Indexes both sides of the moves that were kept last, in the order of their supports.
  void index_kept() {
    std::vector<std::pair<uint64_t, size_t>> order;
    for (size_t i = signed_.rows() / 2; i < kept_.rows(); ++i) {
      const T* move = kept_[i];
      order.emplace_back(bits_where(0, k_, [&](size_t j) { return move[j] > 0; }), 2 * i);
      order.emplace_back(bits_where(0, k_, [&](size_t j) { return move[j] < 0; }), (2 * i) + 1);
    }
    std::ranges::sort(order);
    for (const auto& [support, side] : order) {
      signed_.append(kept_[side / 2]);
      if (side % 2 == 1) negate(signed_[signed_.rows() - 1], k_);
    }
    sides_.extend(signed_);
  }

  /// The least point in the component of each end of a move; nothing if it is one component.
  std::array<Monomial, 2> components(const T* move, size_t& steps) const {
    std::array<Side, 2> sides;
    std::vector<int8_t> owner(k_, -1);  // the side whose points use each variable
    const auto reach = [&](int8_t side, Monomial point) {
      for (size_t j = 0; j < k_; ++j) {
        if (point[j] == 0) continue;
        if (owner[j] == 1 - side) return false;
        owner[j] = side;
      }
      const auto [place, is_new] = sides[side].seen.insert(std::move(point));
      if (is_new) sides[side].queue.push_back(&*place);
      return true;
    };
    Monomial point(k_);
    for (const int8_t side : {0, 1}) {
      for (size_t j = 0; j < k_; ++j) point[j] = positive_part<T>(side == 0 ? move[j] : -move[j]);
      reach(side, point);
    }
    DivisorIndex::Query query;
    const size_t end = signed_.rows();
    const Kernels& kernels = control_.kernels();
    for (int8_t side = 0, idle = 0; idle < 2; side ^= 1) {
      Side& own = sides[side];
      idle = own.next == own.queue.size() ? idle + 1 : 0;
      if (idle > 0) continue;
      const Monomial& from = *own.queue[own.next++];
      const auto exponent = [entries = from.data()](size_t j) { return entries[j]; };
      sides_.prepare(query, exponent);
      for (size_t i = 0; (i = sides_.next(query, exponent, signed_, i, end, kernels)) < end; ++i) {
        if (++steps > std::min(steps_left_, kMostStepsInOne)) throw FiberTooWide();
        if (steps % 4096 == 0) control_.check();
        subtract(point.data(), from.data(), signed_[i], k_);
        if (!reach(side, point)) return {};
      }
    }
    return {*sides[0].seen.begin(), *sides[1].seen.begin()};
  }

  size_t k_;
  size_t steps_left_;
  Control& control_;
  Matrix<T> signed_;
  DivisorIndex sides_;
  Matrix<T> kept_;
};

template <class T>
std::map<Wide<T>, std::vector<size_t>> by_degree(const Matrix<T>& moves,
                                                 const Grading<T>& grading) {
  std::map<Wide<T>, std::vector<size_t>> rows;
  for (size_t i = 0; i < moves.rows(); ++i) rows[grading(moves[i])].push_back(i);
  return rows;
}

}  // namespace

template <class T>
Matrix<T> minimal_moves(const Matrix<T>& moves, const Grading<T>& grading,
                        std::span<const Limit> limits, Control& control) {
  Minimiser<T> minimiser(moves.columns(), grading.size(), moves.rows(), control);
  size_t done = 0;
  for (const auto& [degree, rows] : by_degree(moves, grading)) {
    control.report("minimising", done, moves.rows());
    try {
      minimiser.add_degree(moves, rows);
    } catch (const FiberTooWide&) {
      return needed_moves(moves, grading, limits, control);
    }
    done += rows.size();
  }
  return std::move(minimiser).kept();
}

template Matrix<int8_t> minimal_moves(const Matrix<int8_t>&, const Grading<int8_t>&,
                                      std::span<const Limit>, Control&);
template IntMatrix minimal_moves(const IntMatrix&, const Grading<int64_t>&, std::span<const Limit>,
                                 Control&);
template Matrix<BigInt> minimal_moves(const Matrix<BigInt>&, const Grading<BigInt>&,
                                      std::span<const Limit>, Control&);

}  // namespace orthofrac
