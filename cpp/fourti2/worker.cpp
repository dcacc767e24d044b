// The program in which 4ti2 runs:  worker FOLDER hilbert|markov 64|gmp
//
// 4ti2 exits, aborts, prints, keeps state in statics and ignores Ctrl-C, so it never enters the
// caller's process. This program runs the job in a process of its own, and tells the caller how
// that ended. When the caller's line closes, for whatever reason, it kills the job and removes the
// folder: even a caller that is killed leaves nothing behind.

#include <array>
#include <filesystem>
#include <string>

#include "base/platform.hpp"

namespace {

namespace fs = std::filesystem;
namespace platform = orthofrac::platform;

/// A function of 4ti2's C API. The package that carries the library has no headers.
template <class Result = int, class... Arguments>
Result call(const char* name, Arguments... arguments) {
  return reinterpret_cast<Result (*)(Arguments...)>(platform::loaded_function(name))(arguments...);
}

/// The libraries are loaded and not linked, so that one build serves every system's loader.
int hilbert(const fs::path& home, bool gmp) {
  platform::load_library(home / ORTHOFRAC_4TI2_COMMON);
  platform::load_library(home / ORTHOFRAC_4TI2_ZSOLVE);
  void* state = call<void*>("_4ti2_hilbert_create_state", gmp ? 0 : 64);
  std::string name = "hilbert";
  std::string quiet = "-q";
  std::array<char*, 3> options{name.data(), quiet.data(), nullptr};
  void* matrix = nullptr;
  const auto reads = [&](const char* file, const char* part) {
    return call("_4ti2_state_read_matrix", state, file, part, &matrix) == 0;
  };
  const bool failed =
      call("_4ti2_state_set_options", state, 2, options.data()) != 0 || !reads("job.mat", "mat") ||
      (fs::exists("job.ub") && !reads("job.ub", "ub")) || call("_4ti2_state_compute", state) != 0 ||
      call("_4ti2_state_get_matrix", state, "zhom", &matrix) != 0;
  if (failed || matrix == nullptr) return 1;
  call<void>("_4ti2_matrix_write_to_file", matrix, "job.hil");
  return 0;
}

/// The C API has no Markov bases, and the 64-bit and GMP libraries cannot share a process.
[[noreturn]] void markov(const fs::path& home, bool gmp) {
  const fs::path program = home / ORTHOFRAC_4TI2_PROGRAMS / (gmp ? "4ti2gmp" : "4ti2int64");
  platform::become({program, "markov", "-q", "job"});
}

}  // namespace

int main(int argc, char** argv) {
  if (argc != 4) return 2;
  try {
    const fs::path home = fs::path(argv[0]).parent_path();
    const bool gmp = std::string(argv[3]) == "gmp";
    fs::current_path(argv[1]);
    platform::supervise([&] {
      if (std::string(argv[2]) == "markov") markov(home, gmp);
      return hilbert(home, gmp);
    });
    fs::remove_all(argv[1]);
    return 0;
  } catch (...) {  // 4ti2 throws types of its own
    return 1;
  }
}
