#pragma once

#include "base/big_int.hpp"
#include "base/random.hpp"

namespace orthofrac {

using Point = uint16_t;
using Permutation = std::vector<Point>;

/// One step of a stabiliser chain: the orbit of a point, and for each point of the orbit an
/// element that takes the first point there. Entry 0 is the point itself, with the identity.
struct Transversal {
  std::vector<Point> orbit;
  Matrix<Point> elements;

  Matrix<Point> inverses() const;
};

/// A permutation group as a stabiliser chain. Its elements are never listed: each is one product
/// t0 t1 ... of an element from each transversal, the last applied first.
class Group {
 public:
  /// The trivial group.
  explicit Group(size_t degree) : degree_(degree) {}
  /// `generators` must be strong: those that fix the first k points of `base` generate the
  /// stabiliser of these points.
  Group(size_t degree, std::span<const Point> base, std::span<const Permutation> generators);

  size_t degree() const { return degree_; }
  size_t depth() const { return levels_.size(); }
  bool trivial() const { return levels_.empty(); }
  const Transversal& transversal(size_t level) const { return levels_[level].transversal; }
  /// Strong ones, for the first points of the transversals. They are far fewer than the elements of
  /// those.
  const Matrix<Point>& generators() const;
  BigInt order() const;
  bool moves(Point point) const;

  /// Sets `element`, which has the group's degree, to a uniformly random one.
  void draw(Random& random, Permutation& element) const;

  /// Its action on `copies` copies of its first `n` points, which it must keep and act on
  /// faithfully: point p of copy c is c n + p.
  Group in_copies(size_t n, size_t copies) const;

  /// The orbit of a point that the group moves, and its stabiliser.
  std::pair<Transversal, Group> split(Point point) const;

 private:
  struct Level {
    Transversal transversal;
    Matrix<Point> generators;
    std::vector<int32_t> position;  // in the orbit, or -1
  };

  void add_level(Point point);
  void add_generator(size_t level, const Point* generator);
  void sift(Permutation& element, Permutation& scratch);

  size_t degree_;
  std::vector<Level> levels_;
};

}  // namespace orthofrac
