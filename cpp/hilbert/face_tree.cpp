#include "hilbert/face_tree.hpp"

#include <array>
#include <bit>

namespace orthofrac {
namespace {

constexpr const char* kDescending = "descending through faces";
constexpr size_t kMostMet = 1 << 18;

/// The column that most shortens the short clauses.
size_t choose_column(std::span<const Support> clauses, Support positive) {
  constexpr int kMostExcess = 2;
  int shortest = kSupportBits;
  std::array<uint64_t, kSupportBits> scores{};
  for (const Support clause : clauses) shortest = std::min(shortest, size_of(clause & ~positive));
  Support candidates = 0;
  for (const Support clause : clauses) {
    const int excess = size_of(clause & ~positive) - shortest;
    if (excess > kMostExcess) continue;
    if (excess == 0) candidates |= clause & ~positive;
    const uint64_t weight = uint64_t{1} << (2 * (kMostExcess - excess));
    for_each_column(clause & ~positive, [&](size_t j) { scores[j] += weight; });
  }
  size_t best = 0;
  uint64_t top = 0;
  for_each_column(candidates, [&](size_t j) {
    if (scores[j] <= top) return;
    top = scores[j];
    best = j;
  });
  return best;
}

}  // namespace

FaceTree::FaceTree(const Cone& cone, const Group& group, std::vector<Support> clauses, Run& run)
    : columns_(cone.columns()),
      root_{.clauses = std::move(clauses),
            .tableau = {cone.basis, cone.system.counted, cone.max_degree, run.kernels()},
            .leader = Leader(group)},
      greatest_(group),
      trail_(root_.leader, columns_) {}

void FaceTree::open_root() {
  Node root = root_;
  if (settle(root, 0, 0)) search_.add(std::move(root));
}

/// To the leader, a zero is the value 1 and a positive entry the value 0: zeros come first.
bool FaceTree::break_symmetry(const Node& node, Support zero, Support& positive) const {
  std::array<int32_t, kSupportBits> lower;
  std::array<int32_t, kSupportBits> upper;
  std::fill_n(lower.begin(), columns_, 0);
  std::fill_n(upper.begin(), columns_, 1);
  for_each_column(zero, [&](size_t j) { lower[j] = 1; });
  for_each_column(positive, [&](size_t j) { upper[j] = 0; });
  const Leader::Outcome outcome = node.leader.tighten(lower.data(), upper.data());
  if (outcome == Leader::Outcome::kTightened) {
    for (size_t j = 0; j < columns_; ++j) positive |= upper[j] == 0 ? bit(j) : 0;
  }
  return outcome != Leader::Outcome::kRefuted;
}

/// Adds conditions to a node, and all that follows from them; false if nothing is left.
bool FaceTree::settle(Node& node, Support zero, Support positive) const {
  zero |= node.zero;
  positive |= node.positive;
  for (Support seen = ~positive; seen != positive;) {
    seen = positive;
    for (const Support clause : node.clauses) {
      if ((clause & zero) != 0) continue;
      const Support open = clause & ~positive;
      if (open == 0) return false;
      if ((open & (open - 1)) == 0) zero |= open;
    }
    for_each_column(zero & ~node.zero, [&](size_t j) { node.tableau.fix(j); });
    for_each_column(positive & ~node.positive, [&](size_t j) { node.tableau.raise(j, 1); });
    node.zero = zero;
    node.positive = positive;
    if (!node.tableau.feasible() || !break_symmetry(node, zero, positive)) return false;
  }
  std::erase_if(node.clauses, [zero](Support clause) { return (clause & zero) != 0; });
  return true;
}

/// The columns that are positive at some point of the node.
Support FaceTree::closure(const Node& node) const {
  std::array<uint8_t, kSupportBits> marks{};
  for_each_column(node.zero | node.positive, [&](size_t j) { marks[j] = 1; });
  node.tableau.mark_movable({marks.data(), columns_});
  Support face = 0;
  for (size_t j = 0; j < columns_; ++j) face |= marks[j] != 0 ? bit(j) : 0;
  return face & ~node.zero;
}

void FaceTree::add_face(Support face, Run& run) {
  std::unique_lock lock(mutex_);
  if (met_.size() == kMostMet) met_.clear();
  if (!met_.insert(face).second) return;
  lock.unlock();
  std::array<uint8_t, kSupportBits> zeros{};
  for_each_column(~face, [&](size_t j) { zeros[j] = 1; });
  greatest_.apply(zeros.data(), run);
  lock.lock();
  faces_.insert(columns_where(columns_, [&](size_t j) { return zeros[j] == 0; }));
}

void FaceTree::expand(Node node, std::vector<Task>& stack, Run& run) {
  if (node.clauses.empty()) {
    add_face(closure(node), run);
    return;
  }
  const size_t column = choose_column(node.clauses, node.positive);
  node.leader.branch_on(static_cast<Point>(column));
  Node other = node;
  other.leader.choose(0);
  if (settle(other, 0, bit(column))) stack.emplace_back(std::move(other));
  node.leader.choose(1);
  if (settle(node, bit(column), 0)) stack.emplace_back(std::move(node));
}

void FaceTree::unpack(const std::string& bytes, std::vector<Task>& stack) {
  Reader in(bytes);
  const auto zero = in.get<Support>();
  const auto positive = in.get<Support>();
  Reader::require((zero & positive) == 0 && ((zero | positive) & ~first_columns(columns_)) == 0);
  Node node = root_;
  node.leader = trail_.read(in);
  if (settle(node, zero, positive)) stack.emplace_back(std::move(node));
}

void FaceTree::work(Run& run, Deadline pause) {
  search_.advance(run, pause, kDescending, [&](Task task, std::vector<Task>& stack, size_t) {
    if (auto* node = std::get_if<Node>(&task)) {
      expand(std::move(*node), stack, run);
    } else {
      unpack(std::get<std::string>(task), stack);
    }
  });
}

void FaceTree::write(Writer& out, uint64_t loan) const {
  out.put(loan == kNoLoan ? std::vector(faces_.begin(), faces_.end()) : std::vector<Support>());
  search_.write(out, loan, [&](const Task& task) {
    out.put(packed(task, [](const Node& node, Writer& bytes) {
      bytes.put(node.zero, node.positive);
      node.leader.write(bytes);
    }));
  });
}

void FaceTree::read(Reader& in, uint64_t loan, Run& run) {
  for (const Support face : in.get<std::vector<Support>>()) faces_.insert(face);
  search_.read(in, loan, [&] { return in.get<std::string>(); });
  run.report(kDescending, search_.visited());
}

}  // namespace orthofrac
