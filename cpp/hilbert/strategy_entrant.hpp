#pragma once

#include "base/job.hpp"
#include "hilbert/harvest.hpp"
#include "hilbert/strategy.hpp"

namespace orthofrac {

/// A strategy in a race: takes it from stage to stage, and brings what it finds to the harvest.
class StrategyEntrant final : public Entrant {
 public:
  StrategyEntrant(std::unique_ptr<Strategy> strategy, Harvest& harvest, const Group& group)
      : strategy_(std::move(strategy)), harvest_(harvest), group_(group) {}

  bool finished() const override { return finished_; }
  bool hopeless() const override { return strategy_->hopeless(); }
  void advance(Control& control, Deadline pause) override;
  bool lend(const Loan& loan, Writer& batch, Control& control) override;
  void work_on(Reader& batch, Writer& outcome, Control& control, double seconds) override;
  void take_back(uint64_t loan, Reader& outcome, Control& control) override;

  Strategy& strategy() const { return *strategy_; }

 private:
  void end_stages(Control& control);

  std::unique_ptr<Strategy> strategy_;
  Harvest& harvest_;
  const Group& group_;
  bool finished_ = false;
};

}  // namespace orthofrac
