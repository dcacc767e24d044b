#include "symmetry/automorphisms.hpp"

#include <numeric>
#include <optional>

#include "symmetry/orbit_partition.hpp"

namespace orthofrac {
namespace {

/// A colour for each point, and the points cell by cell, in an order that the colours decide.
struct Colouring {
  std::vector<uint64_t> of;
  std::vector<Point> sorted;
  size_t cells = 1;
  uint64_t signature = 0;
};

class Search {
 public:
  Search(Matrix<uint64_t> colours, const std::function<bool(const Permutation&)>& accept,
         Control& control)
      : edges_(std::move(colours)),
        n_(edges_.rows()),
        accept_(accept),
        control_(control),
        orbits_(n_) {
    for (uint64_t& colour : edges_.entries()) colour = scramble(colour + 1);
  }

  Group group() {
    follow_first_path();
    double chain_bytes = 0;
    for (size_t level = base_.size(); level-- > 0;) {
      complete_orbit(level);
      chain_bytes += 2.0 * static_cast<double>(n_ * orbits_.orbit_size(base_[level]));
      // A search keeps a chain for each level of its path.
      control_.require_memory(chain_bytes * static_cast<double>(base_.size()), "the symmetry group",
                              "use fewer levels");
    }
    return {n_, base_, generators_};
  }

 private:
  /// Divides each cell by the points' `marks`. Returns the points of the new cells, less a largest
  /// one of each old cell: the edges into that follow from the others.
  static std::vector<Point> divide(Colouring& c, const std::vector<uint64_t>& marks) {
    const auto end_of_cell = [&](auto first, auto last) {
      return std::find_if(first, last, [&](Point p) { return c.of[p] != c.of[*first]; });
    };
    std::vector<Point> fresh;
    for (auto cell = c.sorted.begin(), end = cell; cell != c.sorted.end(); cell = end) {
      end = end_of_cell(cell, c.sorted.end());
      for (const Point p : std::span(cell, end)) {
        c.of[p] = scramble(c.of[p] + marks[p]);
        c.signature += c.of[p];
      }
      if (end_of_cell(cell, end) == end) continue;
      std::ranges::sort(cell, end, {}, [&](Point p) { return c.of[p]; });
      std::span<const Point> largest;
      --c.cells;
      for (auto first = cell; first != end; ++c.cells) {
        std::span<const Point> piece(first, end_of_cell(first, end));
        first += std::ssize(piece);
        if (piece.size() > largest.size()) std::swap(piece, largest);
        fresh.insert(fresh.end(), piece.begin(), piece.end());
      }
    }
    return fresh;
  }

  /// Divides the cells until the edges to the `fresh` points, and to later ones, tell no more.
  void refine(Colouring& c, std::vector<Point> fresh) {
    std::vector<uint64_t> marks;
    while (!fresh.empty() && c.cells < n_) {
      control_.check();
      marks.assign(n_, 0);
      for (const Point q : fresh) {
        const uint64_t colour = c.of[q] | 1;
        const uint64_t* edges = edges_[q];
        for (size_t p = 0, n = n_; p < n; ++p) marks[p] += colour * edges[p];
      }
      fresh = divide(c, marks);
    }
  }

  Colouring individualised(Colouring c, Point point) {
    std::vector<uint64_t> marks(edges_[point], edges_[point] + n_);
    ++marks[point];
    std::vector<Point> fresh = divide(c, marks);
    refine(c, std::move(fresh));
    return c;
  }

  void follow_first_path() {
    Colouring c{.of = std::vector<uint64_t>(n_), .sorted = std::vector<Point>(n_)};
    std::iota(c.sorted.begin(), c.sorted.end(), Point{0});
    std::vector<uint64_t> marks(n_);
    for (size_t p = 0; p < n_; ++p) marks[p] = edges_[p][p];
    divide(c, marks);
    refine(c, c.sorted);
    path_.push_back(c);
    for (size_t p = 0; p < n_ && path_.back().cells < n_; ++p) {
      if (std::ranges::count(path_.back().of, path_.back().of[p]) == 1) continue;
      base_.push_back(static_cast<Point>(p));
      path_.push_back(individualised(path_.back(), base_.back()));
    }
  }

  bool is_automorphism(const Permutation& g) const {
    for (size_t p = 0; p < n_; ++p) {
      for (size_t q = 0; q <= p; ++q) {
        if (edges_[p][q] != edges_[g[p]][g[q]]) return false;
      }
    }
    return accept_(g);
  }

  /// An automorphism that continues `c` by taking the base point of `level` to `image`.
  std::optional<Permutation> extend(const Colouring& c, size_t level, Point image) {
    if (c.of[image] != path_[level].of[base_[level]]) return std::nullopt;
    control_.check();
    const Colouring next = individualised(c, image);
    if (next.signature != path_[++level].signature) return std::nullopt;
    if (level == base_.size()) {
      Permutation g(n_);
      for (size_t i = 0; i < n_; ++i) g[path_[level].sorted[i]] = next.sorted[i];
      return is_automorphism(g) ? std::optional(g) : std::nullopt;
    }
    for (size_t p = 0; p < n_; ++p) {
      if (auto g = extend(next, level, static_cast<Point>(p))) return g;
    }
    return std::nullopt;
  }

  void complete_orbit(size_t level) {
    std::vector<Point> tried{base_[level]};
    // A far image tends to give a generator with long cycles, which joins many orbits at once.
    for (size_t p = n_; p-- > 0;) {
      const auto image = static_cast<Point>(p);
      if (path_[level].of[p] != path_[level].of[base_[level]]) continue;
      if (std::ranges::any_of(tried,
                              [&](Point q) { return orbits_.root(q) == orbits_.root(image); }))
        continue;
      const auto g = extend(path_[level], level, image);
      if (!g) {
        tried.push_back(image);
        continue;
      }
      orbits_.add(*g);
      generators_.push_back(*g);
    }
  }

  Matrix<uint64_t> edges_;
  size_t n_;
  const std::function<bool(const Permutation&)>& accept_;
  Control& control_;
  OrbitPartition orbits_;
  std::vector<Point> base_;
  std::vector<Colouring> path_;
  std::vector<Permutation> generators_;
};

}  // namespace

Group automorphism_group(Matrix<uint64_t> colours,
                         const std::function<bool(const Permutation&)>& accept, Control& control) {
  return Search(std::move(colours), accept, control).group();
}

}  // namespace orthofrac
