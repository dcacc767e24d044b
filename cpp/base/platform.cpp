#include "base/platform.hpp"

#include <array>
#include <cerrno>
#include <system_error>
#include <utility>

#ifdef _WIN32
#include <process.h>
#include <windows.h>
#else
#include <dlfcn.h>
#include <fcntl.h>
#include <poll.h>
#include <pthread.h>
#include <spawn.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <cstdlib>

extern char** environ;  // NOLINT(readability-redundant-declaration): macOS does not declare it
#endif
#ifdef __linux__
#include <sys/prctl.h>
#endif

namespace orthofrac::platform {
namespace {

constexpr size_t kStackBytes = size_t{8} << 20;

[[noreturn]] void refuse(int error) { throw std::system_error(error, std::generic_category()); }

}  // namespace

#ifdef _WIN32

struct Thread::Handle {
  uintptr_t thread;
};

Thread::Thread(std::function<void()> run) : run_(std::move(run)), handle_(new Handle) {
  const auto start = [](void* function) noexcept -> unsigned {
    (*static_cast<std::function<void()>*>(function))();
    return 0;
  };
  handle_->thread = _beginthreadex(nullptr, kStackBytes, start, &run_,
                                   STACK_SIZE_PARAM_IS_A_RESERVATION, nullptr);
  if (handle_->thread == 0) refuse(errno);
}

Thread::~Thread() {
  auto* const thread = reinterpret_cast<HANDLE>(handle_->thread);
  WaitForSingleObject(thread, INFINITE);
  CloseHandle(thread);
}

std::shared_ptr<void> hold_address_space(size_t /*bytes*/) { return nullptr; }

std::filesystem::path make_private_folder(const std::filesystem::path& /*parent*/) {
  refuse(ENOSYS);
}
Child::Child(std::vector<std::string> /*arguments*/) { refuse(ENOSYS); }
Child::~Child() = default;
bool Child::has_answered(int /*milliseconds*/) const { return process_ < 0 || line_ < 0; }
std::optional<Ending> Child::answer() const { return std::nullopt; }

#else

namespace {

std::vector<char*> pointers_to(std::vector<std::string>& arguments) {
  std::vector<char*> pointers(arguments.size() + 1);
  for (size_t i = 0; i < arguments.size(); ++i) pointers[i] = arguments[i].data();
  return pointers;
}

/// Returns when `job_alive` closes (true), or standard input does (false).
bool wait_for_either(int job_alive) {
  std::array<pollfd, 2> watched{{{.fd = STDIN_FILENO, .events = POLLIN, .revents = 0},
                                 {.fd = job_alive, .events = POLLIN, .revents = 0}}};
  while (poll(watched.data(), watched.size(), -1) < 0 && errno == EINTR) {
  }
  return watched[0].revents == 0;
}

}  // namespace

struct Thread::Handle {
  pthread_t thread;
};

Thread::Thread(std::function<void()> run) : run_(std::move(run)), handle_(new Handle) {
  const auto start = [](void* function) noexcept -> void* {
    (*static_cast<std::function<void()>*>(function))();
    return nullptr;
  };
  pthread_attr_t attributes;
  pthread_attr_init(&attributes);
  pthread_attr_setstacksize(&attributes, kStackBytes);
  const int error = pthread_create(&handle_->thread, &attributes, start, &run_);
  pthread_attr_destroy(&attributes);
  if (error != 0) refuse(error);
}

Thread::~Thread() { pthread_join(handle_->thread, nullptr); }

std::shared_ptr<void> hold_address_space(size_t bytes) {
  const auto is_limited = [](auto resource) {
    rlimit limit{};
    return getrlimit(resource, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY;
  };
  if (!is_limited(RLIMIT_AS) && !is_limited(RLIMIT_DATA)) return nullptr;
  void* mapped = mmap(nullptr, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANON, -1, 0);
  if (mapped == MAP_FAILED) refuse(errno);
  return {mapped, [bytes](void* held) { munmap(held, bytes); }};
}

std::filesystem::path make_private_folder(const std::filesystem::path& parent) {
  std::string name = parent / "orthofrac-XXXXXX";
  if (mkdtemp(name.data()) == nullptr) refuse(errno);
  return name;
}

Child::Child(std::vector<std::string> arguments) {
  const std::vector<char*> argv = pointers_to(arguments);
  std::array<int, 2> ends{};
#ifdef SOCK_CLOEXEC
  constexpr int kType = SOCK_STREAM | SOCK_CLOEXEC;
#else
  constexpr int kType = SOCK_STREAM;
#endif
  if (socketpair(AF_UNIX, kType, 0, ends.data()) != 0) refuse(errno);
  line_ = ends[0];
  fcntl(line_, F_SETFD, FD_CLOEXEC);

  posix_spawn_file_actions_t files;
  posix_spawn_file_actions_init(&files);
  posix_spawn_file_actions_adddup2(&files, ends[1], STDIN_FILENO);
  posix_spawn_file_actions_addopen(&files, STDOUT_FILENO, "/dev/null", O_WRONLY, 0);
  posix_spawn_file_actions_adddup2(&files, STDOUT_FILENO, STDERR_FILENO);
  // In a process group of its own, it outlives a Ctrl-C long enough to clean up.
  posix_spawnattr_t attributes;
  posix_spawnattr_init(&attributes);
  sigset_t signals;
  sigemptyset(&signals);
  posix_spawnattr_setsigmask(&attributes, &signals);
  sigaddset(&signals, SIGCHLD);
  posix_spawnattr_setsigdefault(&attributes, &signals);
  posix_spawnattr_setflags(&attributes,
                           POSIX_SPAWN_SETPGROUP | POSIX_SPAWN_SETSIGMASK | POSIX_SPAWN_SETSIGDEF);

  const int error = posix_spawn(&process_, argv[0], &files, &attributes, argv.data(), environ);
  posix_spawnattr_destroy(&attributes);
  posix_spawn_file_actions_destroy(&files);
  close(ends[1]);
  if (error == 0) return;
  close(line_);
  refuse(error);
}

Child::~Child() {
  shutdown(line_, SHUT_RDWR);  // a fork of this process may hold a copy, so closing is not enough
  close(line_);
  while (waitpid(process_, nullptr, 0) < 0 && errno == EINTR) {
  }
}

bool Child::has_answered(int milliseconds) const {
  pollfd line{.fd = line_, .events = POLLIN, .revents = 0};
  return poll(&line, 1, milliseconds) > 0;
}

std::optional<Ending> Child::answer() const {
  int status = 0;
  if (recv(line_, &status, sizeof status, MSG_WAITALL) != sizeof status) return std::nullopt;
  return WIFSIGNALED(status) ? Ending{.signal = WTERMSIG(status)}
                             : Ending{.status = WEXITSTATUS(status)};
}

void supervise(const std::function<int()>& job) {
  std::array<int, 2> alive{};
  if (pipe(alive.data()) != 0) refuse(errno);
  const pid_t process = fork();
  if (process < 0) refuse(errno);
  if (process == 0) {
#ifdef __linux__
    prctl(PR_SET_PDEATHSIG, SIGKILL);
#endif
    const rlimit no_core{.rlim_cur = 0, .rlim_max = 0};
    setrlimit(RLIMIT_CORE, &no_core);
    close(STDIN_FILENO);
    _exit(job());
  }
  close(alive[1]);
  std::signal(SIGPIPE, SIG_IGN);
  const bool ended = wait_for_either(alive[0]);
  if (!ended) kill(process, SIGKILL);
  int status = 0;
  waitpid(process, &status, 0);
  if (ended && write(STDIN_FILENO, &status, sizeof status) > 0) wait_for_either(-1);
}

void become(std::vector<std::string> arguments) {
  execv(arguments[0].c_str(), pointers_to(arguments).data());
  refuse(errno);
}

void load_library(const std::filesystem::path& file) {
  if (dlopen(file.c_str(), RTLD_LAZY | RTLD_GLOBAL) == nullptr) refuse(ENOENT);
}

void* loaded_function(const char* name) {
  void* function = dlsym(RTLD_DEFAULT, name);
  if (function == nullptr) refuse(ENOENT);
  return function;
}

#endif

}  // namespace orthofrac::platform
