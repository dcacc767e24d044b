#pragma once

#include <map>
#include <variant>

#include "base/archive.hpp"

namespace orthofrac {

/// Some open tasks that another process works on.
struct Loan {
  uint64_t number;
  size_t ways;  // it takes one in this many of the open tasks,
  size_t most;  // but no more than this
};
/// The number under which saved tasks come back. No loan has it.
inline constexpr uint64_t kNoLoan = 0;

/// A task, or the bytes that it was read as. It is unpacked only by the thread that works on it,
/// so passing tasks on costs little.
template <class Task>
using Packable = std::variant<Task, std::string>;

/// The bytes of a task. `write(task, out)` is called unless it is packed already.
template <class Task, class Write>
std::string packed(const Packable<Task>& task, Write write) {
  if (const auto* bytes = std::get_if<std::string>(&task)) return *bytes;
  return bytes_of(std::get<Task>(task), write);
}

/// The tasks of a stage that are still to be done. Those that are lent stay until their outcome
/// arrives, so a saved pool never lacks any.
template <class Task>
class TaskPool {
 public:
  /// The last are taken first.
  std::vector<Task>& open() { return open_; }
  size_t size() const { return open_.size() + lent(); }
  size_t lent() const {
    size_t count = 0;
    for (const auto& [number, tasks] : loans_) count += tasks.size();
    return count;
  }

  /// Sets a loan's tasks aside; false if none is open.
  bool lend(const Loan& loan) {
    if (open_.empty()) return false;
    std::vector<Task>& lent = loans_[loan.number];
    const size_t count = std::min(loan.most, (open_.size() + loan.ways - 1) / loan.ways);
    size_t kept = open_.size() - 1 - ((count - 1) * loan.ways);
    for (size_t i = kept; i < open_.size(); ++i) {
      if ((open_.size() - 1 - i) % loan.ways == 0) {
        lent.push_back(std::move(open_[i]));
      } else {
        open_[kept++] = std::move(open_[i]);
      }
    }
    open_.erase(open_.begin() + static_cast<std::ptrdiff_t>(kept), open_.end());
    return true;
  }

  /// Calls `write(task)` for the tasks of one loan, or with kNoLoan for all.
  template <class Write>
  void write(Writer& out, uint64_t loan, Write write) const {
    out.put(loan == kNoLoan ? size() : loans_.at(loan).size());
    if (loan == kNoLoan) std::ranges::for_each(open_, write);
    for (const auto& [number, tasks] : loans_) {
      if (loan == kNoLoan || loan == number) std::ranges::for_each(tasks, write);
    }
  }

  /// Opens the tasks that `read()` gives, in place of a loan's or with kNoLoan of all.
  template <class Read>
  void read(Reader& in, uint64_t loan, Read read) {
    if (loan == kNoLoan) *this = {};
    for (size_t left = in.count(); left > 0; --left) open_.push_back(read());
    loans_.erase(loan);
  }

 private:
  std::vector<Task> open_;
  std::map<uint64_t, std::vector<Task>> loans_;
};

}  // namespace orthofrac
