#include "symmetry/structure.hpp"

namespace orthofrac {
namespace {

/// The low bits of a colour say what kind of vertex has it.
enum VertexKind : uint8_t { kFactor, kWaitingFactor, kNextFactor, kLevel, kMark };

uint64_t colour_of(int64_t value, VertexKind kind) {
  return (static_cast<uint64_t>(value) << 3) | kind;
}

}  // namespace

Structure::Structure(IntVector levels, const IntVector& marks, const std::vector<Edge>& edges)
    : levels_(std::move(levels)) {
  for (const int64_t count : levels_) colours_.push_back(colour_of(count, kFactor));
  for (const int64_t count : levels_) {
    first_levels_.push_back(colours_.size());
    colours_.insert(colours_.end(), count, colour_of(count, kLevel));
  }
  first_levels_.push_back(colours_.size());
  for (const int64_t mark : marks) colours_.push_back(colour_of(mark, kMark));
  for (const Edge& edge : edges) {
    edges_.push_back(edge);
    edges_.push_back({.from = edge.to, .to = edge.from, .colour = edge.colour});
  }
  std::ranges::sort(edges_);
}

Structure Structure::stage(size_t placed, bool next) const {
  const size_t kept = placed + (next ? 1 : 0);
  Structure result = plain() ? Structure({levels_.data(), levels_.data() + kept}, {}, {}) : *this;
  for (size_t j = placed; j < result.factors(); ++j) {
    result.colours_[j] = colour_of(levels_[j], j < kept ? kNextFactor : kWaitingFactor);
  }
  return result;
}

}  // namespace orthofrac
