#pragma once

#include "base/control.hpp"
#include "base/hash_index.hpp"
#include "base/vectors.hpp"
#include "symmetry/group.hpp"

namespace orthofrac {

/// Lists whole orbits of vectors, at little more than one permutation for each vector listed.
template <class T>
class OrbitUnion {
 public:
  OrbitUnion(const Group& group, Control& control)
      : OrbitUnion(group.degree(), group.depth(), control) {
    for (size_t i = 0; i < group.depth(); ++i) chain_.push_back(&group.transversal(i).elements);
  }
  /// For a group's transversals in another action.
  OrbitUnion(size_t degree, const std::vector<Matrix<Point>>& chain, Control& control)
      : OrbitUnion(degree, chain.size(), control) {
    for (const Matrix<Point>& elements : chain) chain_.push_back(&elements);
  }

  /// Adds the orbit of `vector`; false if it was there.
  bool add(const T* vector) {
    if (!set_.insert(vector).second) return false;
    close(vector, 0);
    return true;
  }

  /// Adds the orbits of a move and of its negative.
  void add_both_signs(const T* move) {
    std::vector<T> negative(move, move + images_.columns());
    negate(negative.data(), negative.size());
    add(move);
    add(negative.data());
  }

  bool contains(const T* vector) const { return set_.contains(vector); }
  void reserve(size_t vectors) { set_.reserve(vectors); }
  size_t size() const { return set_.size(); }
  const Matrix<T>& rows() const& { return set_.rows(); }
  Matrix<T> rows() && { return std::move(set_).rows(); }

 private:
  OrbitUnion(size_t degree, size_t depth, Control& control)
      : control_(control), set_(degree), images_(depth, degree) {}

  /// Adds the rest of the orbit under the chain from `level` down. The orbit is a union of orbits
  /// of the next stabiliser, and those are only ever added whole, so a known image is skipped.
  void close(const T* vector, size_t level) {
    const size_t n = images_.columns();
    for (size_t step = chain_.size(); step-- > level;) {
      const Matrix<Point>& elements = *chain_[step];
      T* __restrict image = images_[step];
      for (size_t i = 1; i < elements.rows(); ++i) {
        const Point* __restrict element = elements[i];
        for (size_t p = 0; p < n; ++p) image[p] = vector[element[p]];
        if (++images_made_ % 4096 == 0) check();
        if (set_.insert(image).second) close(image, step + 1);
      }
    }
  }

  void check() {
    control_.check();
    control_.require_memory(static_cast<double>(size() * ((images_.columns() * sizeof(T)) + 32)),
                            "listing the orbits", "use hilbert_orbits, or lower max_runs or upper");
  }

  std::vector<const Matrix<Point>*> chain_;
  Control& control_;
  RowSet<T> set_;
  Matrix<T> images_;
  uint64_t images_made_ = 0;
};

}  // namespace orthofrac
