#include "base/threads.hpp"

#include <atomic>
#include <exception>
#include <thread>
#include <utility>

namespace orthofrac {

void prepare_to_throw() {
  thread_local bool prepared = false;
  try {
    if (!prepared) throw std::exception();
  } catch (const std::exception&) {
    prepared = true;
  }
}

std::unique_ptr<platform::Thread> start_thread(std::function<void()> run) {
  // Ample for a thread's storage, though without an arena each allocation takes whole pages.
  constexpr size_t kBytesToPrepare = size_t{1} << 20;
  // They are held while the stack is mapped, and the caller takes none until the thread has its.
  std::shared_ptr<void> held = platform::hold_address_space(kBytesToPrepare);
  if (!held) {
    return std::make_unique<platform::Thread>([run = std::move(run)] {
      prepare_to_throw();
      run();
    });
  }
  std::atomic<bool> prepared = false;
  auto thread = std::make_unique<platform::Thread>([&held, &prepared, run = std::move(run)] {
    held.reset();
    prepare_to_throw();
    prepared = true;
    run();
  });
  while (!prepared) std::this_thread::yield();
  return thread;
}

}  // namespace orthofrac
