#include "factorial/margin_squares.hpp"

#include <array>
#include <cstring>
#include <numeric>
#include <utility>

#include "base/integers.hpp"

namespace orthofrac {
namespace {

/// Up to so many levels a factor, on average, adding rows of bytes beats counting one by one.
constexpr size_t kMostMarkedLevels = 12;
constexpr size_t kFewestMarkedRuns = 8;
constexpr size_t kRunsInAByte = 255;
constexpr size_t kLanes = 32;
using Half = uint8_t __attribute__((vector_size(kLanes / 2)));

/// The runs, with a slot for each level of each factor.
struct SlottedRuns {
  SlottedRuns(const IntMatrix& runs, const IntVector& levels, const Control& control)
      : slots(levels.size(), runs.rows()), starts(levels.size() + 1) {
    std::partial_sum(levels.begin(), levels.end(), starts.begin() + 1);
    const size_t width = (starts.back() + kLanes - 1) / kLanes * kLanes;
    control.require_memory(32.0 * static_cast<double>(width), "a table of counts",
                           "use fewer levels");
    const bool marked = width <= (kMostMarkedLevels * levels.size()) + kLanes &&
                        control.has_memory(static_cast<double>(width * runs.rows()));
    if (marked) marks = {runs.rows(), width};
    for (size_t i = 0; i < runs.rows(); ++i) {
      for (size_t j = 0; j < levels.size(); ++j) {
        slots[j][i] = stored<int32_t>(static_cast<int64_t>(starts[j]) + runs[i][j]);
        if (marked) marks[i][slots[j][i]] = 1;
      }
    }
  }

  Matrix<int32_t> slots;  // a row for each factor
  Matrix<uint8_t> marks;  // 1 in a run's slots; no rows if there are too many slots
  std::vector<size_t> starts;
};

/// Goes through the sets of factors. On the way down it keeps the runs in groups that agree on the
/// set, and lets go of those that are alone.
class SetWalk {
 public:
  /// Takes a set, and for each later factor the ordered pairs of runs that agree on both. It
  /// returns whether to go on.
  using Visit = std::function<bool(std::span<const size_t>, const IntVector&, size_t worker)>;

  /// Visits the sets of at least `shortest` factors, and fewer than `longest`.
  static void run(const SlottedRuns& runs, size_t shortest, size_t longest, const Visit& visit,
                  Control& control) {
    std::atomic<bool> going = true;
    const auto walk = [&](size_t worker) {
      return SetWalk(runs, shortest, longest, visit, going, worker, control);
    };
    if (shortest == 0) walk(0).count();
    const size_t factors = runs.slots.rows();
    control.for_each(longest > 1 ? factors - 1 : 0, [&](size_t first, size_t worker) {
      control.report("comparing margins", first, factors);
      if (going) walk(worker).descend(first);
    });
  }

 private:
  struct Groups {
    std::vector<uint32_t> members;
    std::vector<uint32_t> ends;
  };

  SetWalk(const SlottedRuns& runs, size_t shortest, size_t longest, const Visit& visit,
          std::atomic<bool>& going, size_t worker, Control& control)
      : runs_(runs),
        shortest_(shortest),
        visit_(visit),
        going_(going),
        worker_(worker),
        control_(control),
        groups_(longest),
        counts_(runs.starts.back() + kLanes) {
    groups_[0].members.resize(runs.slots.columns());
    std::iota(groups_[0].members.begin(), groups_[0].members.end(), 0);
    groups_[0].ends = {static_cast<uint32_t>(runs.slots.columns())};
  }

  template <class Use>
  void for_each_group(Use use) const {
    const auto& [members, ends] = groups_[set_.size()];
    for (size_t g = 0, begin = 0; g < ends.size(); begin = ends[g++]) {
      use(std::span(members).subspan(begin, ends[g] - begin));
    }
  }

  void descend(size_t factor) {
    control_.check();
    split(factor);
    set_.push_back(factor);
    if (set_.size() >= shortest_) count();
    if (set_.size() + 1 < groups_.size()) {
      const size_t lacking = std::max(shortest_, set_.size() + 1) - set_.size();
      for (size_t next = factor + 1; next + lacking < runs_.slots.rows() && going_; ++next) {
        descend(next);
      }
    }
    set_.pop_back();
  }

  /// A counting sort of each group, which touches only the levels that occur in it.
  void split(size_t factor) {
    auto& [members, ends] = groups_[set_.size() + 1];
    members.resize(groups_[set_.size()].members.size());
    ends.clear();
    uint32_t used = 0;
    for_each_group([&](std::span<const uint32_t> group) {
      if (runs_.starts[factor + 1] - runs_.starts[factor] == 2) {
        split_in_two(group, factor, used);
        return;
      }
      touched_.clear();
      for (const uint32_t i : group) {
        if (counts_[runs_.slots[factor][i]]++ == 0) touched_.push_back(runs_.slots[factor][i]);
      }
      for (const int32_t slot : touched_) {
        if (counts_[slot] > 1) ends.push_back(used += counts_[slot]);
        counts_[slot] = counts_[slot] > 1 ? used : 0;
      }
      for (const uint32_t i : group) {
        if (uint32_t& end = counts_[runs_.slots[factor][i]]; end > 0) members[--end] = i;
      }
      for (const int32_t slot : touched_) counts_[slot] = 0;
    });
    members.resize(used);
  }

  /// In one pass, from both ends of the group's place. A run that is alone goes at the next split.
  void split_in_two(std::span<const uint32_t> group, size_t factor, uint32_t& used) {
    auto& [members, ends] = groups_[set_.size() + 1];
    const int32_t* slots = runs_.slots[factor];
    const auto first = static_cast<int32_t>(runs_.starts[factor]);
    uint32_t low = used;
    uint32_t high = used + group.size();
    for (const uint32_t i : group) {
      const auto second = static_cast<uint32_t>(slots[i] - first);
      members[low] = members[high - 1] = i;
      low += 1 - second;
      high -= second;
    }
    if (group.size() < 2) return;
    if (low > used) ends.push_back(low);
    used += group.size();
    if (low < used) ends.push_back(used);
  }

  void count() {
    const size_t first = set_.empty() ? 0 : set_.back() + 1;
    const size_t alone = runs_.slots.columns() - groups_[set_.size()].members.size();
    squares_.assign(runs_.slots.rows(), static_cast<int64_t>(alone));
    for_each_group([&](std::span<const uint32_t> group) {
      if (group.size() >= kFewestMarkedRuns && runs_.marks.rows() > 0) {
        add_by_marks(group, first);
      } else {
        add_by_slots(group, first);
      }
    });
    if (!visit_(set_, squares_, worker_)) going_ = false;
  }

  void add_by_slots(std::span<const uint32_t> group, size_t first) {
    for (size_t j = first; j < runs_.slots.rows(); ++j) {
      const int32_t* slots = runs_.slots[j];
      for (const uint32_t i : group) ++counts_[slots[i]];
      for (const uint32_t i : group) take_square(j, slots[i]);
    }
  }

  void add_by_marks(std::span<const uint32_t> group, size_t first) {
    const size_t begin = runs_.starts[first] / kLanes * kLanes;
    for (size_t done = 0; done < group.size(); done += kRunsInAByte) {
      const auto some = group.subspan(done, std::min(kRunsInAByte, group.size() - done));
      for (size_t slot = begin; slot < runs_.marks.columns(); slot += kLanes) {
        std::array<Half, 2> sums{};
        for (const uint32_t i : some) {
          std::array<Half, 2> marks;
          std::memcpy(marks.data(), runs_.marks[i] + slot, kLanes);
          sums = {sums[0] + marks[0], sums[1] + marks[1]};
        }
        std::array<uint8_t, kLanes> bytes;
        std::memcpy(bytes.data(), sums.data(), kLanes);
        for (size_t lane = 0; lane < kLanes; ++lane) counts_[slot + lane] += bytes[lane];
      }
    }
    std::fill(&counts_[begin], &counts_[runs_.starts[first]], 0);
    for (size_t j = first; j < runs_.slots.rows(); ++j) {
      for (size_t slot = runs_.starts[j]; slot < runs_.starts[j + 1]; ++slot) take_square(j, slot);
    }
  }

  void take_square(size_t factor, size_t slot) {
    const int64_t count = std::exchange(counts_[slot], 0);
    squares_[factor] += count * count;
  }

  const SlottedRuns& runs_;
  size_t shortest_;
  const Visit& visit_;
  std::atomic<bool>& going_;
  size_t worker_;
  Control& control_;
  std::vector<size_t> set_;
  std::vector<Groups> groups_;    // for each leading part of the set
  std::vector<uint32_t> counts_;  // by slot; zero between two groups
  std::vector<int32_t> touched_;
  IntVector squares_;
};

}  // namespace

std::vector<BigInt> margin_squares(const IntMatrix& runs, const IntVector& levels, size_t longest,
                                   Control& control) {
  Matrix<BigInt> sums(control.threads(), longest);
  const auto add = [&](std::span<const size_t> set, const IntVector& squares, size_t worker) {
    BigInt sum = 0;
    for (size_t j = set.empty() ? 0 : set.back() + 1; j < levels.size(); ++j) {
      sum += BigInt(levels[j]) * squares[j];
    }
    for (const size_t j : set) sum = sum * levels[j];
    sums[worker][set.size()] += sum;
    return true;
  };
  SetWalk::run({runs, levels, control}, 0, longest, add, control);
  std::vector<BigInt> totals(longest);
  for (size_t e = 0; e < sums.entries().size(); ++e) totals[e % longest] += sums.entries()[e];
  return totals;
}

double worst_confounding(const IntMatrix& runs, const IntVector& levels, size_t length,
                         Control& control) {
  const double pairs = static_cast<double>(runs.rows()) * static_cast<double>(runs.rows());
  std::vector<double> worst(control.threads());
  const auto judge = [&](std::span<const size_t> set, const IntVector& squares, size_t worker) {
    double cells = 1;
    int64_t fewest = kUnbounded;
    for (const size_t j : set) {
      cells *= static_cast<double>(levels[j]);
      fewest = std::min(fewest, levels[j]);
    }
    for (size_t j = set.empty() ? 0 : set.back() + 1; j < levels.size(); ++j) {
      const double sum = cells * static_cast<double>(levels[j]) * static_cast<double>(squares[j]);
      const auto freedom = static_cast<double>(std::min(fewest, levels[j]) - 1);
      worst[worker] = std::max(worst[worker], (sum - pairs) / (pairs * freedom));
    }
    return worst[worker] < 1;  // nothing is worse than full confounding
  };
  SetWalk::run({runs, levels, control}, length - 1, length, judge, control);
  return std::ranges::max(worst);
}

}  // namespace orthofrac
