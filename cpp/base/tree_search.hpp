#pragma once

#include <iterator>
#include <utility>

#include "base/control.hpp"
#include "base/task_pool.hpp"

namespace orthofrac {

/// A depth-first search on all threads that can be paused. Nodes are self-contained, so any
/// thread can take over any open branch.
template <class Node>
class TreeSearch {
 public:
  using Stack = std::vector<Node>;

  void add(Node root) { pool_.open().push_back(std::move(root)); }
  void clear() { pool_ = {}; }
  uint64_t visited() const { return visited_; }
  /// Whether no node is open or lent.
  bool idle() const { return pool_.size() == 0; }
  size_t lent() const { return pool_.lent(); }

  /// As for a TaskPool. A loan counts the nodes that it visits from zero.
  bool lend(const Loan& loan) { return pool_.lend(loan); }
  template <class Write>
  void write(Writer& out, uint64_t loan, Write write_node) const {
    out.put(loan == kNoLoan ? visited() : 0);
    pool_.write(out, loan, write_node);
  }
  template <class Read>
  void read(Reader& in, uint64_t loan, Read read_node) {
    visited_ = (loan == kNoLoan ? 0 : visited()) + in.get<uint64_t>();
    pool_.read(in, loan, read_node);
  }

  /// Calls `expand(node, stack, worker)`, which pushes the node's children, until no node is open
  /// or it is time to pause. It visits some nodes even if that time has passed.
  template <class Expand>
  void advance(Control& control, Deadline pause, const char* stage, Expand expand) {
    const auto job = [&](size_t worker) {
      Stack stack;
      for (bool first = worker == 0; take(control, first ? Deadline::max() : pause, stack);
           first = false) {
        uint64_t count = 0;
        while (!stack.empty()) {
          Node node = std::move(stack.back());
          stack.pop_back();
          expand(std::move(node), stack, worker);
          if (++count % kCheckEvery == 0 && control.check() >= pause) break;
          if (count % kReportEvery == 0) control.report(stage, visited_ += std::exchange(count, 0));
          if (hungry_.load(std::memory_order_relaxed) && stack.size() > 1) share(stack);
        }
        visited_ += count;
        give_back(stack);
      }
    };
    control.parallel(job);
    control.report(stage, visited_);
  }

 private:
  static constexpr uint64_t kCheckEvery = 8;
  static constexpr uint64_t kReportEvery = 4096;

  bool take(Control& control, Deadline pause, Stack& stack) {
    for (int waits = 0; control.check() < pause; ++waits) {
      {
        const std::scoped_lock lock(mutex_);
        if (Stack& open = pool_.open(); !open.empty()) {
          stack.push_back(std::move(open.back()));
          open.pop_back();
          ++working_;
          return true;
        }
        if (working_ == 0) return false;
        hungry_ = true;
      }
      std::this_thread::yield();
      if (waits > 1000) std::this_thread::sleep_for(std::chrono::microseconds(200));
    }
    return false;
  }

  /// The oldest node is the nearest to the root, and holds the most work.
  void share(Stack& stack) {
    const std::scoped_lock lock(mutex_);
    pool_.open().push_back(std::move(stack.front()));
    stack.erase(stack.begin());
    hungry_ = false;
  }

  void give_back(Stack& stack) {
    const std::scoped_lock lock(mutex_);
    std::ranges::move(stack, std::back_inserter(pool_.open()));
    stack.clear();
    --working_;
  }

  std::mutex mutex_;
  TaskPool<Node> pool_;
  size_t working_ = 0;
  std::atomic<bool> hungry_ = false;
  std::atomic<uint64_t> visited_ = 0;
};

}  // namespace orthofrac
