#pragma once

#include <variant>

#include "base/archive.hpp"
#include "base/control.hpp"
#include "markov/buchberger.hpp"

namespace orthofrac {

/// A minimal Markov basis by project and lift: a basis for ever more columns.
///
/// The quick step needs finite fibers. Until the lifted columns ensure that, an extra column does:
/// a negated weighted sum of the first ones. Moves that connect under one more sign condition
/// connect without it too, so that column can be dropped at any time. A lattice with large entries
/// does without: it starts from short moves, and its first steps are on open fibers.
class MarkovLifting {
 public:
  /// The lattice's fibers must be finite on the `bounded` columns, and those must determine a
  /// lattice vector. The others are carried along with no sign condition. With `limits`, only the
  /// moves within them.
  MarkovLifting(const Matrix<BigInt>& basis, std::vector<size_t> bounded, std::vector<Limit> limits,
                Control& control);

  bool finished() const { return finished_; }
  /// Does one of the steps, or a part of it if the `pause` comes. If it throws, nothing has
  /// changed.
  void step(Control& control, Deadline pause);
  /// Once finished. Throws Overflow if they do not fit in int64.
  IntMatrix moves() const;

  void write(Writer& out) const;
  /// A state that was saved `between_columns` ends after the moves.
  void read(Reader& in, bool between_columns, Control& control);

 private:
  void set_basis(Matrix<BigInt> rows);
  std::vector<BigInt> grading(const std::vector<size_t>& columns, Control& control) const;
  void choose_closing_column(Control& control);
  template <class T>
  size_t choose_next(const Matrix<T>& moves) const;
  std::vector<Limit> local_limits() const;
  size_t move_count() const;
  bool is_open() const { return !closing_.empty() && std::ranges::count(lifted_, extra_) == 0; }
  bool bound_next(Control& control);
  void end_column();
  template <class Change>
  void transform(size_t next, Change change);

  size_t extra_;
  Matrix<BigInt> basis_;
  std::vector<Limit> limits_;
  std::vector<size_t> lifted_;
  std::vector<size_t> left_;
  std::vector<size_t> closing_;  // those left that must be lifted before the extra column goes
  size_t untried_ = 0;           // the leading ones of those, which may yet prove needless
  std::variant<Matrix<int8_t>, IntMatrix, Matrix<BigInt>> moves_;
  // Once a move has been taken: the column that is being lifted, and the grading of those before.
  size_t next_ = 0;
  std::vector<BigInt> weights_;
  Completion completion_;
  bool finished_ = false;
};

}  // namespace orthofrac
