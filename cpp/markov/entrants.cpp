#include "markov/entrants.hpp"

#include "markov/ray.hpp"

namespace orthofrac {
namespace {

std::vector<Limit> limits_of(const MoveSystem& system) {
  const size_t n = system.rows.columns();
  std::vector<Limit> limits;
  for (size_t e = 0; e < system.targets.size(); ++e) {
    if (std::ranges::any_of(system.rows.row(e), [](int64_t a) { return a < 0; })) continue;
    Limit& limit = limits.emplace_back(Limit{.weights = {}, .most = system.targets[e]});
    for (size_t j = 0; j < n; ++j) {
      if (system.rows[e][j] > 0) limit.weights.emplace_back(j, system.rows[e][j]);
    }
  }
  for (size_t j = 0; j < n / 2 && system.most != kUnbounded; ++j) {
    limits.push_back({.weights = {{j, 1}, {j + (n / 2), 1}}, .most = system.most});
  }
  if (system.max_degree != kUnbounded) {
    Limit& limit = limits.emplace_back(Limit{.weights = {}, .most = system.max_degree});
    for (size_t j = 0; j < n; ++j) limit.weights.emplace_back(j, 1);
  }
  return limits;
}

}  // namespace

void GrowthEntrant::end_passes(Control& control) {
  using enum GrowthPasses::State;
  GrowthPasses::State state = kSearching;
  try {
    while (state == kSearching && moves_.passes.idle())
      state = moves_.passes.proceed(moves_.basis, control);
  } catch (const FiberTooLarge&) {
    state = kGaveUp;
  }
  if (state == kGaveUp) throw TooLarge("the growth of moves has given up");
  finished_ = state == kComplete;
}

void GrowthEntrant::advance(Control& control, Deadline pause) {
  moves_.passes.work(control, pause);
  end_passes(control);
}

bool GrowthEntrant::lend(const Loan& loan, Writer& batch, Control& control) {
  end_passes(control);
  if (finished_ || !moves_.passes.lend(loan)) return false;
  moves_.passes.write(batch, loan.number);
  return true;
}

void GrowthEntrant::work_on(Reader& batch, Writer& outcome, Control& control, double seconds) {
  const Deadline pause = after(seconds);
  moves_.passes.read(batch, kNoLoan);
  moves_.passes.work(control, pause);
  moves_.passes.write(outcome, kNoLoan);
}

void GrowthEntrant::take_back(uint64_t loan, Reader& outcome, Control& control) {
  moves_.passes.read(outcome, loan);
  control.report("growing moves", moves_.passes.visited());
  end_passes(control);
}

MarkovLifting& LiftingEntrant::lifting(Control& control) {
  if (!lifting_) {
    RaySplit split = split_at_ray(system_.rows, system_.generate, control);
    along_ray_ = std::move(split.moves);
    lifting_ =
        std::make_unique<MarkovLifting>(split.basis, split.bounded, limits_of(system_), control);
  }
  return *lifting_;
}

void LiftingEntrant::lift(bool has_rival, Control& control, Deadline pause) {
  const Deadline start = control.check();
  const auto steps = [&] {
    for (MarkovLifting& own = lifting(control); !own.finished();) {
      own.step(control, pause);
      if (control.check() >= pause) break;
    }
  };
  if (!has_rival) return steps();
  const double allowed = 3 * std::max(turn_, -seconds_since(pause));
  if (!control.attempt(allowed, steps)) turn_ = std::max(seconds_since(start), allowed);
}

bool LiftingEntrant::lend(const Loan& /*loan*/, Writer& batch, Control& /*control*/) {
  if (std::exchange(lent_, true)) return false;
  batch.put(static_cast<uint8_t>(has_rival_()));
  write(batch);
  return true;
}

void LiftingEntrant::work_on(Reader& batch, Writer& outcome, Control& control, double seconds) {
  const bool has_rival = batch.below(2) == 1;
  read(batch, false, control);
  lift(has_rival, control, after(seconds));
  write(outcome);
}

void LiftingEntrant::take_back(uint64_t /*loan*/, Reader& outcome, Control& control) {
  lent_ = false;
  read(outcome, false, control);
}

IntMatrix LiftingEntrant::moves() const {
  IntMatrix moves = lifting_->moves();
  moves.append(along_ray_);
  return moves;
}

void LiftingEntrant::write(Writer& out) const {
  out.put(microseconds(turn_), static_cast<size_t>(lifting_ != nullptr));
  if (lifting_) lifting_->write(out);
}

void LiftingEntrant::read(Reader& in, bool between_columns, Control& control) {
  turn_ = read_seconds(in);
  if (in.below(2) == 1) lifting(control).read(in, between_columns, control);
}

}  // namespace orthofrac
