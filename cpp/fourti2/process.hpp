#pragma once

#include <filesystem>

#include "base/control.hpp"
#include "base/platform.hpp"

namespace orthofrac::fourti2 {

/// The worker program, at work in a private folder. The destructor ends the process, waits for
/// it and removes the folder.
class Process {
 public:
  Process();
  Process(const Process&) = delete;
  Process& operator=(const Process&) = delete;
  Process(Process&&) = delete;
  Process& operator=(Process&&) = delete;
  ~Process();

  /// Writes one of 4ti2's input files. Given `bounds`, kUnbounded is written as "no bound".
  void write(const char* suffix, const IntMatrix& matrix, bool bounds = false) const;

  /// Throws EngineFailure unless 4ti2 ends normally.
  void execute(const std::string& worker, const char* task, bool gmp, Control& control);

  /// Throws Overflow if an entry does not fit in int64.
  IntMatrix read(const char* suffix, size_t columns, Control& control) const;

 private:
  std::filesystem::path folder_;
  std::optional<platform::Child> worker_;
};

}  // namespace orthofrac::fourti2
