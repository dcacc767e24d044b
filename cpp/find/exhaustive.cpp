#include "find/exhaustive.hpp"

#include <map>
#include <numeric>

#include "classes/class_search.hpp"

namespace orthofrac {
namespace {

struct FirstDesign : std::exception {};

/// The first `terms` scaled word lengths. The caller knows that they fit.
IntVector scaled_pattern(const Fraction& design, const IntVector& levels,
                         const std::vector<uint8_t>& counted, size_t terms) {
  // A pair's share depends only on its agreements in each kind of factor, the digits of a number.
  const size_t m = design.points.columns();
  std::map<int64_t, int64_t> sizes;
  for (size_t j = 0; j < m; ++j) sizes[levels[j]] += counted[j];
  IntVector places(m);
  int64_t numbers = 1;
  for (const auto& [count, size] : sizes) {
    for (size_t j = 0; j < m; ++j) places[j] += levels[j] == count ? numbers * counted[j] : 0;
    numbers *= size + 1;
  }
  IntVector pairs(numbers);
  for (size_t i = 0; i < design.copies.size(); ++i) {
    for (size_t k = 0; k <= i; ++k) {
      int64_t number = 0;
      for (size_t j = 0; j < m; ++j) {
        number += places[j] & -int64_t{design.points[i][j] == design.points[k][j]};
      }
      pairs[number] += design.copies[i] * design.copies[k] * (k == i ? 1 : 2);
    }
  }
  IntVector total(terms);
  IntVector product(terms);
  for (int64_t number = 0; number < numbers; ++number) {
    if (pairs[number] == 0) continue;
    std::ranges::fill(product, 0);
    product[0] = pairs[number];
    for (int64_t rest = number; const auto& [count, size] : sizes) {
      const int64_t agreements = rest % (size + 1);
      for (int64_t j = 0; j < size; ++j) {
        const int64_t value = j < agreements ? count - 1 : -1;
        for (size_t t = terms; --t > 0;) product[t] += value * product[t - 1];
      }
      rest /= size + 1;
    }
    for (size_t t = 0; t < terms; ++t) total[t] += product[t];
  }
  return total;
}

}  // namespace

Incumbent search_classes(Request request, const Objective& objective, uint64_t budget,
                         Control& control) {
  std::iota(request.columns.begin(), request.columns.end(), size_t{0});
  Incumbent best;
  IntVector pattern = objective.pattern;
  std::mutex mutex;
  std::atomic<int64_t> most = pattern.empty() ? 0 : pattern.at(objective.length);
  ClassOptions options{.budget = budget};
  // Words never go away as factors are added.
  options.admit = [&](const Fraction& design) {
    if (objective.pattern.empty()) return true;
    const IntVector words =
        scaled_pattern(design, request.levels(), objective.counted, objective.length + 1);
    return std::all_of(words.begin() + 1, words.end() - 1, [](int64_t w) { return w == 0; }) &&
           words.back() + objective.still_to_come[design.points.columns()] <= most;
  };
  const auto keep = [&](const Fraction& design, const BigInt&, size_t) {
    if (objective.pattern.empty()) {
      const std::scoped_lock lock(mutex);
      best.runs = runs_of(design);
      throw FirstDesign();
    }
    IntVector words =
        scaled_pattern(design, request.levels(), objective.counted, objective.pattern.size());
    const std::scoped_lock lock(mutex);
    if (words >= pattern) return;
    pattern = std::move(words);
    most = pattern[objective.length];
    best.runs = runs_of(design);
  };
  try {
    find_classes(request, options, keep, control);
    best.proved = true;
  } catch (const FirstDesign&) {
    return best;
  } catch (const OverBudget&) {
    return best;
  } catch (const Stopped&) {
    return best;
  }
  return best;
}

}  // namespace orthofrac
