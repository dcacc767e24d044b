#include "fourti2/process.hpp"

#include <cerrno>
#include <charconv>
#include <fstream>

#include "base/integers.hpp"

namespace orthofrac::fourti2 {
namespace {

[[noreturn]] void fail(const std::string& what, int error) {
  throw EngineFailure(what + ": " + std::generic_category().message(error));
}

}  // namespace

Process::Process() {
  std::error_code error;
  const std::filesystem::path temporary = std::filesystem::temp_directory_path(error);
  if (error) fail("4ti2 needs a temporary folder, and TMPDIR names none", error.value());
  try {
    folder_ = platform::make_private_folder(std::filesystem::absolute(temporary));
  } catch (const std::system_error& refusal) {
    fail("cannot make a folder in " + temporary.string(), refusal.code().value());
  }
}

Process::~Process() {
  worker_.reset();
  std::error_code ignored;
  std::filesystem::remove_all(folder_, ignored);
}

void Process::write(const char* suffix, const IntMatrix& matrix, bool bounds) const {
  std::string text = std::to_string(matrix.rows()) + ' ' + std::to_string(matrix.columns()) + '\n';
  for (const int64_t entry : matrix.entries()) {
    text += bounds && entry == kUnbounded ? "*" : std::to_string(entry);
    text += '\n';
  }
  std::ofstream file((folder_ / "job").replace_extension(suffix));
  file << text;
  file.close();
  if (!file) fail("cannot write 4ti2's input in " + folder_.string(), errno);
}

void Process::execute(const std::string& worker, const char* task, bool gmp, Control& control) {
  control.report("running 4ti2", 0);
  try {
    worker_.emplace(std::vector<std::string>{worker, folder_.string(), task, gmp ? "gmp" : "64"});
  } catch (const std::system_error& refusal) {
    fail("cannot start " + worker, refusal.code().value());
  }
  while (!worker_->has_answered(20)) control.check();
  const std::optional<platform::Ending> ending = worker_->answer();
  if (!ending) throw EngineFailure("4ti2's worker ended without an answer");
  if (ending->signal != 0) {
    throw EngineFailure("4ti2 was ended by signal " + std::to_string(ending->signal));
  }
  if (ending->status != 0) {
    throw EngineFailure("4ti2 failed with status " + std::to_string(ending->status));
  }
}

IntMatrix Process::read(const char* suffix, size_t columns, Control& control) const {
  std::ifstream file((folder_ / "job").replace_extension(suffix));
  std::string word;
  const auto next = [&] {
    int64_t value = 0;
    // A word that ends with the file may have been cut short.
    if (!(file >> word) || file.eof()) throw EngineFailure("4ti2's answer is missing or cut short");
    const auto [end, error] = std::from_chars(word.data(), word.data() + word.size(), value);
    if (error == std::errc::result_out_of_range || value < -kUnbounded) throw Overflow();
    if (end != word.data() + word.size()) throw EngineFailure("4ti2's answer is not a matrix");
    return value;
  };
  const int64_t rows = next();
  if (next() != static_cast<int64_t>(columns) && rows != 0) {
    throw EngineFailure("4ti2's answer has the wrong number of columns");
  }
  IntMatrix matrix(0, columns);
  for (int64_t i = 0; i < rows; ++i) {
    if (i % 1024 == 0) control.check();
    std::generate_n(matrix.append(), columns, next);
  }
  return matrix;
}

}  // namespace orthofrac::fourti2
