#include "hilbert/cell_search.hpp"

#include <array>
#include <numeric>

#include "base/vectors.hpp"

namespace orthofrac {
namespace {

constexpr size_t kMostCellNodes = 100'000;
constexpr size_t kNodesPerCheck = 256;

}  // namespace

CellSearch::CellSearch(const ConePrograms& programs, Control& control)
    : programs_(programs),
      control_(control),
      n_(programs.cone().system.counted),
      known_(n_),
      solution_(programs.cone().columns()) {}

bool CellSearch::within_bounds(const IntVector& solution) const {
  const System& system = programs_.cone().system;
  return std::ranges::equal(solution, system.upper, std::less_equal<>()) &&
         std::accumulate(solution.data(), solution.data() + n_, int64_t{0}) <= system.max_degree;
}

/// Its clause shuts out the element too, so one of the cell is reported here.
void CellSearch::learn(const IntVector& element) {
  std::array<int16_t, kSupportBits> entries;
  bool inside = true;
  for (size_t j = 0; j < n_; ++j) {
    entries[j] = stored<int16_t>(element[j]);
    const int16_t least = cell_->corner[j];
    inside = inside && ((cell_->free & bit(j)) != 0 ? entries[j] >= least : entries[j] == least);
  }
  if (known_.insert(entries.data()).second && inside && within_bounds(element)) {
    found_->append(element.data());
  }
}

void CellSearch::learn_ray(Node& node) {
  if (!section_) section_ = programs_.section(cell_->free);
  Tableau section = *section_;
  for_each_column(cell_->free & ~node.cell.free, [&](size_t j) { section.fix(j); });
  node.bounded = !surely_feasible(section);
  if (node.bounded) return;
  section.vertex(solution_);
  make_primitive(solution_);
  learn(solution_);
}

void CellSearch::take_up_clauses(Node& node) const {
  for (; node.seen < known_.size(); ++node.seen) {
    const int16_t* element = known_.rows()[node.seen];
    const int16_t* corner = node.cell.corner.data();
    const Support open = columns_where(n_, [&](size_t j) { return element[j] > corner[j]; });
    if ((open & ~node.cell.free) != 0) continue;
    int32_t excess = 0;
    for (size_t j = 0; j < n_; ++j) excess += std::max(element[j] - corner[j], 0);
    node.clauses.push_back({open, static_cast<uint32_t>(node.seen), excess});
  }
}

/// For a node that is one whole point.
void CellSearch::reach_point(const Node& node) {
  const int32_t denominator = node.tableau.vertex(solution_);
  for (int64_t& entry : solution_) entry /= denominator;
  for (size_t j = 0; j < n_; ++j) solution_[j] += node.cell.corner[j];
  const auto below = [&](const Clause& clause) {
    const int16_t* element = known_.rows()[clause.element];
    return std::equal(element, element + n_, solution_.begin(), std::less_equal<>());
  };
  if (std::ranges::max(solution_) == 0 || std::ranges::any_of(node.clauses, below)) return;
  programs_.reduce(solution_, control_);
  learn(solution_);
}

/// The column that most shortens the short clauses.
size_t CellSearch::choose_column(const Node& node, int32_t least) const {
  constexpr int32_t kMostExcess = 2;
  std::array<uint32_t, kSupportBits> scores;
  std::fill_n(scores.begin(), n_, 0);
  Support candidates = 0;
  for (const Clause& clause : node.clauses) {
    const int32_t more = clause.excess - least;
    if (more > kMostExcess) continue;
    if (more == 0) candidates |= clause.open;
    for_each_column(clause.open, [&](size_t j) { scores[j] += 1U << (2 * (kMostExcess - more)); });
  }
  size_t best = n_;
  for_each_column(candidates, [&](size_t j) {
    if (best == n_ || scores[j] > scores[best]) best = j;
  });
  return best;
}

/// These two are false if nothing is left.
bool CellSearch::pin(Node& node, Support columns) const {
  for_each_column(columns, [&](size_t j) { node.tableau.fix(j); });
  if (!surely_feasible(node.tableau) || !node.tableau.may_be_whole()) return false;
  node.cell.free &= ~columns;
  std::erase_if(node.clauses, [&](const Clause& clause) { return (clause.open & columns) != 0; });
  return true;
}

bool CellSearch::raise(Node& node, size_t column) const {
  node.tableau.raise(column, 1);
  if (!surely_feasible(node.tableau)) return false;
  const int16_t least = node.cell.corner[column] = stored<int16_t>(node.cell.corner[column] + 1);
  for (Clause& clause : node.clauses) {
    if ((clause.open & bit(column)) == 0) continue;
    --clause.excess;
    if (known_.rows()[clause.element][column] == least) clause.open &= ~bit(column);
  }
  return true;
}

void CellSearch::branch(size_t column) {
  if (open_ == nodes_.size()) {
    nodes_.push_back(nodes_.back());
  } else {
    nodes_[open_] = nodes_[open_ - 1];
  }
  const bool stays = pin(nodes_[open_], bit(column));
  if (!raise(nodes_[open_ - 1], column)) {
    std::swap(nodes_[open_ - 1], nodes_[open_]);
    --open_;
  }
  if (stays) ++open_;
}

void CellSearch::expand() {
  Node& node = nodes_[open_ - 1];
  take_up_clauses(node);
  int32_t least = kLargest<int32_t>;
  Support units = 0;
  for (const Clause& clause : node.clauses) {
    least = std::min(least, clause.excess);
    if (clause.excess == 1) units |= clause.open;
  }
  if (least == 0 || (units != 0 && !pin(node, units))) {
    --open_;
  } else if (units != 0) {
    return;
  } else if (node.tableau.dimension() == 0) {
    reach_point(node);
    --open_;
  } else if (node.clauses.empty() && !node.bounded) {
    learn_ray(node);
  } else {
    branch(node.clauses.empty() ? node.tableau.narrow_variable(n_) : choose_column(node, least));
  }
}

std::vector<Cell> CellSearch::run(const Cell& cell, IntMatrix& found, Deadline pause) {
  cell_ = &cell;
  found_ = &found;
  section_.reset();
  known_.clear();
  Node root{.cell = cell, .tableau = programs_.bounded(), .clauses = {}};
  for (size_t j = 0; j < n_; ++j) root.tableau.raise(j, cell.corner[j]);
  if (!pin(root, first_columns(n_) & ~cell.free)) return {};
  if (nodes_.empty()) nodes_.push_back(root);
  nodes_[0] = std::move(root);
  open_ = 1;
  for (size_t count = 1; open_ > 0 && count < kMostCellNodes; ++count) {
    expand();
    if (count % kNodesPerCheck == 0 && control_.check() >= pause) break;
  }
  std::vector<Cell> rest;
  rest.reserve(open_);
  for (size_t i = 0; i < open_; ++i) rest.push_back(nodes_[i].cell);
  return rest;
}

}  // namespace orthofrac
