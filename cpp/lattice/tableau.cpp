#include "lattice/tableau.hpp"

#include <cstdlib>
#include <numeric>

namespace orthofrac {

Tableau::Tableau(const IntMatrix& basis, size_t counted, int64_t max_degree, const Kernels& kernels)
    : Simplex(basis.columns() + 1, basis.rows(), kernels) {
  const size_t n = basis.columns();
  for (size_t j = 0; j < n; ++j) {
    set_basic(j, static_cast<int32_t>(j));
    for (size_t i = 0; i < basis.rows(); ++i) set(j, i + 1, basis[i][j]);
  }
  if (max_degree <= kMostDegree) {
    set_basic(n, static_cast<int32_t>(n));
    set(n, 0, max_degree);
    for (size_t i = 1; i < width(); ++i) {
      int64_t degree = 0;
      for (size_t j = 0; j < counted; ++j) degree += at(j, i);
      set(n, i, -degree);
    }
  }
  // The coordinates in the basis have no sign condition: exchange each for a variable.
  for (size_t column = 1; column < width() && !gave_up(); ++column) {
    size_t best = n;
    for (size_t row = 0; row < n; ++row) {
      if (at(row, column) == 0) continue;
      if (best == n || std::abs(at(row, column)) < std::abs(at(best, column))) best = row;
    }
    pivot(best, column);
    drop_row(best);
  }
  compact(0);
}

void Tableau::cap(std::span<const int64_t> most) {
  const auto count = std::ranges::count_if(most, [](int64_t m) { return m <= kMostDegree; });
  if (state() != State::kOpen || count == 0) return;
  size_t slack = compact(static_cast<size_t>(count));
  for (size_t variable = 0; variable < most.size(); ++variable) {
    if (most[variable] > kMostDegree) continue;
    if (const size_t row = row_of(variable); row < height()) {
      for (size_t j = 0; j < width(); ++j) entry(slack, j) = -at(row, j);
    } else {
      set(slack, column_of(variable), -denominator());
    }
    set(slack, 0, at(slack, 0) + (most[variable] * denominator()));
    set_basic(slack++, static_cast<int32_t>(variable) + kSlack);
  }
}

void Tableau::mark_movable(std::span<uint8_t> marks) const {
  mark_positive(marks);
  for (size_t j = 0; j < marks.size(); ++j) {
    if (marks[j] != 0) continue;
    Tableau trial = *this;
    trial.raise(j, 1);
    if (!trial.feasible()) continue;
    marks[j] = 1;
    trial.mark_positive(marks);
  }
}

void Tableau::mark_positive(std::span<uint8_t> marks) const {
  if (state() != State::kOpen) return;
  for (size_t row = 0; row < height(); ++row) {
    const auto variable = static_cast<size_t>(basic(row));
    if (at(row, 0) > 0 && variable < marks.size()) marks[variable] = 1;
  }
}

int32_t Tableau::vertex(std::span<int64_t> numerators) const {
  std::ranges::fill(numerators, 0);
  for (size_t row = 0; row < height(); ++row) {
    const auto variable = static_cast<size_t>(basic(row));
    if (variable < numerators.size()) numerators[variable] = at(row, 0);
  }
  return denominator();
}

bool Tableau::may_be_whole() const {
  if (denominator() == 1) return true;
  for (size_t row = 0; row < height(); ++row) {
    if (at(row, 0) % denominator() == 0) continue;
    int32_t divisor = denominator();
    for (size_t j = 1; j < width() && divisor > 1; ++j) divisor = std::gcd(divisor, at(row, j));
    if (at(row, 0) % divisor != 0) return false;
  }
  return true;
}

size_t Tableau::narrow_variable(size_t variables) const {
  size_t best = variables;
  int64_t steepest = -1;
  for (size_t column = 1; column < width(); ++column) {
    const auto variable = static_cast<size_t>(nonbasic(column) % kSlack);
    int64_t fall = 0;
    for (size_t row = 0; row < height(); ++row) fall -= std::min(at(row, column), 0);
    if (variable >= variables || fall <= steepest) continue;
    steepest = fall;
    best = variable;
  }
  for (size_t row = 0; best >= variables; ++row) {
    if (at(row, 1) != 0) best = static_cast<size_t>(basic(row));
  }
  return best;
}

}  // namespace orthofrac
