#include "lattice/simplex.hpp"

namespace orthofrac {
namespace {

constexpr uint32_t kNarrowEntry = 1U << 15;

size_t padded(size_t rows) { return (rows + kPivotLanes - 1) / kPivotLanes * kPivotLanes; }

}  // namespace

template <class Z>
Simplex<Z>::Simplex(size_t rows, size_t columns, const Kernels& kernels)
    : kernels_(&kernels), height_(padded(rows)), width_(columns + 1), labels_(height_ * width_) {
  cells_.reserve(labels_ + height_ + width_);
  cells_.resize(labels_);
  cells_.resize(labels_ + height_ + width_, kNoVariable);
}

/// Each equation is a row whose own variable is fixed at 0. It keeps no variable if it has no
/// movable one.
template <class Z>
template <class T>
Simplex<Z>::Simplex(const Matrix<T>& equations, std::span<const size_t> movable,
                    const Kernels& kernels, Control* control)
    : Simplex(equations.rows(), equations.columns(), kernels) {
  control_ = control;
  const size_t n = equations.columns();
  std::vector<size_t> order(movable.begin(), movable.end());
  std::vector<uint8_t> moves(n);
  for (const size_t j : movable) moves[j] = 1;
  for (size_t j = 0; j < n; ++j) {
    if (moves[j] == 0) order.push_back(j);
  }
  held_ = n - movable.size();
  for (size_t k = 0; k < n; ++k) {
    set_nonbasic(k + 1, static_cast<int32_t>(order[k]));
    for (size_t i = 0; i < equations.rows(); ++i) {
      if (equations[i][order[k]] != 0) set(i, k + 1, stored<Wide<Z>>(equations[i][order[k]]));
    }
  }
  for (size_t row = 0; row < equations.rows() && state_ == State::kOpen; ++row) {
    size_t best = 0;
    for (size_t j = 1; j <= dimension(); ++j) {
      if (at(row, j) != 0 && (best == 0 || magnitude(at(row, j)) < magnitude(at(row, best))))
        best = j;
    }
    if (best == 0) continue;
    pivot(row, best);
    drop_column(best);
  }
}

template <class Z>
void Simplex<Z>::set(size_t row, size_t column, const Wide<Z>& value) {
  if constexpr (std::integral<Z>) {
    if (magnitude(value) > kLargest<Z>) {
      state_ = State::kGaveUp;
      return;
    }
    magnitudes_ |= static_cast<uint32_t>(magnitude(value));
  }
  entry(row, column) = static_cast<Z>(value);
}

template <class Z>
size_t Simplex<Z>::compact(size_t spare) {
  std::vector<size_t> rows;
  for (size_t row = 0; row < height_; ++row) {
    if (basic(row) != kNoVariable) rows.push_back(row);
  }
  const Simplex old = *this;
  height_ = padded(rows.size() + spare);
  labels_ = height_ * width_;
  cells_.assign(labels_, 0);
  cells_.resize(labels_ + height_ + width_, kNoVariable);
  for (size_t i = 0; i < rows.size(); ++i) {
    set_basic(i, old.basic(rows[i]));
    for (size_t j = 0; j < width_; ++j) entry(i, j) = old.at(rows[i], j);
  }
  for (size_t j = 0; j < width_; ++j) set_nonbasic(j, old.nonbasic(j));
  return rows.size();
}

template <class Z>
void Simplex<Z>::drop_row(size_t row) {
  set_basic(row, kNoVariable);
  for (size_t j = 0; j < width_; ++j) entry(row, j) = 0;
}

template <class Z>
void Simplex<Z>::move_column(size_t from, size_t to) {
  if (from == to) return;
  std::copy_n(cells_.data() + (from * height_), height_, cells_.data() + (to * height_));
  set_nonbasic(to, nonbasic(from));
}

template <class Z>
void Simplex<Z>::drop_column(size_t column) {
  move_column(dimension(), column);
  move_column(width_ - 1, dimension());
  --width_;
}

template <class Z>
size_t Simplex<Z>::row_of(size_t variable) const {
  size_t row = 0;
  while (row < height_ && basic(row) != static_cast<int32_t>(variable)) ++row;
  return row;
}

template <class Z>
size_t Simplex<Z>::column_of(size_t variable) const {
  size_t column = 1;
  while (nonbasic(column) != static_cast<int32_t>(variable)) ++column;
  return column;
}

template <class Z>
void Simplex<Z>::eliminate(size_t row, size_t column, const Z& pivot) {
  if constexpr (std::integral<Z>) {
    if (magnitudes_ < kNarrowEntry / 2) {
      magnitudes_ = kernels_->eliminate(cells_.data(), height_, width_, row, column, pivot,
                                        ExactDivisor(denominator_));
      if (magnitudes_ > kLargest<Z>) state_ = State::kGaveUp;
      return;
    }
    magnitudes_ = 0;
  }
  for (size_t j = 0; j < width_; ++j) {
    if (j == column) continue;
    const Wide<Z> factor = at(row, j);
    for (size_t i = 0; i < height_; ++i)
      set(i, j, ((Wide<Z>{pivot} * at(i, j)) - (factor * at(i, column))) / denominator_);
  }
}

template <class Z>
void Simplex<Z>::pivot(size_t row, size_t column) {
  if (control_ != nullptr) control_->check();
  const Z sign = at(row, column) > 0 ? 1 : -1;
  const Z size = sign * at(row, column);
  // With this column, one elimination formula also solves the pivot row for the new variable.
  uint32_t column_bits = 0;
  for (size_t i = 0; i < height_; ++i) {
    entry(i, column) = sign * at(i, column);
    if constexpr (std::integral<Z>) column_bits |= static_cast<uint32_t>(magnitude(at(i, column)));
  }
  entry(row, column) = size + (sign * denominator_);
  eliminate(row, column, size);
  set(row, column, sign * denominator_);
  magnitudes_ |= column_bits;
  denominator_ = size;
  const int32_t leaving = basic(row);
  set_basic(row, nonbasic(column));
  set_nonbasic(column, leaving);
}

template <class Z>
void Simplex<Z>::fix(size_t variable) {
  if (state_ != State::kOpen) return;
  const size_t row = row_of(variable);
  if (row == height_) {
    drop_column(column_of(variable));
    return;
  }
  // A negative coefficient lets the entering variable take a non-negative value.
  size_t best = 0;
  for (size_t j = 1; j <= dimension(); ++j) {
    if (at(row, j) != 0 && (best == 0 || at(row, j) < at(row, best))) best = j;
  }
  if (best != 0) {
    pivot(row, best);
    drop_column(best);
  } else if (at(row, 0) != 0) {
    state_ = State::kInfeasible;
  }
}

template <class Z>
void Simplex<Z>::raise(size_t variable, int32_t amount) {
  if (state_ != State::kOpen) return;
  const Wide<Z> rise = amount;
  if (const size_t row = row_of(variable); row < height_) {
    set(row, 0, at(row, 0) - (rise * denominator_));
    return;
  }
  const size_t column = column_of(variable);
  for (size_t i = 0; i < height_; ++i) set(i, 0, at(i, 0) + (rise * at(i, column)));
}

template <class Z>
bool Simplex<Z>::is_refutation(size_t row) const {
  if (basic(row) == kNoVariable) return at(row, 0) != 0;
  for (size_t j = 1; j <= dimension() && at(row, 0) < 0; ++j) {
    if (at(row, j) > 0) return false;
  }
  return at(row, 0) < 0;
}

template <class Z>
void Simplex<Z>::lower_and_drop(size_t row) {
  state_ = State::kOpen;
  for (size_t j = dimension(); j > 0; --j) {
    if (at(row, j) == 0) continue;
    raise(nonbasic(j), -1);
    drop_column(j);
  }
  drop_row(row);
}

template <class Z>
bool Simplex<Z>::feasible(size_t greedy_pivots) {
  for (size_t row = 0; held_ > 0 && row < height_ && state_ == State::kOpen; ++row) {
    if (basic(row) == kNoVariable && at(row, 0) != 0) state_ = State::kInfeasible;
  }
  for (size_t pivots = 0; state_ == State::kOpen; ++pivots) {
    const bool greedy = pivots < greedy_pivots;
    size_t row = height_;
    for (size_t i = 0; i < height_; ++i) {
      if (at(i, 0) >= 0) continue;
      if (row == height_ || (greedy ? at(i, 0) < at(row, 0) : basic(i) < basic(row))) row = i;
    }
    if (row == height_) return true;
    size_t column = 0;
    for (size_t j = 1, last = dimension(); j <= last; ++j) {
      if (at(row, j) <= 0) continue;
      if (column == 0 || (greedy ? at(row, j) > at(row, column) : nonbasic(j) < nonbasic(column))) {
        column = j;
      }
    }
    if (column == 0) {
      state_ = State::kInfeasible;
    } else {
      pivot(row, column);
    }
  }
  return state_ == State::kGaveUp;
}

template class Simplex<int32_t>;
template class Simplex<BigInt>;
template Simplex<int32_t>::Simplex(const IntMatrix&, std::span<const size_t>, const Kernels&,
                                   Control*);
template Simplex<int32_t>::Simplex(const Matrix<BigInt>&, std::span<const size_t>, const Kernels&,
                                   Control*);
template Simplex<BigInt>::Simplex(const Matrix<BigInt>&, std::span<const size_t>, const Kernels&,
                                  Control*);

}  // namespace orthofrac
