#include "base/control.hpp"

#include <sstream>
#include <system_error>
#include <utility>

#include "base/errors.hpp"
#include "base/threads.hpp"

namespace orthofrac {
namespace {

using namespace std::chrono_literals;

constexpr auto kHeartbeat = 50ms;

/// Unwinds a worker after another one has failed.
struct Abandoned : std::exception {};

/// Waking a sleeping thread takes longer than many parallel sections, so wait awake at first.
template <class Done>
void spin_until(Done done) {
  const Deadline until = Clock::now() + 300us;
  while (!done() && Clock::now() < until) std::this_thread::yield();
}

}  // namespace

Deadline after(double seconds) {
  if (seconds > 1e9) return Deadline::max();
  return Clock::now() +
         std::chrono::duration_cast<Clock::duration>(std::chrono::duration<double>(seconds));
}

Control::Control(ControlOptions options)
    : options_(std::move(options)),
      deadline_(after(options_.time_limit)),
      next_heartbeat_(Clock::now() + kHeartbeat) {
  prepare_to_throw();
}

Control::~Control() {
  {
    const std::scoped_lock lock(mutex_);
    closing_ = true;
    ++round_;
  }
  changed_.notify_all();
  workers_.clear();
}

Deadline Control::check() {
  if (failed_.load(std::memory_order_relaxed)) throw Abandoned();
  const Deadline now = Clock::now();
  if (!gathering_ && !options_.shortage.empty()) throw Stopped(options_.shortage);
  if (now >= deadline_) throw Stopped();
  if (std::this_thread::get_id() == owner_ && now >= next_heartbeat_ && options_.heartbeat) {
    options_.heartbeat(progress(), gathering_);
    next_heartbeat_ = Clock::now() + kHeartbeat;
  }
  return now;
}

void Control::grant(double seconds) {
  deadline_ = after(seconds);
  gathering_ = true;
}

void Control::grant_overtime(double seconds) {
  grant(std::max(0.0, -seconds_since(deadline_)) + seconds);
}

bool Control::attempt(double seconds, const std::function<void()>& compute) {
  const Deadline whole = std::exchange(deadline_, std::min(deadline_ - 1s, after(seconds)));
  bool ended = true;
  try {
    compute();
  } catch (const Stopped& stopped) {
    ended = false;
    deadline_ = whole;
    if (stopped.limit != Stopped::Limit::kTime) throw;
  } catch (...) {
    deadline_ = whole;
    throw;
  }
  deadline_ = whole;
  return ended;
}

void Control::require_memory(double bytes, const char* what, const char* advice) const {
  if (has_memory(bytes)) return;
  std::ostringstream message;
  message.precision(3);
  message << what << " would take " << bytes / 1e9 << " GB or more, and the limit is "
          << options_.memory / 1e9 << " GB; " << advice;
  if (options_.refused) options_.refused(message.str());
  throw OutOfMemory(message.str());
}

void Control::report(const char* stage, uint64_t done, uint64_t total) {
  const std::scoped_lock lock(mutex_);
  progress_ = {.stage = stage, .done = done, .total = total};
}

Progress Control::progress() const {
  const std::scoped_lock lock(mutex_);
  return progress_;
}

void Control::guarded(const std::function<void()>& action) {
  try {
    action();
  } catch (const std::exception&) {
    const std::scoped_lock lock(mutex_);
    if (!failed_.exchange(true)) failure_ = std::current_exception();
  }
}

void Control::worker_loop(size_t worker) {
  for (uint64_t seen = 0;;) {
    spin_until([&] { return round_ != seen; });
    std::unique_lock lock(mutex_);
    changed_.wait(lock, [&] { return round_ != seen; });
    if (closing_) return;
    seen = round_;
    const auto* job = job_;
    if (job == nullptr) continue;
    ++busy_;
    lock.unlock();
    guarded([&] { (*job)(worker); });
    lock.lock();
    --busy_;
    changed_.notify_all();
  }
}

void Control::parallel(const std::function<void(size_t)>& job) {
  if (threads() == 1) {
    job(0);
    return;
  }
  workers_.reserve(threads());  // a running thread must not be dropped for want of a place
  try {
    while (workers_.size() + 1 < threads()) {
      const size_t worker = workers_.size() + 1;
      workers_.push_back(start_thread([this, worker] { worker_loop(worker); }));
    }
  } catch (const std::system_error&) {
    options_.threads = workers_.size() + 1;  // the system allows no more
  }
  std::unique_lock lock(mutex_);
  job_ = &job;
  inside_ = true;
  ++round_;
  lock.unlock();
  changed_.notify_all();
  guarded([&] { job(0); });
  lock.lock();
  job_ = nullptr;
  lock.unlock();
  spin_until([&] { return busy_ == 0; });
  lock.lock();
  while (!changed_.wait_for(lock, kHeartbeat, [&] { return busy_ == 0; })) {
    lock.unlock();
    guarded([&] { check(); });
    lock.lock();
  }
  inside_ = false;
  if (failed_.exchange(false)) std::rethrow_exception(std::exchange(failure_, nullptr));
}

void Control::for_each(size_t count, const std::function<void(size_t, size_t)>& task) {
  std::atomic<size_t> next = 0;
  const auto job = [&](size_t worker) {
    for (size_t i = next++; i < count; i = next++) {
      check();
      task(i, worker);
    }
  };
  if (count > 1) {
    parallel(job);
  } else {
    job(0);
  }
}

}  // namespace orthofrac
