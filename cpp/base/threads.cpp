#include "base/threads.hpp"

#include <sys/mman.h>
#include <sys/resource.h>

#include <atomic>
#include <cerrno>
#include <exception>
#include <memory>
#include <system_error>
#include <utility>

namespace orthofrac {
namespace {

/// Ample for a thread's storage, though without an arena each allocation takes whole pages.
constexpr size_t kRoomToPrepare = size_t{1} << 20;

struct Unmap {
  void operator()(void* room) const { munmap(room, kRoomToPrepare); }
};

bool address_space_is_limited() {
  for (const auto resource : {RLIMIT_AS, RLIMIT_DATA}) {
    rlimit limit{};
    if (getrlimit(resource, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY) return true;
  }
  return false;
}

/// The room is held while the stack is mapped, and the caller takes none until the thread has its.
std::thread start_with_room(std::function<void()> run) {
  void* mapped =
      mmap(nullptr, kRoomToPrepare, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANON, -1, 0);
  if (mapped == MAP_FAILED) throw std::system_error(errno, std::generic_category());
  std::unique_ptr<void, Unmap> room(mapped);
  std::atomic<bool> prepared = false;
  std::thread thread([&room, &prepared, run = std::move(run)] {
    room.reset();
    prepare_to_throw();
    prepared = true;
    run();
  });
  while (!prepared) std::this_thread::yield();
  return thread;
}

}  // namespace

void prepare_to_throw() {
  thread_local bool prepared = false;
  try {
    if (!prepared) throw std::exception();
  } catch (const std::exception&) {
    prepared = true;
  }
}

std::thread start_thread(std::function<void()> run) {
  if (address_space_is_limited()) return start_with_room(std::move(run));
  return std::thread([run = std::move(run)] {
    prepare_to_throw();
    run();
  });
}

}  // namespace orthofrac
