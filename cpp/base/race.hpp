#pragma once

#include <optional>

#include "base/job.hpp"

namespace orthofrac {

/// Lets some entrants take turns, in growing slices of time, until one finishes. They differ by
/// orders of magnitude, and little that is known in advance tells which is fastest. One that throws
/// TooLarge is out, unless it is the last.
///
/// A race for some kind of result says who enters, whose turn it is, and how it is saved.
class Race : public Job {
 public:
  bool finished() const override { return over_; }
  void advance(Control& control, Deadline pause) override;
  bool lend(const Loan& loan, Writer& batch, Control& control) final;
  void work_on(Reader& batch, Writer& outcome, Control& control, double seconds) final;
  /// These two pass over a loan that is not out.
  void take_back(uint64_t loan, Reader& outcome, Control& control) final;
  bool abandon(uint64_t loan) final;

  /// None until one has won. It may stay none if that was before the race was saved.
  std::optional<size_t> winner() const { return winner_; }

 protected:
  static constexpr double kLongestTurn = 0.25;  // seconds

  struct Standing {
    /// Called at its first turn, so that one who never gets a turn costs nothing.
    std::function<std::unique_ptr<Entrant>(Control&)> make;
    /// It has machine integers only, so that Overflow puts it out and says nothing of the result.
    bool narrow = false;
    bool in = false;
    double spent = 0;  // seconds
    std::unique_ptr<Entrant> entrant;
  };

  explicit Race(size_t entrants) : standings_(entrants) {}

  /// The entrant with the least of this is next, and on a tie the later one.
  virtual double claim(size_t number) const = 0;
  virtual double turn_seconds(size_t number) const;
  /// Whether one may have the workers that another, whose tasks are all lent, leaves idle. Its
  /// batches then stand in the queue before that one's next.
  virtual bool may_fill_in(size_t number, size_t waiting) const { return number > waiting; }
  /// Who starts again, if the last one fails.
  virtual std::optional<size_t> reserve() const { return std::nullopt; }
  /// Between two loans.
  virtual void tidy(Control& /*control*/) {}

  void enter(size_t number, decltype(Standing::make) make, bool narrow = false);
  Standing& standing(size_t number) { return standings_[number]; }
  const Standing& standing(size_t number) const { return standings_[number]; }
  /// With as much for each batch that is out as the last one took.
  double spent(size_t number) const;
  /// Those that are in, by their claims.
  std::vector<size_t> by_turn() const;

  /// Calls `step(entrant)`, and notes whether that has won or is out.
  void attend(size_t number, Control& control, const std::function<void(Entrant&)>& step);
  void take_turn(size_t number, Control& control, Deadline pause);
  void take_next_turn(Control& control, Deadline pause);
  /// False if it is the last, which stays.
  bool drop(size_t number);
  void end(std::optional<size_t> winner);
  bool over() const { return over_; }

 private:
  std::vector<Standing> standings_;
  std::map<uint64_t, size_t> loans_;  // the entrant of each
  double last_batch_ = 0;             // seconds
  bool over_ = false;
  std::optional<size_t> winner_;
};

}  // namespace orthofrac
