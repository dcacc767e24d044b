#include "markov/direct_sum.hpp"

#include "base/columns.hpp"
#include "base/disjoint_sets.hpp"
#include "lattice/kernel.hpp"

namespace orthofrac {
namespace {

/// A saved sum begins with this, and a race on the whole lattice with a small number.
constexpr size_t kSumMark = 100;

/// Each row of a Hermite basis lies in one summand.
std::vector<std::vector<std::vector<size_t>>> summands_of(const IntMatrix& equations,
                                                          Control& control) {
  const size_t n = equations.columns();
  std::vector<size_t> pivots = leading_columns(n);
  const IntMatrix basis = hermite_form(kernel<int64_t>(equations, {}, control), pivots, control);
  DisjointSets<uint32_t> joined(n);
  for (size_t i = 0; i < basis.rows(); ++i) {
    for_each_where(
        n, [&](size_t j) { return basis[i][j] != 0; },
        [&](size_t j) { joined.join(pivots[i], j); });
  }
  std::vector<std::vector<size_t>> columns(n);
  for (size_t j = 0; j < n; ++j) columns[joined.root(j)].push_back(j);
  std::vector<IntVector> entries(n);
  for (size_t i = 0; i < basis.rows(); ++i) {
    const size_t root = joined.root(pivots[i]);
    for (const size_t j : columns[root]) entries[root].push_back(basis[i][j]);
  }
  std::map<std::pair<size_t, IntVector>, std::vector<std::vector<size_t>>> alike;
  for (size_t root = 0; root < n; ++root) {
    if (!entries[root].empty())
      alike[{columns[root].size(), entries[root]}].push_back(columns[root]);
  }
  std::vector<std::vector<std::vector<size_t>>> summands;
  summands.reserve(alike.size());
  for (auto& [form, copies] : alike) summands.push_back(std::move(copies));
  return summands;
}

}  // namespace

MarkovSum::MarkovSum(MoveSystem system, std::optional<int64_t> degree, Control& control)
    : system_(std::move(system)), degree_(degree), moves_(0, system_.rows.columns()) {
  try {
    if (!system_.generate && system_.targets.empty() && system_.most == kUnbounded)
      summands_ = summands_of(system_.rows, control);
  } catch (const Overflow&) {
    summands_.clear();
  }
  if (summands_.empty() || (summands_.size() == 1 && summands_[0].size() == 1)) take_whole();
  race(control);
}

void MarkovSum::take_whole() {
  summands_.assign(1, Copies(1, leading_columns(system_.rows.columns())));
  next_ = 0;
  race_.reset();
}

MarkovRace& MarkovSum::race(Control& control) {
  if (race_) return *race_;
  MoveSystem own = system_;
  if (!is_whole()) own.rows = distinct_rows(select_columns(own.rows, summands_[next_][0])).first;
  race_ = std::make_unique<MarkovRace>(std::move(own), std::nullopt, std::nullopt, control);
  if (degree_) race_->end_at(*degree_);
  return *race_;
}

void MarkovSum::end_race(Control& control) {
  if (finished() || !race_->finished()) return;
  if (!is_whole()) {
    const IntMatrix own = race_->moves(control);
    for (const auto& columns : summands_[next_])
      moves_.append(scatter_columns(own, columns, moves_.columns()));
    race_.reset();
  }
  if (++next_ < summands_.size()) race(control);
}

IntMatrix MarkovSum::moves(Control& control) { return is_whole() ? race_->moves(control) : moves_; }

void MarkovSum::advance(Control& control, Deadline pause) {
  for (bool first = true; !finished() && (first || control.check() < pause); first = false) {
    race_->advance(control, pause);
    end_race(control);
  }
}

void MarkovSum::save(Writer& out) const {
  if (!is_whole()) out.put(kSumMark, next_, moves_);
  if (race_) race_->save(out);
}

void MarkovSum::load(Reader& in, Control& control) {
  if (Reader(in).get<size_t>() == kSumMark) {
    in.get<size_t>();
    next_ = in.below(summands_.size() + 1);
    moves_ = in.matrix<int64_t>(moves_.columns());
    Reader::require(!is_whole() && solves(system_.rows, moves_, control));
    race_.reset();
  } else if (!is_whole()) {
    take_whole();
  }
  if (finished()) return;
  race(control).load(in, control);
  end_race(control);
}

bool MarkovSum::lend(const Loan& loan, Writer& batch, Control& control) {
  while (!finished()) {
    Writer tasks;
    if (race_->lend(loan, tasks, control)) {
      batch.put(static_cast<uint8_t>(is_whole()), next_, std::move(tasks).bytes());
      return true;
    }
    if (!race_->finished()) break;
    end_race(control);
  }
  return false;
}

void MarkovSum::work_on(Reader& batch, Writer& outcome, Control& control, double seconds) {
  if (batch.below(2) == 1 && !is_whole()) take_whole();
  const size_t number = batch.below(summands_.size());
  if (std::exchange(next_, number) != number) race_.reset();
  const auto bytes = batch.get<std::string>();
  Reader tasks(bytes);
  race(control).work_on(tasks, outcome, control, seconds);
}

void MarkovSum::take_back(uint64_t loan, Reader& outcome, Control& control) {
  if (finished()) return;
  race_->take_back(loan, outcome, control);
  end_race(control);
}

}  // namespace orthofrac
