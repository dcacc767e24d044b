#include "markov/symmetric_basis.hpp"

#include <numeric>

#include "base/disjoint_sets.hpp"
#include "symmetry/canonical_image.hpp"
#include "symmetry/orbits.hpp"
#include "symmetry/placements.hpp"

namespace orthofrac {
namespace {

/// The canonical image of `a` - `b`, which have disjoint supports, in either sign; and the size of
/// its orbit.
std::pair<IntVector, BigInt> canonical_difference(std::span<const int64_t> a,
                                                  std::span<const int64_t> b,
                                                  const StabiliserTree& on_literals,
                                                  Control& control) {
  IntVector literals;
  for (size_t p = 0; p < a.size(); ++p) literals.insert(literals.end(), {a[p], b[p]});
  const BigInt size = canonical_image(on_literals, literals, control) / 2;
  IntVector difference(a.size());
  for (size_t p = 0; p < a.size(); ++p) difference[p] = literals[2 * p] - literals[(2 * p) + 1];
  return {std::move(difference), size};
}

IntVector side_of(std::span<const int64_t> move, int64_t sign) {
  IntVector side(move.size());
  for (size_t p = 0; p < move.size(); ++p) side[p] = positive_part(sign * move[p]);
  return side;
}

/// Writes the images of the `tree` in each image of the fiber whose points have this `sum`.
void write_images(const IntVector& sum, const std::vector<IntVector>& tree, const Placements& group,
                  int64_t* out, Control& control) {
  const Matrix<Point> places = group.of(sum, control);
  const auto support = places.row(0);
  for (size_t i = 0; i < places.rows(); ++i) {
    if (i % 1024 == 0) control.check();
    for (const IntVector& move : tree) {
      for (size_t k = 0; k < support.size(); ++k) out[places[i][k]] = move[support[k]];
      out += sum.size();
    }
  }
}

}  // namespace

MoveOrbits orbits_of(const IntMatrix& moves, const Group& group, Control& control) {
  const StabiliserTree on_literals(with_both_sides(group));
  OrbitUnion<int64_t> listed(group, control);
  MoveOrbits orbits{.representatives = {0, moves.columns()}, .sizes = {}};
  for (size_t i = 0; i < moves.rows(); ++i) {
    control.check();
    if (listed.contains(moves[i])) continue;
    listed.add_both_signs(moves[i]);
    const auto [move, size] = canonical_difference(side_of(moves.row(i), 1),
                                                   side_of(moves.row(i), -1), on_literals, control);
    orbits.representatives.append(move.data());
    orbits.sizes.push_back(size);
  }
  return orbits;
}

SymmetricBasis::SymmetricBasis(const GrowthRules& rules)
    : rules_(rules), group_(rules.on_points.root()->group) {}

void SymmetricBasis::add(const IntMatrix& moves, Control& control) {
  std::mutex mutex;
  std::map<Fiber, Moves> fresh;
  control.for_each(moves.rows(), [&](size_t i, size_t) {
    const auto move = moves.row(i);
    const IntVector side = side_of(move, 1);
    Fiber fiber{std::reduce(side.begin(), side.end()), IntVector(side.size())};
    if (fiber.first > INT8_MAX) throw Overflow();
    const auto [low, high] = std::ranges::minmax_element(move);
    const auto parts =
        fiber_parts(rules_, side, 1, std::pair(low - move.begin(), high - move.begin()), control);
    if (!parts) return;
    for (size_t e = 0; e < parts->sums.entries().size(); ++e) {
      fiber.second[e % side.size()] += parts->sums.entries()[e];
    }
    const BigInt images = canonical_image(rules_.on_points, fiber.second, control);
    std::unique_lock lock(mutex);
    if (fibers_.contains(fiber) || fresh.contains(fiber)) return;
    Moves& own = fresh[fiber];
    lock.unlock();
    const auto canonical = fiber_parts(rules_, fiber.second, parts->size, std::nullopt, control);
    if (canonical) own = join(*canonical, images, control);
  });
  for (const auto& [fiber, own] : fresh) size_ += own.size();
  fibers_.merge(fresh);
}

/// Takes the orbit of a pair of parts, unless those taken before connect the two.
SymmetricBasis::Moves SymmetricBasis::join(const FiberParts& parts, const BigInt& fibers,
                                           Control& control) const {
  const size_t count = parts.sums.rows();
  std::map<IntVector, std::vector<std::pair<size_t, size_t>>> alike;
  for (size_t a = 0; a < count; ++a) {
    for (size_t b = a + 1; b < count; ++b) {
      control.check();
      const auto pair =
          canonical_difference(parts.sums.row(a), parts.sums.row(b), rules_.on_literals, control);
      alike[pair.first].emplace_back(a, b);
    }
  }
  const auto between = [&](size_t a, size_t b) {
    IntVector move(parts.greatest.columns());
    subtract(move.data(), parts.greatest[a], parts.greatest[b], move.size());
    return move;
  };
  Moves moves;
  moves.fibers = fibers;
  DisjointSets<size_t> joined;
  for (const auto& [key, pairs] : alike) {
    const size_t before = moves.tree.size();
    for (const auto& [a, b] : pairs) {
      if (joined.join(a, b)) moves.tree.push_back(between(a, b));
    }
    const auto [a, b] = pairs[0];
    if (moves.tree.size() == before) {
      moves.spare.push_back(between(a, b));
      continue;
    }
    Orbit& orbit = moves.orbits.emplace_back();
    std::tie(orbit.move, orbit.size) = canonical_difference(
        parts.greatest.row(a), parts.greatest.row(b), rules_.on_literals, control);
  }
  return moves;
}

MoveOrbits SymmetricBasis::orbits() const {
  MoveOrbits all{.representatives = {0, group_.degree()}, .sizes = {}};
  for (const auto& [fiber, own] : fibers_) {
    for (const Orbit& orbit : own.orbits) {
      all.representatives.append(orbit.move.data());
      all.sizes.push_back(orbit.size);
    }
  }
  return all;
}

IntMatrix SymmetricBasis::moves_between_parts() const {
  IntMatrix moves(0, group_.degree());
  for (const auto& [fiber, own] : fibers_) {
    for (const Orbit& orbit : own.orbits) moves.append(orbit.move.data());
    for (const IntVector& move : own.spare) moves.append(move.data());
  }
  return moves;
}

IntMatrix SymmetricBasis::minimal_moves(Control& control) const {
  const size_t n = group_.degree();
  std::vector<std::pair<decltype(fibers_)::const_pointer, BigInt>> starts;
  BigInt count = 0;
  for (const auto& own : fibers_) {
    starts.emplace_back(&own, count);
    count += own.second.size();
  }
  control.require_memory(count.to_double() * 16 * static_cast<double>(n),
                         ("the basis of " + count.to_string() + " moves").c_str(),
                         "markov_orbits gives one move of each orbit");
  control.report("listing orbits", 0);
  const auto total = static_cast<size_t>(count.to_int64());
  IntMatrix moves(0, n);
  moves.reserve(total);
  while (moves.rows() < total) {  // fresh gigabytes take seconds to clear
    control.check();
    moves.truncate(std::min(total, moves.rows() + 4096));
  }
  const Placements placements(group_);
  control.for_each(starts.size(), [&](size_t i, size_t) {
    const auto& [fiber, own] = *starts[i].first;
    write_images(fiber.second, own.tree, placements, moves[starts[i].second.to_int64()], control);
  });
  return moves;
}

}  // namespace orthofrac
