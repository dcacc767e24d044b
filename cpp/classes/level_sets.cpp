#include "classes/level_sets.hpp"

#include <array>
#include <bit>
#include <numeric>
#include <utility>

#include "classes/extension.hpp"

namespace orthofrac {
namespace {

constexpr size_t kMostSets = size_t{1} << 19;
constexpr uint64_t kMostSetNodes = 16 * kMostSets;

uint64_t low_ones(int64_t count) { return count == 64 ? ~uint64_t{0} : (uint64_t{1} << count) - 1; }

/// A level must take `count` of the runs in `runs`.
struct Quota {
  uint64_t runs;
  int count;
};

/// The quotas of the factor after the design's last; with `newest`, only those that the last adds.
std::vector<Quota> quotas_of(const Request& request, const Fraction& design, bool newest) {
  const size_t factor = design.points.columns();
  std::vector<Quota> quotas;
  std::vector<size_t> cells;
  for (const FactorSet& partners : request.partners(factor)) {
    if (newest && (partners.empty() || partners.back() + 1 != factor)) continue;
    const size_t count = cells_of(design, request.levels(), partners, cells);
    const size_t first = quotas.size();
    const auto share = static_cast<int>(request.runs / request.levels()[factor] / count);
    quotas.resize(first + count, {.runs = 0, .count = share});
    int64_t position = 0;
    for (size_t i = 0; i < cells.size(); position += design.copies[i++]) {
      quotas[first + cells[i]].runs |= low_ones(design.copies[i]) << position;
    }
    if (newest) quotas.pop_back();  // the set's size implies it
  }
  return quotas;
}

/// Decides how many copies of each distinct run are in the set, within the room that its quotas
/// leave. The choice of copies comes last, once it is known that the sets are not too many.
class SetSearch {
 public:
  SetSearch(const std::vector<Quota>& quotas, const IntVector& copies, Control& control)
      : copies_(copies), starts_(copies.size()), of_run_(copies.size()), control_(control) {
    std::exclusive_scan(copies.begin(), copies.end(), starts_.begin(), int64_t{0});
    for (const Quota& quota : quotas) {
      for (size_t i = 0; i < copies.size(); ++i) {
        if (((quota.runs >> starts_[i]) & 1) != 0) of_run_[i].push_back(room_.size());
      }
      room_.push_back({.inside = quota.count, .outside = std::popcount(quota.runs) - quota.count});
    }
  }

  /// False if it gave up. `ways` is the number of choices of copies so far.
  bool decide(size_t i, uint64_t set, double ways) {
    if (i == of_run_.size()) {
      patterns_.push_back(set);
      return (total_ += ways) <= kMostSets;
    }
    if (++nodes_ % 65536 == 0) {
      control_.check();
      if (nodes_ > kMostSetNodes) return false;
    }
    const auto copies = static_cast<int>(copies_[i]);
    int least = 0;
    int most = copies;
    for (const size_t quota : of_run_[i]) {
      least = std::max(least, copies - room_[quota].outside);
      most = std::min(most, room_[quota].inside);
    }
    for (int taken = 0; taken <= most; ++taken, ways *= (copies - taken + 1.0) / taken) {
      if (taken < least) continue;
      use(i, taken, copies - taken);
      if (!decide(i + 1, set | (low_ones(taken) << starts_[i]), ways)) return false;
      use(i, -taken, taken - copies);
    }
    return true;
  }

  int64_t work() const { return static_cast<int64_t>(nodes_ * 4 * (4 + of_run_[0].size())); }

  std::vector<uint64_t> sets() && {
    for (size_t i = 0; i < copies_.size(); ++i) {
      const uint64_t all = low_ones(copies_[i]);
      for (size_t k = patterns_.size(); copies_[i] > 1 && k-- > 0;) {
        const uint64_t others = patterns_[k] & ~(all << starts_[i]);
        for (uint64_t pick = (patterns_[k] >> starts_[i]) & all; pick != 0;) {
          // The next larger word with as many bits (Gosper).
          const uint64_t carried = pick + (pick & -pick);
          if (carried == 0 || carried > all) break;
          pick = carried | ((carried ^ pick) >> 2 >> std::countr_zero(pick));
          patterns_.push_back(others | (pick << starts_[i]));
        }
      }
    }
    return std::move(patterns_);
  }

 private:
  struct Room {
    int inside;
    int outside;
  };

  void use(size_t i, int inside, int outside) {
    for (const size_t quota : of_run_[i]) {
      room_[quota].inside -= inside;
      room_[quota].outside -= outside;
    }
  }

  const IntVector& copies_;
  IntVector starts_;
  std::vector<std::vector<size_t>> of_run_;
  std::vector<Room> room_;
  Control& control_;
  std::vector<uint64_t> patterns_;
  double total_ = 0;
  uint64_t nodes_ = 0;
};

/// Covers the runs with disjoint sets. Levels appear in order, and rise along the copies of a run.
class Partitioner {
 public:
  Partitioner(const Fraction& design, size_t levels, LevelSets::Part& part, Control& control,
              int64_t& work, const std::function<void(const int32_t*)>& visit)
      : chosen_(levels),
        pools_(levels),
        solution_(design.copies.size() * levels),
        part_(part),
        control_(control),
        work_(work),
        visit_(visit) {
    for (size_t i = 0; i < design.copies.size(); ++i) {
      repeats_ |= (low_ones(design.copies[i]) - 1) << distinct_.size();
      distinct_.insert(distinct_.end(), design.copies[i], i * levels);
    }
  }

  /// False if the work ran out.
  bool cover(size_t level, uint64_t covered, std::span<const uint64_t> pool) {
    const uint64_t first = ~covered & (covered + 1);
    const size_t end = level == 0 ? part_.end : pool.size();
    for (size_t i = std::exchange(part_.next[level], 0); i < end; ++i) {
      const uint64_t set = pool[i];
      const uint64_t now = covered | set;
      if ((set & first) == 0 || (((now & repeats_) >> 1) & ~now) != 0) continue;
      if (++steps_ % 256 == 0) control_.check();
      work_ -= level + 2 == chosen_.size() ? 200 : 2 * static_cast<int64_t>(pool.size());
      chosen_[level] = set;
      bool whole = true;
      if (level + 2 == chosen_.size()) {
        chosen_.back() = low_ones(static_cast<int64_t>(distinct_.size())) & ~now;
        finish();
      } else {
        whole = cover(level + 1, now, disjoint(pool, set, pools_[level]));
      }
      if (whole && work_ >= 0) continue;
      part_.next[level] = whole ? i + 1 : i;
      return false;
    }
    return true;
  }

 private:
  static std::span<const uint64_t> disjoint(std::span<const uint64_t> pool, uint64_t set,
                                            std::vector<uint64_t>& rest) {
    rest.resize(pool.size());
    size_t kept = 0;
    for (const uint64_t other : pool) {
      rest[kept] = other;
      kept += static_cast<size_t>((other & set) == 0);
    }
    return {rest.data(), kept};
  }

  void finish() {
    std::ranges::fill(solution_, 0);
    for (size_t level = 0; level < chosen_.size(); ++level) {
      for (uint64_t rest = chosen_[level]; rest != 0; rest &= rest - 1) {
        ++solution_[distinct_[std::countr_zero(rest)] + level];
      }
    }
    visit_(solution_.data());
  }

  std::vector<size_t> distinct_;  // each run's first variable
  uint64_t repeats_ = 0;          // the runs that repeat the one before
  std::vector<uint64_t> chosen_;
  std::vector<std::vector<uint64_t>> pools_;
  std::vector<int32_t> solution_;
  LevelSets::Part& part_;
  Control& control_;
  int64_t& work_;
  const std::function<void(const int32_t*)>& visit_;
  uint64_t steps_ = 0;
};

}  // namespace

std::shared_ptr<const LevelSets> LevelSets::search(const Request& request, const Fraction& design,
                                                   Control& control, int64_t& work) {
  const auto levels = static_cast<size_t>(request.levels()[design.points.columns()]);
  SetSearch search(quotas_of(request, design, false), design.copies, control);
  const bool whole = search.decide(0, 0, 1);
  work -= search.work();
  if (!whole) return nullptr;
  std::vector<uint64_t> sets = std::move(search).sets();
  if (levels == 2) sets.resize(control.kernels().keep_overlapping(sets, 1, 1));
  return std::make_shared<LevelSets>(levels, std::move(sets));
}

std::shared_ptr<const LevelSets> LevelSets::narrowed(const Request& request, const Fraction& design,
                                                     const Kernels& kernels) const {
  std::vector<uint64_t> sets = sets_;
  for (const Quota& quota : quotas_of(request, design, true)) {
    sets.resize(kernels.keep_overlapping(sets, quota.runs, quota.count));
  }
  sets.shrink_to_fit();
  return std::make_shared<LevelSets>(levels_, std::move(sets));
}

bool LevelSets::cover(int64_t runs, int64_t factors) const {
  if (levels_ == 2 || factors > 64) return std::ssize(sets_) >= factors;
  std::array<uint64_t, 65> covered{low_ones(runs)};  // the runs in at least so many sets
  for (const uint64_t set : sets_) {
    for (int64_t times = factors; times > 0; --times) covered[times] |= covered[times - 1] & set;
    if (covered[factors] == covered[0]) return true;
  }
  return false;
}

bool LevelSets::for_each_factor(const Fraction& design, Part& part, Control& control, int64_t& work,
                                const std::function<void(const int32_t*)>& visit) const {
  return Partitioner(design, levels_, part, control, work, visit).cover(0, 0, sets_);
}

}  // namespace orthofrac
