#pragma once

// All that the core needs of the operating system, beyond the standard library.

#include <cstdint>
#include <filesystem>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

namespace orthofrac::platform {

// Each of these throws std::system_error if the system refuses.

/// A thread with a stack of 8 MiB. The searches recurse, and macOS gives a std::thread 512 KiB.
/// The destructor waits for its end.
class Thread {
 public:
  explicit Thread(std::function<void()> run);
  Thread(const Thread&) = delete;
  Thread& operator=(const Thread&) = delete;
  Thread(Thread&&) = delete;
  Thread& operator=(Thread&&) = delete;
  ~Thread();

 private:
  struct Handle;
  std::function<void()> run_;
  std::unique_ptr<Handle> handle_;
};

/// Takes some of the address space until the result is dropped. Null where that has no limit.
std::shared_ptr<void> hold_address_space(size_t bytes);

// The rest serves 4ti2, and always throws on Windows, where there is none.

/// A new folder in `parent`, closed to other users.
std::filesystem::path make_private_folder(const std::filesystem::path& parent);

/// How a process ended. Both are 0 if it ended well.
struct Ending {
  int signal = 0;
  int status = 0;
};

/// A program whose standard input is a line to this process, and which outlives a Ctrl-C.
/// The destructor closes the line, and waits for the program to end.
class Child {
 public:
  explicit Child(std::vector<std::string> arguments);
  Child(const Child&) = delete;
  Child& operator=(const Child&) = delete;
  Child(Child&&) = delete;
  Child& operator=(Child&&) = delete;
  ~Child();

  /// Whether it has sent something, or closed the line, within that time.
  bool has_answered(int milliseconds) const;
  /// What its `supervise` sent; nothing if it ended before that.
  std::optional<Ending> answer() const;

 private:
  int process_ = -1;
  int line_ = -1;
};

/// For such a program: runs `job` in a process of its own, and sends how that ended. Returns when
/// the line closes, and kills the job if it is still running then.
void supervise(const std::function<int()>& job);

/// Puts a program in this process's place.
[[noreturn]] void become(std::vector<std::string> arguments);

/// Loads a shared library for good, and finds a function in those that are loaded.
void load_library(const std::filesystem::path& file);
void* loaded_function(const char* name);

}  // namespace orthofrac::platform
