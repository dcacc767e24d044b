#include "markov/support_program.hpp"

namespace orthofrac {

bool SupportProgram::refutes(std::span<const int> move, std::span<const size_t> rising) {
  move_ = move;
  signed_ = equations_;
  for (size_t p = 0; p < move.size(); ++p) {
    for (size_t r = 0; r < signed_.rows() && move[p] < 0; ++r) signed_[r][p] = -signed_[r][p];
  }
  program_ = std::make_unique<Simplex<int32_t>>(signed_, rising, kernels_);
  for (size_t p = 0; p < move.size(); ++p) {
    if (move[p] != 0) program_->raise(p, magnitude(move[p]));
  }
  return !program_->feasible();
}

std::span<const int64_t> SupportProgram::combination(size_t row) {
  const Simplex<int32_t>& program = *program_;
  const int64_t sign = program.at(row, 0) < 0 ? 1 : -1;
  row_.assign(move_.size(), 0);
  const auto put = [&](int32_t p, int64_t value) { row_[p] = move_[p] < 0 ? -value : value; };
  for (size_t j = 1; j < program.width(); ++j) put(program.nonbasic(j), sign * program.at(row, j));
  if (program.basic(row) >= 0) put(program.basic(row), -program.denominator());
  return row_;
}

}  // namespace orthofrac
