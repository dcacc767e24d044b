#pragma once

#include "markov/race.hpp"

namespace orthofrac {

/// A Markov basis, one direct summand of the lattice after another. Their fibers multiply, so their
/// bases together are one. Summands that are alike share a race.
class MarkovSum final : public Job {
 public:
  /// `degree` is as for `MarkovRace::end_at`.
  MarkovSum(MoveSystem system, std::optional<int64_t> degree, Control& control);

  bool finished() const override { return next_ == summands_.size(); }
  void advance(Control& control, Deadline pause) override;
  void save(Writer& out) const override;
  void load(Reader& in, Control& control) override;
  bool lend(const Loan& loan, Writer& batch, Control& control) override;
  void work_on(Reader& batch, Writer& outcome, Control& control, double seconds) override;
  void take_back(uint64_t loan, Reader& outcome, Control& control) override;
  bool abandon(uint64_t loan) override { return !race_ || race_->abandon(loan); }

  /// Once finished: a minimal basis.
  IntMatrix moves(Control& control);

 private:
  /// The columns of each of some like summands.
  using Copies = std::vector<std::vector<size_t>>;

  bool is_whole() const { return summands_[0][0].size() == system_.rows.columns(); }
  void take_whole();
  MarkovRace& race(Control& control);
  void end_race(Control& control);

  MoveSystem system_;
  std::optional<int64_t> degree_;
  std::vector<Copies> summands_;
  size_t next_ = 0;
  std::unique_ptr<MarkovRace> race_;  // of the next; of the whole, it stays to the end
  IntMatrix moves_;
};

}  // namespace orthofrac
