#include "fiber/orbit_moves.hpp"

#include <numeric>

#include "base/hash_index.hpp"
#include "base/vectors.hpp"
#include "fiber/move_set.hpp"

namespace orthofrac {
namespace {

/// Replaces g by g after `first`.
void compose(Permutation& g, const Point* first, Permutation& scratch) {
  for (size_t p = 0; p < g.size(); ++p) scratch[p] = g[first[p]];
  g.swap(scratch);
}

/// The places in a transversal's orbit that g takes to a point with the runs that the move needs.
void places_with_runs(const Transversal& level, const IntVector& move, const Permutation& g,
                      const IntVector& counts, std::vector<size_t>& places) {
  places.clear();
  for (size_t i = 0; i < level.orbit.size(); ++i) {
    if (counts[g[level.orbit[i]]] >= -move[level.orbit[0]]) places.push_back(i);
  }
}

}  // namespace

OrbitMoves::OrbitMoves(const IntMatrix& representatives, const Group& group, IntVector upper,
                       Control& control)
    : upper_(std::move(upper)), control_(control) {
  for (size_t k = 0; k < 2 * representatives.rows(); ++k) {
    Signed& own = signed_.emplace_back();
    own.move.assign(representatives[k / 2], representatives[(k / 2) + 1]);
    if (k % 2 == 1) negate(own.move.data(), own.move.size());
    std::vector<Point> left;
    for (size_t p = 0; p < own.move.size(); ++p) {
      if (own.move[p] != 0) left.push_back(static_cast<Point>(p));
    }
    std::ranges::stable_partition(left, [&](Point p) { return own.move[p] < 0; });
    for (Group stabiliser = group;;) {
      control.check();
      const auto fixed =
          std::ranges::stable_partition(left, [&](Point p) { return stabiliser.moves(p); });
      own.settled.emplace_back(fixed.begin(), fixed.end());
      left.erase(fixed.begin(), fixed.end());
      if (left.empty()) break;
      std::tie(own.chain.emplace_back(), stabiliser) = stabiliser.split(left[0]);
    }
  }
}

bool OrbitMoves::fits(const Signed& own, size_t level, const Permutation& g,
                      const int64_t* counts) const {
  return std::ranges::all_of(own.settled[level], [&](Point p) {
    return is_feasible_change(counts[g[p]], own.move[p], upper_[g[p]]);
  });
}

/// The search for the feasible images of one signed move.
class OrbitMoves::Images {
 public:
  Images(const OrbitMoves& owner, const Signed& own, const int64_t* counts, RowSet<int64_t>& found)
      : owner_(owner), own_(own), counts_(counts), found_(found), image_(own.move.size()) {
    elements_.assign(own.chain.size() + 1, Permutation(own.move.size()));
    std::iota(elements_[0].begin(), elements_[0].end(), Point{0});
  }

  void descend(size_t level) {
    const Permutation& g = elements_[level];
    if (!owner_.fits(own_, level, g, counts_)) return;
    if (++visited_ % 1024 == 0) {
      owner_.control_.check();
      owner_.control_.require_memory(static_cast<double>(found_.rows().entries().size_bytes()),
                                     "the list of moves", "walk with method='metropolis'");
    }
    if (level == own_.chain.size()) {
      for (size_t p = 0; p < g.size(); ++p) image_[g[p]] = own_.move[p];
      found_.insert(image_.data());
      return;
    }
    const auto& [orbit, elements] = own_.chain[level];
    for (size_t i = 0; i < orbit.size(); ++i) {
      if (counts_[g[orbit[i]]] < -own_.move[orbit[0]]) continue;
      for (size_t p = 0; p < g.size(); ++p) elements_[level + 1][p] = g[elements[i][p]];
      descend(level + 1);
    }
  }

 private:
  const OrbitMoves& owner_;
  const Signed& own_;
  const int64_t* counts_;
  RowSet<int64_t>& found_;
  IntVector image_;
  std::vector<Permutation> elements_;
  uint64_t visited_ = 0;
};

void OrbitMoves::find_feasible(const int64_t* counts, Feasible& feasible) const {
  RowSet<int64_t> found(upper_.size());
  for (const Signed& own : signed_) Images(*this, own, counts, found).descend(0);
  feasible = {.count = found.size(), .moves = std::move(found).rows()};
}

void OrbitMoves::step(IntVector& counts, Random& random) const {
  const size_t choice = random.below(signed_.size() + 1);
  if (choice == signed_.size()) return;
  const Signed& own = signed_[choice];
  Permutation g(counts.size());
  Permutation scratch(counts.size());
  std::iota(g.begin(), g.end(), Point{0});
  std::vector<size_t> places;
  // The chance of an element is the product of the orbits' sizes over those of the choices.
  double odds = 1;
  for (size_t level = 0;; ++level) {
    if (!fits(own, level, g, counts.data())) return;
    if (level == own.chain.size()) break;
    places_with_runs(own.chain[level], own.move, g, counts, places);
    if (places.empty()) return;
    odds *= static_cast<double>(places.size()) / static_cast<double>(own.chain[level].orbit.size());
    compose(g, own.chain[level].elements[places[random.below(places.size())]], scratch);
  }
  IntVector next = counts;
  for (size_t p = 0; p < g.size(); ++p) {
    if (__builtin_add_overflow(next[g[p]], own.move[p], &next[g[p]])) throw Overflow();
  }
  // Each orbit is kept by the later levels, so g itself shows the choices on the way back.
  const Signed& back = signed_[choice ^ 1];
  for (const Transversal& level : back.chain) {
    places_with_runs(level, back.move, g, next, places);
    odds *= static_cast<double>(level.orbit.size()) / static_cast<double>(places.size());
  }
  constexpr uint64_t kSteps = uint64_t{1} << 53;
  if (static_cast<double>(random.below(kSteps)) < odds * static_cast<double>(kSteps))
    counts.swap(next);
}

}  // namespace orthofrac
