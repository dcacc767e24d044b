#pragma once

#include <atomic>
#include <chrono>
#include <condition_variable>
#include <exception>
#include <functional>
#include <limits>
#include <mutex>
#include <string>
#include <thread>

#include "base/kernels.hpp"
#include "base/platform.hpp"

namespace orthofrac {

using Clock = std::chrono::steady_clock;
using Deadline = Clock::time_point;

inline constexpr double kForever = std::numeric_limits<double>::infinity();

Deadline after(double seconds);
inline double seconds_since(Deadline start) {
  return std::chrono::duration<double>(Clock::now() - start).count();
}

struct Progress {
  const char* stage = "preparing";
  uint64_t done = 0;
  uint64_t total = 0;  // 0 where it is not known
};

struct ControlOptions {
  double time_limit = kForever;  // seconds
  /// Why memory has run out, if it has. The call is then stopped from the start.
  std::string shortage;
  size_t threads = 1;
  double memory = 4e9;  // bytes that one table may take
  const Kernels* kernels = &best_kernels();
  /// Called a few times a second, on the thread that made the Control. It cancels by throwing,
  /// but should let a call that is `gathering` a partial result go on, whatever the memory.
  std::function<void(const Progress&, bool gathering)> heartbeat;
  /// Told why, on any thread, before OutOfMemory is thrown.
  std::function<void(const std::string&)> refused;
};

/// What every long computation shares: its limits, its threads and its progress.
class Control {
 public:
  explicit Control(ControlOptions options = {});
  Control(const Control&) = delete;
  Control& operator=(const Control&) = delete;
  Control(Control&&) = delete;
  Control& operator=(Control&&) = delete;
  ~Control();

  /// The threads that a parallel section started now would have.
  size_t threads() const { return inside_ ? 1 : options_.threads; }
  const Kernels& kernels() const { return *options_.kernels; }

  /// Throws if the computation is to stop; otherwise returns the time. Any thread may call it.
  Deadline check();
  /// Replaces the time limit, so that a computation that ran out can gather what it has.
  void grant(double seconds);
  /// For handing over a result: allows some seconds past the time limit, or past now if that is
  /// later.
  void grant_overtime(double seconds);

  /// Whether `compute()` ends within some seconds, and a second before the time limit. If not, it
  /// is unwound, and the computation may go on.
  bool attempt(double seconds, const std::function<void()>& compute);

  /// Throws OutOfMemory if `bytes` is past the limit. `what` names the table, `advice` the remedy.
  void require_memory(double bytes, const char* what, const char* advice) const;
  bool has_memory(double bytes) const { return bytes <= options_.memory; }

  void report(const char* stage, uint64_t done, uint64_t total = 0);
  Progress progress() const;

  /// Runs `job(worker)` on the calling thread, as worker 0, and on each other thread that becomes
  /// free before that call returns. The jobs must therefore draw their work from a common pool.
  /// The first exception stops them all, and is rethrown. A nested call keeps to its own thread.
  void parallel(const std::function<void(size_t)>& job);

  /// Runs `task(i, worker)` for every i below `count`.
  void for_each(size_t count, const std::function<void(size_t, size_t)>& task);

  /// The same in stretches of `step`, as `task(begin, end, worker)`.
  template <class Task>
  void for_each_range(size_t count, size_t step, Task task) {
    for_each((count + step - 1) / step, [&](size_t i, size_t worker) {
      task(i * step, std::min(count, (i + 1) * step), worker);
    });
  }

 private:
  void worker_loop(size_t worker);
  void guarded(const std::function<void()>& action);

  ControlOptions options_;
  Deadline deadline_;
  Deadline next_heartbeat_;
  std::thread::id owner_ = std::this_thread::get_id();

  mutable std::mutex mutex_;
  std::condition_variable changed_;
  Progress progress_;
  std::vector<std::unique_ptr<platform::Thread>> workers_;
  const std::function<void(size_t)>* job_ = nullptr;
  std::atomic<uint64_t> round_ = 0;
  std::atomic<size_t> busy_ = 0;
  std::atomic<bool> failed_ = false;
  std::exception_ptr failure_;
  bool inside_ = false;  // a parallel section
  bool gathering_ = false;
  bool closing_ = false;
};

}  // namespace orthofrac
