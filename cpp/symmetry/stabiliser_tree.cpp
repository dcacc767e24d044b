#include "symmetry/stabiliser_tree.hpp"

#include "symmetry/orbit_partition.hpp"

namespace orthofrac {
namespace {

constexpr size_t kMostTreeBytes = size_t{1} << 26;

}  // namespace

StabiliserTree::Node::Node(Transversal last, Group stabiliser, uint64_t serial)
    : transversal(std::move(last)),
      inverses(transversal.inverses()),
      group(std::move(stabiliser)),
      roots(orbit_roots(group)),
      number(serial) {}

StabiliserTree::StabiliserTree(Group group)
    : root_(std::make_shared<Node>(Transversal(), std::move(group), 0)) {}

StabiliserTree::Link StabiliserTree::after(const Node& node, Point point) const {
  const std::pair key(node.number, point);
  std::unique_lock lock(mutex_);
  if (const auto known = kept_.find(key); known != kept_.end()) return known->second;
  const uint64_t number = ++made_;
  lock.unlock();
  auto [transversal, group] = node.group.split(point);
  size_t rows = 2 * (transversal.orbit.size() + 1);
  for (size_t level = 0; level < group.depth(); ++level) {
    rows += 2 * (group.transversal(level).orbit.size() + 1);
  }
  Link next = std::make_shared<Node>(std::move(transversal), std::move(group), number);
  lock.lock();
  if (bytes_ > kMostTreeBytes) {
    kept_.clear();
    bytes_ = 0;
  }
  bytes_ += sizeof(Node) + (rows * next->group.degree() * sizeof(Point));
  return kept_.try_emplace(key, std::move(next)).first->second;
}

}  // namespace orthofrac
