// The program in which 4ti2 runs:  worker FOLDER hilbert|markov 64|gmp
//
// 4ti2 exits, aborts, prints, keeps state in statics and ignores Ctrl-C, so it never enters the
// caller's process. This program forks the job and watches standard input, a socket to the caller.
// It sends the job's wait status there. When the socket closes, for whatever reason, it kills the
// job and removes the folder: even a caller that is killed leaves nothing behind.

#include <poll.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>
#ifdef __linux__
#include <sys/prctl.h>
#endif

#include <array>
#include <cerrno>
#include <csignal>
#include <filesystem>
#include <string>

// The part of 4ti2's C API in use. The package that carries the library has no headers.
// NOLINTBEGIN(bugprone-reserved-identifier,readability-identifier-naming)
extern "C" {
void* _4ti2_hilbert_create_state(int precision);
int _4ti2_state_set_options(void* state, int argc, char** argv);
int _4ti2_state_read_matrix(void* state, const char* file, const char* name, void** matrix);
int _4ti2_state_compute(void* state);
int _4ti2_state_get_matrix(void* state, const char* name, void** matrix);
void _4ti2_matrix_write_to_file(const void* matrix, const char* file);
}
// NOLINTEND(bugprone-reserved-identifier,readability-identifier-naming)

namespace {

namespace fs = std::filesystem;

int hilbert(bool gmp) {
  void* state = _4ti2_hilbert_create_state(gmp ? 0 : 64);
  std::string name = "hilbert";
  std::string quiet = "-q";
  std::array<char*, 3> options{name.data(), quiet.data(), nullptr};
  void* matrix = nullptr;
  const bool failed =
      _4ti2_state_set_options(state, 2, options.data()) != 0 ||
      _4ti2_state_read_matrix(state, "job.mat", "mat", &matrix) != 0 ||
      (fs::exists("job.ub") && _4ti2_state_read_matrix(state, "job.ub", "ub", &matrix) != 0) ||
      _4ti2_state_compute(state) != 0 || _4ti2_state_get_matrix(state, "zhom", &matrix) != 0;
  if (failed || matrix == nullptr) return 1;
  _4ti2_matrix_write_to_file(matrix, "job.hil");
  return 0;
}

/// The C API has no Markov bases, and the 64-bit and GMP libraries cannot share a process.
int markov(const fs::path& self, bool gmp) {
  const fs::path program =
      self.parent_path() / ORTHOFRAC_4TI2_PROGRAMS / (gmp ? "4ti2gmp" : "4ti2int64");
  execl(program.c_str(), program.c_str(), "markov", "-q", "job", nullptr);
  return 127;
}

/// Returns when the job has ended (true) or the caller has gone (false).
bool wait_for_either(int job_alive) {
  std::array<pollfd, 2> watched{{{.fd = STDIN_FILENO, .events = POLLIN, .revents = 0},
                                 {.fd = job_alive, .events = POLLIN, .revents = 0}}};
  while (poll(watched.data(), watched.size(), -1) < 0 && errno == EINTR) {
  }
  return watched[0].revents == 0;
}

int supervise(const fs::path& self, const fs::path& folder, bool is_hilbert, bool gmp) {
  std::array<int, 2> alive{};
  if (chdir(folder.c_str()) != 0 || pipe(alive.data()) != 0) return 2;
  const pid_t job = fork();
  if (job < 0) return 2;
  if (job == 0) {
#ifdef __linux__
    prctl(PR_SET_PDEATHSIG, SIGKILL);
#endif
    const rlimit no_core{.rlim_cur = 0, .rlim_max = 0};
    setrlimit(RLIMIT_CORE, &no_core);
    close(STDIN_FILENO);
    return is_hilbert ? hilbert(gmp) : markov(self, gmp);
  }
  close(alive[1]);
  std::signal(SIGPIPE, SIG_IGN);
  const bool ended = wait_for_either(alive[0]);
  if (!ended) kill(job, SIGKILL);
  int status = 0;
  waitpid(job, &status, 0);
  if (ended && write(STDIN_FILENO, &status, sizeof status) > 0) wait_for_either(-1);
  std::error_code ignored;
  fs::remove_all(folder, ignored);
  return 0;
}

}  // namespace

int main(int argc, char** argv) {
  if (argc != 4) return 2;
  try {
    return supervise(argv[0], argv[1], std::string(argv[2]) == "hilbert",
                     std::string(argv[3]) == "gmp");
  } catch (...) {  // 4ti2 throws types of its own
    return 1;
  }
}
