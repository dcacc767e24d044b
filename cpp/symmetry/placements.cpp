#include "symmetry/placements.hpp"

#include "base/hash_index.hpp"

namespace orthofrac {

class Placements::Listing {
 public:
  Listing(const Placements& group, std::span<const int64_t> entries, Control& control)
      : inverses_(group.inverses_),
        entries_(entries),
        control_(control),
        dense_(group.degree_),
        trials_(inverses_.size(), entries.size()),
        rows_(0, entries.size()) {}

  /// Adds an image, and if it is new, its orbit under the chain from `level` down. As in an
  /// OrbitUnion, those orbits are only ever added whole.
  void add(const Point* places, size_t level) {
    if (!insert(places)) return;
    if (rows_.rows() % 1024 == 0) {
      control_.check();
      control_.require_memory(
          static_cast<double>(rows_.rows() * ((entries_.size() * sizeof(Point)) + 32)),
          "listing an orbit of moves", "set a lower max_degree");
    }
    for (size_t step = inverses_.size(); step-- > level;) {
      Point* trial = trials_[step];
      for (size_t i = 1; i < inverses_[step].rows(); ++i) {
        const Point* element = inverses_[step][i];
        for (size_t k = 0; k < entries_.size(); ++k) trial[k] = element[places[k]];
        if (!std::equal(trial, trial + entries_.size(), places)) add(trial, step + 1);
      }
    }
  }

  Matrix<Point> rows() && { return std::move(rows_); }

 private:
  bool insert(const Point* places) {
    const size_t size = entries_.size();
    uint64_t hash = 0;
    for (size_t k = 0; k < size; ++k) {
      dense_[places[k]] = entries_[k];
      hash += scramble((static_cast<uint64_t>(entries_[k]) << 16) | places[k]);
    }
    const auto same = [&](size_t row) {
      return std::equal(entries_.begin(), entries_.end(), rows_[row],
                        [&](int64_t entry, Point place) { return dense_[place] == entry; });
    };
    const bool is_new = index_.find(hash, same) == HashIndex::kAbsent;
    for (size_t k = 0; k < size; ++k) dense_[places[k]] = 0;
    if (!is_new) return false;
    index_.insert(hash, rows_.rows());
    rows_.append(places);
    return true;
  }

  const std::vector<Matrix<Point>>& inverses_;
  std::span<const int64_t> entries_;
  Control& control_;
  IntVector dense_;
  Matrix<Point> trials_;
  Matrix<Point> rows_;
  HashIndex index_;
};

Placements::Placements(const Group& group) : degree_(group.degree()) {
  for (size_t level = 0; level < group.depth(); ++level) {
    inverses_.push_back(group.transversal(level).inverses());
  }
}

Matrix<Point> Placements::of(const IntVector& vector, Control& control) const {
  std::vector<Point> support;
  IntVector entries;
  for (size_t p = 0; p < vector.size(); ++p) {
    if (vector[p] == 0) continue;
    support.push_back(static_cast<Point>(p));
    entries.push_back(vector[p]);
  }
  Listing listing(*this, entries, control);
  listing.add(support.data(), 0);
  return std::move(listing).rows();
}

}  // namespace orthofrac
