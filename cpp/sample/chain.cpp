#include "sample/chain.hpp"

#include <cmath>

#include "sample/latin_square.hpp"

namespace orthofrac {
namespace {

/// A pilot chain is measured this often, at ever longer strides, until it has run for many times
/// its autocorrelation time.
constexpr size_t kPilotLength = 512;
constexpr double kPilotTimes = 64;
constexpr int64_t kMostWorkPerStride = 10'000'000;
/// The steps between draws, in autocorrelation times. A correlation that falls exponentially is
/// then 2%.
constexpr double kTimesPerDraw = 2;
constexpr uint64_t kBurnIn = 8;  // in draws

template <class Chain>
void take_steps(Chain& chain, uint64_t steps, Random& random, Control& control) {
  for (uint64_t i = 0; i < steps; ++i) {
    control.check();
    chain.step(random);
  }
}

struct Thinning {
  uint64_t steps;
  bool settled;
  bool varied;
};

/// Runs the chain, to find the steps after which it has forgotten where it was.
template <class Chain>
Thinning measured_thin(Chain& chain, Random& random, Control& control) {
  constexpr double kLongestTime = kPilotLength / kPilotTimes;
  const uint64_t longest = 1 + (kMostWorkPerStride / chain.work_per_step());
  take_steps(chain, kPilotLength / 8, random, control);
  for (uint64_t stride = 1;;) {
    std::vector<std::vector<double>> series;
    for (size_t i = 0; i < kPilotLength; ++i) {
      take_steps(chain, stride, random, control);
      const std::vector<double> values = chain.statistics();
      series.resize(values.size());
      for (size_t s = 0; s < values.size(); ++s) series[s].push_back(values[s]);
    }
    double time = 1;
    for (const auto& values : series) time = std::max(time, autocorrelation_time(values));
    const bool varied = std::ranges::any_of(series, varies);
    // No thinning that can be afforded would make up for so slow a chain.
    if (time > kLongestTime && stride == longest)
      return {.steps = 4 * stride, .settled = false, .varied = varied};
    if (time <= kLongestTime) {
      const double steps = std::ceil(kTimesPerDraw * time * static_cast<double>(stride));
      return {.steps = static_cast<uint64_t>(steps), .settled = true, .varied = varied};
    }
    stride = std::min(longest, stride * static_cast<uint64_t>(std::ceil(time / kLongestTime)));
  }
}

template <class Chain>
ChainReport draw_from(Chain pilot, bool connected, const ChainOptions& options, Random& trial,
                      const DrawWriter& writer, Control& control) {
  if (options.only_if_sure && !connected) return {.connected = false};
  const Thinning usual = measured_thin(pilot, trial, control);
  const ChainReport report{
      .connected = connected, .settled = usual.settled, .varied = usual.varied};
  if (options.only_if_sure && !report.sure()) return report;
  const uint64_t thin = options.thin > 0 ? options.thin : usual.steps;
  const size_t draws = writer.draws();
  const size_t chains = std::clamp<size_t>(draws / 128, std::min<size_t>(draws, 2), 256);
  std::atomic<size_t> done = 0;
  control.for_each(chains, [&](size_t number, size_t) {
    Random random = stream_of(options.seed, number + 1);
    Chain chain = pilot;
    take_steps(chain, kBurnIn * usual.steps, random, control);
    for (size_t draw = number * draws / chains; draw < (number + 1) * draws / chains; ++draw) {
      take_steps(chain, thin, random, control);
      writer.write(draw, fraction_of(chain.runs()), random);
      control.report("drawing designs", ++done, draws);
    }
  });
  return report;
}

}  // namespace

ChainReport sample_by_chain(const Request& request, const Fraction& start,
                            const ChainOptions& options, std::span<int64_t> out, Control& control) {
  control.report("burning in", 0);
  const DrawWriter writer(request, out, control);
  Random random = stream_of(options.seed, 0);
  const Runs runs = converted<Point>(runs_of(start));
  if (options.moves.latin && LatinSquare::serves(request)) {
    const LatinSquare square(runs, request.levels()[0]);
    return draw_from(square, true, options, random, writer, control);
  }
  const ArrayChain::Rules rules(request, options.moves, control);
  const auto whole = options.moves.whole ? rules.gibbs.list_whole(start) : std::vector<Fraction>();
  if (!whole.empty()) {
    control.for_each(writer.draws(), [&](size_t draw, size_t) {
      Random own = stream_of(options.seed, draw + 1);
      writer.write(draw, whole[own.below(whole.size())], own);
    });
    return {};
  }
  const ArrayChain chain(rules, runs, random, control);
  return draw_from(chain, chain.reaches_all(), options, random, writer, control);
}

}  // namespace orthofrac
