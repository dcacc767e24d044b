#include "sample/exact.hpp"

#include "base/columns.hpp"
#include "classes/tight_classes.hpp"
#include "symmetry/canonical.hpp"

namespace orthofrac {
namespace {

struct WeightedClass {
  Fraction design;
  BigInt size;  // later, that of this class and all before it
};

}  // namespace

Sampled sample_exactly(const Request& request, bool tight, uint64_t budget, uint64_t seed,
                       std::span<int64_t> out, Control& control) {
  const BigInt whole = group_order(request.structure, control);
  std::vector<WeightedClass> classes;
  std::mutex mutex;
  const auto keep = [&](const Fraction& canonical, const BigInt& order, size_t) {
    WeightedClass found{.design = {.points = select_columns(canonical.points, request.columns),
                                   .copies = canonical.copies},
                        .size = whole / order};
    const std::scoped_lock lock(mutex);
    classes.push_back(std::move(found));
    control.require_memory(
        static_cast<double>(classes.size() * (256 + (8 * canonical.copies.size()) +
                                              canonical.points.entries().size_bytes())),
        "the classes", "use method='chain'");
  };
  try {
    if (!tight) {
      find_classes(request, {.budget = budget}, keep, control);
    } else if (!find_tight_classes(request, budget, keep, control)) {
      return Sampled::kOutOfReach;
    }
  } catch (const OverBudget&) {
    return Sampled::kOverBudget;
  }
  if (classes.empty()) return Sampled::kNoDesign;

  std::ranges::sort(classes, [](const WeightedClass& a, const WeightedClass& b) {
    if (a.design.copies != b.design.copies) return a.design.copies < b.design.copies;
    return std::ranges::lexicographical_compare(a.design.points.entries(),
                                                b.design.points.entries());
  });
  for (size_t i = 1; i < classes.size(); ++i) classes[i].size += classes[i - 1].size;
  const DrawWriter writer(request, out, control);
  control.for_each(writer.draws(), [&](size_t draw, size_t) {
    Random random = stream_of(seed, draw);
    const BigInt rank = big_below(classes.back().size, random);
    writer.write(draw, std::ranges::upper_bound(classes, rank, {}, &WeightedClass::size)->design,
                 random);
  });
  return Sampled::kDone;
}

}  // namespace orthofrac
