#include "symmetry/group.hpp"

#include <numeric>
#include <utility>

namespace orthofrac {

Matrix<Point> Transversal::inverses() const {
  Matrix<Point> all(elements.rows(), elements.columns());
  for (size_t i = 0; i < all.rows(); ++i) {
    for (size_t p = 0; p < all.columns(); ++p) all[i][elements[i][p]] = static_cast<Point>(p);
  }
  return all;
}

Group::Group(size_t degree, std::span<const Point> base, std::span<const Permutation> generators)
    : degree_(degree) {
  std::vector<Permutation> left(generators.begin(), generators.end());
  for (const Point point : base) {
    const auto moves_point = [point](const Permutation& g) { return g[point] != point; };
    if (std::ranges::none_of(left, moves_point)) continue;
    add_level(point);
    for (const Permutation& generator : left) add_generator(depth() - 1, generator.data());
    std::erase_if(left, moves_point);
  }
}

void Group::add_level(Point point) {
  Level level{.transversal = {.orbit = {point}, .elements = {1, degree_}},
              .generators = {0, degree_},
              .position = std::vector<int32_t>(degree_, -1)};
  std::iota(level.transversal.elements[0], level.transversal.elements[1], Point{0});
  level.position[point] = 0;
  levels_.push_back(std::move(level));
}

void Group::add_generator(size_t level, const Point* generator) {
  auto& [transversal, generators, position] = levels_[level];
  generators.append(generator);
  const size_t known = transversal.orbit.size();
  for (size_t i = 0; i < transversal.orbit.size(); ++i) {
    for (size_t g = i < known ? generators.rows() - 1 : 0; g < generators.rows(); ++g) {
      const Point image = generators[g][transversal.orbit[i]];
      if (position[image] >= 0) continue;
      position[image] = static_cast<int32_t>(transversal.orbit.size());
      transversal.orbit.push_back(image);
      Point* element = transversal.elements.append();
      for (size_t p = 0; p < degree_; ++p) element[p] = generators[g][transversal.elements[i][p]];
    }
  }
}

const Matrix<Point>& Group::generators() const {
  static const Matrix<Point> kNone;
  return trivial() ? kNone : levels_[0].generators;
}

BigInt Group::order() const {
  BigInt order = 1;
  int64_t pending = 1;
  for (const Level& level : levels_) {
    pending *= static_cast<int64_t>(level.transversal.orbit.size());
    if (pending >> 40 != 0) order = order * std::exchange(pending, 1);
  }
  return order * pending;
}

bool Group::moves(Point point) const {
  for (const Level& level : levels_) {
    for (size_t g = 0; g < level.generators.rows(); ++g) {
      if (level.generators[g][point] != point) return true;
    }
  }
  return false;
}

void Group::draw(Random& random, Permutation& element) const {
  std::iota(element.begin(), element.end(), Point{0});
  for (size_t level = depth(); level-- > 0;) {
    const Matrix<Point>& elements = transversal(level).elements;
    const Point* factor = elements[random.below(elements.rows())];
    for (Point& image : element) image = factor[image];
  }
}

Group Group::in_copies(size_t n, size_t copies) const {
  std::vector<Point> base;
  base.reserve(depth());
  for (const Level& level : levels_) base.push_back(level.transversal.orbit[0]);
  std::vector<Permutation> copied;
  for (size_t i = 0; i < generators().rows(); ++i) {
    Permutation& g = copied.emplace_back(n * copies);
    for (size_t p = 0; p < g.size(); ++p) g[p] = (p / n * n) + generators()[i][p % n];
  }
  return {n * copies, base, copied};
}

/// Divides the element by the chain. If something is left, it becomes a new generator.
void Group::sift(Permutation& element, Permutation& scratch) {
  size_t level = 0;
  for (; level < depth(); ++level) {
    const int32_t position = levels_[level].position[element[transversal(level).orbit[0]]];
    if (position < 0) break;
    if (position == 0) continue;
    const Point* factor = transversal(level).elements[position];
    for (size_t p = 0; p < degree_; ++p) scratch[factor[p]] = static_cast<Point>(p);
    for (Point& image : element) image = scratch[image];
  }
  if (level == depth()) {
    size_t moved = 0;
    while (moved < degree_ && element[moved] == moved) ++moved;
    if (moved == degree_) return;
    add_level(static_cast<Point>(moved));
  }
  for (size_t above = 0; above <= level; ++above) add_generator(above, element.data());
}

std::pair<Transversal, Group> Group::split(Point point) const {
  // Random Schreier-Sims. The order is known, so the new chain is complete once it is reached.
  Group rebased(degree_);
  if (point == transversal(0).orbit[0]) {
    rebased = *this;
  } else {
    rebased.add_level(point);
    Random random(point);
    Permutation element(degree_);
    Permutation scratch(degree_);
    for (const BigInt wanted = order(); rebased.order() != wanted;) {
      draw(random, element);
      rebased.sift(element, scratch);
    }
  }
  Transversal first = std::move(rebased.levels_.front().transversal);
  rebased.levels_.erase(rebased.levels_.begin());
  return {std::move(first), std::move(rebased)};
}

}  // namespace orthofrac
