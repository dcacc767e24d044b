#pragma once

#include "base/hash_index.hpp"
#include "base/run.hpp"
#include "symmetry/group.hpp"

namespace orthofrac {

/// Lists whole orbits of vectors, at little more than one permutation for each vector listed.
template <class T>
class OrbitUnion {
 public:
  OrbitUnion(const Group& group, Run& run)
      : group_(group), run_(run), set_(group.degree()), images_(group.depth(), group.degree()) {}

  /// Adds the orbit of `vector`; false if it was there.
  bool add(const T* vector) {
    if (!set_.insert(vector).second) return false;
    close(vector, 0);
    return true;
  }

  size_t size() const { return set_.size(); }
  Matrix<T> rows() && { return std::move(set_).rows(); }

 private:
  /// Adds the rest of the orbit under the chain from `level` down. The orbit is a union of orbits
  /// of the next stabiliser, and those are only ever added whole, so a known image is skipped.
  void close(const T* vector, size_t level) {
    const size_t n = group_.degree();
    for (size_t step = group_.depth(); step-- > level;) {
      const Matrix<Point>& elements = group_.transversal(step).elements;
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
    run_.check();
    run_.require_memory(static_cast<double>(size() * ((group_.degree() * sizeof(T)) + 32)),
                        "listing the orbits", "use hilbert_orbits, or lower max_runs or upper");
  }

  const Group& group_;
  Run& run_;
  RowSet<T> set_;
  Matrix<T> images_;
  uint64_t images_made_ = 0;
};

}  // namespace orthofrac
