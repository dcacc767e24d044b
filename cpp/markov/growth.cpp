#include "markov/growth.hpp"

#include <numeric>
#include <utility>

#include "base/integers.hpp"
#include "base/support.hpp"
#include "fiber/bounded_search.hpp"

namespace orthofrac {
namespace {

/// The partial group elements that a node tries. Trying fewer prunes less, and loses nothing.
constexpr int kImageEffort = 1000;
constexpr int64_t kStepsBelowANode = 300;
/// From this count of a literal on, a node grows its support if it has to, however wide the row.
constexpr int kRunawayCount = 3;
constexpr uint64_t kEvenBits = 0x5555555555555555;

uint64_t other_side(uint64_t literals) {
  return ((literals & kEvenBits) << 1) | ((literals >> 1) & kEvenBits);
}
bool has_literal(const uint64_t* set, size_t literal) {
  return ((set[literal / 64] >> (literal % 64)) & 1) != 0;
}

}  // namespace

Grower::Grower(const GrowthRules& rules, const ClosureIndex& index, int degree, int64_t most,
               const Kernels& kernels)
    : rules_(rules),
      index_(index),
      degree_(degree),
      most_(most),
      program_(rules.independent, kernels),
      frames_((2 * degree) + 3),
      counts_(rules.literals),
      support_(rules.words),
      defects_(rules.rows.rows()),
      factors_(frames_.size()),
      marked_(rules.literals) {
  Frame& root = frames_[0];
  root.link = rules.on_literals.root();
  root.open.resize(rules.words);
  root.reached.resize(rules.words);
  for (size_t l = 0; l < rules.literals; ++l) {
    if (rules.absent[l / 2] == 0) root.open[l / 64] |= literal_bit(l);
  }
  propagate(root);
  list_children(root, root.open.data());
}

Grower::Outcome Grower::visit(const Path& path) {
  size_t shared = 0;
  while (shared < std::min(depth_, path.size()) && frames_[shared + 1].child == path[shared]) {
    ++shared;
  }
  while (depth_ > shared) pop();
  while (depth_ < path.size()) {
    if (frames_[depth_].outcome != Outcome::kOpen || path[depth_] >= children()) throw Damaged();
    push(path[depth_]);
  }
  return frames_[depth_].outcome;
}

void Grower::count_in(Point literal, int step) {
  counts_[literal] += step;
  support_[literal / 64] &= ~literal_bit(literal);
  if (counts_[literal] > 0) support_[literal / 64] |= literal_bit(literal);
  for (const auto [row, coefficient] : rules_.terms[literal]) defects_[row] += step * coefficient;
}

void Grower::pop() {
  const Point literal = frames_[depth_--].literal;
  count_in(literal, -1);
  sides_[literal % 2].pop_back();
  depths_[literal % 2].pop_back();
}

void Grower::push(uint16_t child) {
  const Frame& parent = frames_[depth_];
  Frame& frame = frames_[++depth_];
  frame.child = child;
  frame.literal = parent.children[child];
  frame.link = parent.link;
  frame.transversal = nullptr;
  frame.open = parent.open;
  frame.reached = parent.reached;
  frame.earlier.clear();
  const auto finish = [&](Point literal) {
    frame.earlier.push_back({literal, static_cast<uint8_t>(counts_[literal] + 1)});
    frame.open[literal / 64] &= ~literal_bit(literal);
  };
  const auto elders = std::span(parent.children).first(child);
  if (elders.empty() || parent.link->group.trivial()) {
    std::ranges::for_each(elders, finish);
  } else {
    const std::vector<Point>& roots = parent.link->roots;
    for (const Point elder : elders) marked_[roots[elder]] = 1;
    for (size_t l = 0; l < roots.size(); ++l) {
      if (marked_[roots[l]] != 0) finish(l);
    }
    for (const Point elder : elders) marked_[roots[elder]] = 0;
  }
  frame.offered = frame.open;
  count_in(frame.literal, 1);
  frame.count = counts_[frame.literal];
  if (frame.count == most_) frame.open[frame.literal / 64] &= ~literal_bit(frame.literal);
  sides_[frame.literal % 2].push_back(frame.literal / 2);
  depths_[frame.literal % 2].push_back(depth_);
  frame.outcome = judge(frame);
}

Grower::Outcome Grower::judge(Frame& frame) {
  if (!close_sides(frame) || !propagate(frame)) return Outcome::kDead;
  if (least_degree() > degree_) return Outcome::kCut;
  effort_ = kImageEffort;
  settled_ = frame.open;
  if (!bar_images(1, 0) || (frame.open != settled_ && !propagate(frame))) return Outcome::kDead;
  if (std::ranges::all_of(defects_, [](int32_t d) { return d == 0; })) return Outcome::kLeaf;
  stabilise(frame);
  return choose_row(frame) ? Outcome::kOpen : Outcome::kDead;
}

/// False if the fibers of the two sides meet, or if a known move turns the end of the side into a
/// literal that was not on offer where that end began.
bool Grower::close_sides(Frame& frame) {
  const size_t side = frame.literal % 2;
  const auto reach = [&](size_t point, size_t start) {
    const size_t literal = (2 * point) + side;
    frame.reached[literal / 64] |= literal_bit(literal);
    return has_literal(frames_[depths_[side][start]].offered.data(), literal);
  };
  frame.reached[frame.literal / 64] |= literal_bit(frame.literal);
  if (!index_.close(sides_[side], scratch_, reach)) return false;
  for (size_t w = 0; w < rules_.words; ++w) {
    if ((frame.reached[w] & other_side(frame.reached[w])) != 0) return false;
    frame.open[w] &= ~other_side(frame.reached[w]);
  }
  return true;
}

void Grower::stabilise(Frame& frame) const {
  if (!frame.link->group.moves(frame.literal)) return;
  frame.link = rules_.on_literals.after(*frame.link, frame.literal);
  frame.transversal = &frame.link->transversal;
}

/// Goes through the group elements that take the path before `level` into the node, and closes the
/// literals that would complete the image of a finished branch. False if one is complete.
bool Grower::bar_images(size_t level, size_t factors) {
  const auto image = [&](Point literal) {
    for (size_t f = factors; f-- > 0;) literal = factors_[f][literal];
    return literal;
  };
  uint64_t* open = frames_[depth_].open.data();
  for (; level <= depth_; ++level) {
    const Frame& step = frames_[level];
    for (const auto [literal, count] : step.earlier) {
      const Point own = image(literal);
      if (counts_[own] >= count) return false;
      if (counts_[own] + 1 == count) open[own / 64] &= ~literal_bit(own);
    }
    for (size_t i = 1; step.transversal != nullptr && i < step.transversal->orbit.size(); ++i) {
      if (effort_ <= 0 || counts_[image(step.transversal->orbit[i])] < step.count) continue;
      --effort_;
      factors_[factors] = step.transversal->elements[i];
      if (!bar_images(level + 1, factors + 1)) return false;
    }
    if (counts_[image(step.literal)] < step.count) break;
  }
  return true;
}

/// Closes the literals that would upset a row for good. False if a row cannot be mended.
bool Grower::propagate(Frame& frame) const {
  const size_t words = rules_.words;
  uint64_t* open = frame.open.data();
  for (bool changed = true; changed;) {
    changed = false;
    for (size_t r = 0; r < defects_.size(); ++r) {
      const uint64_t* raising = rules_.menders[2 * r];
      const uint64_t* lowering = raising + words;
      uint64_t up = 0;
      uint64_t down = 0;
      for (size_t w = 0; w < words; ++w) {
        up |= raising[w] & open[w];
        down |= lowering[w] & open[w];
      }
      if (up != 0 && down != 0) continue;
      if ((defects_[r] > 0 && down == 0) || (defects_[r] < 0 && up == 0)) return false;
      if (defects_[r] != 0 || (up | down) == 0) continue;
      for (size_t w = 0; w < words; ++w) open[w] &= ~(raising[w] | lowering[w]);
      changed = true;
    }
  }
  return true;
}

int Grower::least_degree() const {
  std::array<int, 2> lacking{};
  for (const std::vector<uint32_t>& family : rules_.families) {
    std::array<int, 2> own{};
    for (const uint32_t row : family) {
      own[0] += std::max(-defects_[row], 0);
      own[1] += std::max(defects_[row], 0);
    }
    lacking = {std::max(lacking[0], own[0]), std::max(lacking[1], own[1])};
  }
  return static_cast<int>(std::max(sides_[0].size() + lacking[0], sides_[1].size() + lacking[1]));
}

/// The literals that would bring a row nearer to balance.
const uint64_t* Grower::menders_of(size_t row) const {
  return rules_.menders[(2 * row) + (defects_[row] > 0 ? 1 : 0)];
}

/// Prefers a row that makes the support grow, or else entries could rise for ever; and then the
/// fewest children. False if the node is dead.
bool Grower::choose_row(Frame& frame) {
  const int highest = std::ranges::max(counts_);
  size_t best = 0;
  std::pair<bool, int> least{true, INT32_MAX};
  for (size_t r = 0; r < defects_.size() && least > std::pair(false, 1); ++r) {
    if (defects_[r] == 0) continue;
    const uint64_t* menders = menders_of(r);
    std::pair<bool, int> cost{false, 0};
    for (size_t w = 0; w < rules_.words; ++w) {
      const uint64_t open = menders[w] & frame.open[w];
      cost.first |= (open & support_[w]) != 0;
      cost.second += size_of(open);
    }
    if (cost < least) std::tie(best, least) = std::pair(r, cost);
  }
  list_children(frame, menders_of(best));
  if (!least.first || highest < 2) return true;
  if (!choose_combination(frame, highest >= kRunawayCount ? INT32_MAX : 2 * least.second)) {
    if (highest >= 2 * kRunawayCount) {  // the rows with few children may leave the rest behind
      const auto furthest = std::ranges::max_element(defects_, {}, magnitude<int32_t>);
      list_children(frame, menders_of(furthest - defects_.begin()));
    }
    return !lies_above_a_vector();
  }
  return !frame.children.empty() && (program_.were_independent() || !lies_above_a_vector());
}

/// Whether the support alone cannot balance the node. Then some combinations of rows need a new
/// point, and one with few enough children takes the place of the row.
bool Grower::choose_combination(Frame& frame, int fewer_than) {
  std::vector<int> move(rules_.literals / 2);
  std::vector<size_t> rising;
  for (size_t p = 0; p < move.size(); ++p) {
    move[p] = counts_[2 * p] - counts_[(2 * p) + 1];
    if (move[p] != 0 && has_literal(frame.open.data(), (2 * p) + (move[p] < 0 ? 1 : 0))) {
      rising.push_back(p);
    }
  }
  if (!program_.refutes(move, rising)) return false;
  std::vector<uint64_t> menders;
  std::vector<uint64_t> best;
  program_.for_each_row([&](std::span<const int64_t> row) {
    menders.assign(rules_.words, 0);
    int count = 0;
    for (size_t p = 0; p < row.size(); ++p) {
      const size_t literal = (2 * p) + (row[p] < 0 ? 1 : 0);
      if (row[p] == 0 || !has_literal(frame.open.data(), literal)) continue;
      menders[literal / 64] |= literal_bit(literal);
      ++count;
    }
    if (count >= fewer_than) return;
    fewer_than = count;
    best = menders;
  });
  if (!best.empty()) list_children(frame, best.data());
  return true;
}

/// By a brief search, which may miss it.
bool Grower::lies_above_a_vector() const {
  std::vector<Propagator::Equation> equations(defects_.size());
  std::vector<int32_t> most;
  for (size_t l = 0; l < rules_.literals; ++l) {
    if (counts_[l] == 0) continue;
    for (const auto [row, coefficient] : rules_.terms[l]) {
      equations[row].entries.push_back({static_cast<int32_t>(most.size()), coefficient});
    }
    most.push_back(counts_[l]);
  }
  Box box(most.size());
  std::ranges::copy(most, box.upper());
  const auto is_zero = [&](const int32_t* x) { return *std::max_element(x, x + most.size()) == 0; };
  int64_t steps = kStepsBelowANode;
  return bounded_search(std::move(box), {std::move(equations), most.size()}, steps, is_zero) ==
         Searched::kStopped;
}

/// One literal of each orbit. Those that leave the rows nearest to balance come first, since the
/// younger ones are pruned by the elder.
void Grower::list_children(Frame& frame, const uint64_t* candidates) {
  ranked_.clear();
  for (size_t w = 0; w < rules_.words; ++w) {
    for (uint64_t bits = candidates[w] & frame.open[w]; bits != 0; bits &= bits - 1) {
      const auto literal = static_cast<Point>((64 * w) + std::countr_zero(bits));
      int64_t squares = 0;
      for (const auto [row, coefficient] : rules_.terms[literal]) {
        squares += int64_t{coefficient} * ((2 * defects_[row]) + coefficient);
      }
      ranked_.emplace_back(squares, literal);
    }
  }
  std::ranges::sort(ranked_);
  const std::vector<Point>& roots = frame.link->roots;
  frame.children.clear();
  for (const auto& [squares, literal] : ranked_) {
    if (std::exchange(marked_[roots[literal]], 1) == 0) frame.children.push_back(literal);
  }
  for (const Point literal : frame.children) marked_[roots[literal]] = 0;
}

}  // namespace orthofrac
