#pragma once

#include "sample/excursion.hpp"
#include "sample/gibbs.hpp"
#include "sample/statistics.hpp"
#include "sample/switches.hpp"

namespace orthofrac {

/// The moves that a chain may use.
struct Moves {
  bool whole = true;  // a draw from a small fiber, listed as one block
  bool latin = true;
  bool blocks = true;
  bool switches = true;
  bool excursions = true;
};

/// The chain for any request. A step is some switches, and now and then a block or an excursion.
/// Each keeps the uniform law, and their proportions are fixed before any draw is taken.
class ArrayChain {
 public:
  /// What all copies of a chain share. It must outlive them.
  struct Rules {
    Rules(const Request& wanted, Moves allowed, Control& control)
        : request(wanted), moves(allowed), tallies(wanted), gibbs(wanted), watch(wanted, control) {}

    const Request& request;
    Moves moves;
    Tallies tallies;
    Gibbs gibbs;
    Statistics watch;
  };

  /// Sets the proportions by trials.
  ArrayChain(const Rules& rules, Runs start, Random& random, Control& control);

  void step(Random& random);

  const Runs& runs() const { return runs_; }
  std::vector<double> statistics() const;
  /// Whether excursions take part. They do if they were seen to renew the design.
  bool reaches_all() const { return coldness_ > 0; }
  /// In about nanoseconds.
  int64_t work_per_step() const { return step_work_ > 0 ? 2 * step_work_ : block_work_ + 1; }

 private:
  void tune_switches(Random& random);
  void tune_blocks(Random& random);
  void tune_excursions(Random& random);
  int64_t block(Random& random);
  size_t varied_width(Random& random) const;

  const Rules* rules_;
  Control* control_;
  Runs runs_;
  Switches switches_;
  Excursion excursion_;
  size_t width_ = 0;
  int64_t switches_per_step_ = 0;
  int64_t step_work_ = 0;
  int64_t block_work_ = 0;
  double coldness_ = 0;
  int64_t excursion_work_ = 0;
};

Fraction fraction_of(const Runs& runs);

}  // namespace orthofrac
