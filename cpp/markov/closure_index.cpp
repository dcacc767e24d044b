#include "markov/closure_index.hpp"

#include <map>
#include <numeric>
#include <utility>

#include "base/hash_index.hpp"
#include "base/vectors.hpp"
#include "symmetry/placements.hpp"

namespace orthofrac {
namespace {

/// Whole orbits of moves under a point's stabiliser.
class MoveImages {
 public:
  explicit MoveImages(const Group& stabiliser)
      : placements_(stabiliser), set_(stabiliser.degree()) {}

  /// Returns the number of new images.
  size_t add(const std::vector<int8_t>& move, Control& control) {
    if (set_.contains(move.data())) return 0;
    const Matrix<Point> places = placements_.of(IntVector(move.begin(), move.end()), control);
    control.require_memory(static_cast<double>((set_.size() + places.rows()) * (move.size() + 32)),
                           "the index of the known moves", "set a lower max_degree");
    std::vector<int8_t> image;
    for (size_t i = 0; i < places.rows(); ++i) {
      if (i % 4096 == 0) control.check();
      image.assign(move.size(), 0);
      for (size_t k = 0; k < places.columns(); ++k) image[places[i][k]] = move[places[0][k]];
      set_.insert(image.data());
    }
    return places.rows();
  }

  Matrix<int8_t> rows() && { return std::move(set_).rows(); }

 private:
  Placements placements_;
  RowSet<int8_t> set_;
};

}  // namespace

/// One image g, on its way down the trie.
struct ClosureIndex::Key {
  const int8_t* move = nullptr;
  /// The next point of g+, shifted past a byte that holds its count; 0 if there is none.
  uint32_t item = 0;
};

ClosureIndex::ClosureIndex(const Matrix<int8_t>& moves, const StabiliserTree& group, size_t most,
                           Control& control)
    : from_first_(moves.columns(), moves.columns()),
      to_first_(from_first_),
      nodes_(moves.columns()),
      bars_(1, (moves.columns() + 63) / 64) {
  const size_t n = moves.columns();
  const StabiliserTree::Link& whole = group.root();
  const std::vector<Point>& first = whole->roots;
  std::map<Point, MoveImages> images;
  for (size_t point = 0; point < n; ++point) {
    const auto p = static_cast<Point>(point);
    if (first[p] != p) continue;
    const StabiliserTree::Link link = whole->group.moves(p) ? group.after(*whole, p) : whole;
    if (moves.rows() > 0) images.try_emplace(p, link->group);
    if (link == whole) {
      std::iota(from_first_[p], from_first_[p] + n, Point{0});
      std::iota(to_first_[p], to_first_[p] + n, Point{0});
      continue;
    }
    const Transversal& own = link->transversal;
    for (size_t i = 0; i < own.orbit.size(); ++i) {
      std::copy_n(own.elements[i], n, from_first_[own.orbit[i]]);
      std::copy_n(link->inverses[i], n, to_first_[own.orbit[i]]);
    }
  }

  std::vector<int8_t> image(n);
  for (size_t i = 0, size = 0; i < moves.rows() && size < most; ++i) {
    const int8_t* move = moves[i];
    for (size_t q = 0; q < n && size < 2 * most; ++q) {
      if (move[q] == 0) continue;
      const int sign = move[q] > 0 ? 1 : -1;
      for (size_t x = 0; x < n; ++x) image[x] = static_cast<int8_t>(sign * move[from_first_[q][x]]);
      size += images.at(first[q]).add(image, control);
    }
  }
  for (auto& [p, orbits] : images) {
    const Matrix<int8_t> rows = std::move(orbits).rows();
    std::vector<Key> keys(rows.rows());
    for (size_t i = 0; i < rows.rows(); ++i) keys[i].move = rows[i];
    plant(p, p, keys, control);
  }
}

/// The `keys` agree as far as the `node`. They are sorted a level at a time, which can be stopped.
void ClosureIndex::plant(size_t node, Point root, std::span<Key> keys, Control& control) {
  const size_t n = to_first_.columns();
  if (node % 1024 == 0) control.check();
  for (size_t i = 0; i < keys.size(); ++i) {
    if (i % 1024 == 1023) control.check();
    const int8_t* move = keys[i].move;
    size_t x = node == root ? 0 : nodes_[node].point + 1;
    while (x < n && move[x] <= (x == root ? 1 : 0)) ++x;
    keys[i].item = x < n ? (x << 8) | move[x] : 0;
  }
  std::ranges::sort(keys, {}, &Key::item);
  for (; !keys.empty() && keys[0].item == 0; keys = keys.subspan(1)) {
    if (nodes_[node].bars == 0) {
      nodes_[node].bars = bars_.rows();
      bars_.append();
    }
    const auto barred = [move = keys[0].move](size_t x) { return move[x] < 0; };
    for (size_t x = 0; x < n; x += 64) bars_[nodes_[node].bars][x / 64] |= bits_where(x, n, barred);
  }
  nodes_[node].first_child = nodes_.size();
  for (uint32_t last = 0; const Key& key : keys) {
    if (std::exchange(last, key.item) == key.item) continue;
    nodes_.push_back({.point = static_cast<Point>(last >> 8), .count = static_cast<uint8_t>(last)});
  }
  nodes_[node].end_child = nodes_.size();
  for (size_t child = nodes_[node].first_child; !keys.empty(); ++child) {
    const size_t alike =
        std::ranges::upper_bound(keys, keys[0].item, {}, &Key::item) - keys.begin();
    plant(child, root, keys.first(alike), control);
    keys = keys.subspan(alike);
  }
}

void ClosureIndex::search(std::span<const Point> side, Scratch& scratch) const {
  const Point* to_first = to_first_[side.back()];
  scratch.counts.resize(to_first_.columns());
  scratch.last.resize(to_first_.columns());
  scratch.previous.resize(side.size());
  scratch.found.assign(side.size() * bars_.columns(), 0);
  for (size_t place = 0; place < side.size(); ++place) {
    const Point p = to_first[side[place]];
    ++scratch.counts[p];
    scratch.previous[place] = std::exchange(scratch.last[p], place);
  }
  collect(nodes_[to_first[side.back()]], side.size() - 1, scratch);
  for (const Point p : side) scratch.counts[to_first[p]] = 0;
}

void ClosureIndex::collect(const Node& node, size_t start, Scratch& scratch) const {
  if (node.bars != 0) {
    const size_t words = bars_.columns();
    for (size_t w = 0; w < words; ++w) scratch.found[(start * words) + w] |= bars_[node.bars][w];
  }
  const uint8_t* counts = scratch.counts.data();
  for (uint32_t c = node.first_child; c < node.end_child; ++c) {
    const Node& child = nodes_[c];
    if (counts[child.point] < child.count) continue;
    size_t place = scratch.last[child.point];
    for (int copy = 1; copy < child.count; ++copy) place = scratch.previous[place];
    collect(child, std::min(start, place), scratch);
  }
}

}  // namespace orthofrac
