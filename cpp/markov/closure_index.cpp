#include "markov/closure_index.hpp"

#include <map>
#include <numeric>

#include "symmetry/orbits.hpp"

namespace orthofrac {

/// One image g: the points of g+ with their counts, and g itself.
struct ClosureIndex::Key {
  std::vector<uint32_t> items;
  const int8_t* move;
};

ClosureIndex::ClosureIndex(const Matrix<int8_t>& moves, const Group& group, size_t most,
                           Control& control)
    : from_first_(group.degree(), group.degree()),
      to_first_(from_first_),
      nodes_(group.degree()),
      bars_(1, (group.degree() + 63) / 64) {
  const size_t n = group.degree();
  std::vector<Point> first(n, n);
  std::map<Point, Group> stabilisers;
  for (size_t point = 0; point < n; ++point) {
    const auto p = static_cast<Point>(point);
    if (first[p] < n) continue;
    Transversal own{.orbit = {p}, .elements = {1, n}};
    std::iota(own.elements[0], own.elements[1], Point{0});
    Group stabiliser = group;
    if (group.moves(p)) std::tie(own, stabiliser) = group.split(p);
    stabilisers.emplace(p, std::move(stabiliser));
    for (size_t i = 0; i < own.orbit.size(); ++i) {
      const Point q = own.orbit[i];
      first[q] = p;
      std::copy_n(own.elements[i], n, from_first_[q]);
      for (size_t x = 0; x < n; ++x) to_first_[q][own.elements[i][x]] = static_cast<Point>(x);
    }
  }

  std::map<Point, OrbitUnion<int8_t>> images;
  for (const auto& [p, stabiliser] : stabilisers) images.try_emplace(p, stabiliser, control);
  std::vector<int8_t> image(n);
  for (size_t i = 0, size = 0; i < moves.rows() && size < most; ++i) {
    const int8_t* move = moves[i];
    for (size_t q = 0; q < n && size < 2 * most; ++q) {
      if (move[q] == 0) continue;
      const int sign = move[q] > 0 ? 1 : -1;
      for (size_t x = 0; x < n; ++x) image[x] = static_cast<int8_t>(sign * move[from_first_[q][x]]);
      OrbitUnion<int8_t>& own = images.at(first[q]);
      size -= own.size();
      own.add(image.data());
      size += own.size();
    }
  }
  for (auto& [p, orbits] : images) {
    const Matrix<int8_t> rows = std::move(orbits).rows();
    std::vector<Key> keys(rows.rows());
    for (size_t i = 0; i < rows.rows(); ++i) {
      keys[i].move = rows[i];
      for (size_t x = 0; x < n; ++x) {
        if (rows[i][x] > (x == p ? 1 : 0)) keys[i].items.push_back((x << 8) | rows[i][x]);
      }
    }
    control.check();
    std::ranges::sort(keys, {}, &Key::items);
    plant(p, keys, 0);
  }
}

void ClosureIndex::plant(size_t node, std::span<Key> keys, size_t depth) {
  for (; !keys.empty() && keys[0].items.size() == depth; keys = keys.subspan(1)) {
    if (nodes_[node].bars == 0) {
      nodes_[node].bars = bars_.rows();
      bars_.append();
    }
    for (size_t x = 0; x < to_first_.columns(); ++x) {
      bars_[nodes_[node].bars][x / 64] |= static_cast<uint64_t>(keys[0].move[x] < 0) << (x % 64);
    }
  }
  std::vector<size_t> starts;
  const size_t first_child = nodes_[node].first_child = nodes_.size();
  for (size_t i = 0; i < keys.size(); ++i) {
    const uint32_t item = keys[i].items[depth];
    if (i > 0 && item == keys[i - 1].items[depth]) continue;
    starts.push_back(i);
    nodes_.push_back({.point = static_cast<Point>(item >> 8), .count = static_cast<uint8_t>(item)});
  }
  nodes_[node].end_child = nodes_.size();
  starts.push_back(keys.size());
  for (size_t c = 0; c + 1 < starts.size(); ++c) {
    plant(first_child + c, keys.subspan(starts[c], starts[c + 1] - starts[c]), depth + 1);
  }
}

void ClosureIndex::collect(const Node& node, Scratch& scratch) const {
  if (node.bars != 0) {
    for (size_t w = 0; w < scratch.found.size(); ++w) scratch.found[w] |= bars_[node.bars][w];
  }
  const uint8_t* counts = scratch.counts.data();
  for (uint32_t c = node.first_child; c < node.end_child; ++c) {
    if (counts[nodes_[c].point] >= nodes_[c].count) collect(nodes_[c], scratch);
  }
}

}  // namespace orthofrac
