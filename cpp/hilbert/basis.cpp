#include "hilbert/basis.hpp"

#include "base/sort_rows.hpp"
#include "symmetry/greatest_image.hpp"
#include "symmetry/orbits.hpp"

namespace orthofrac {
namespace {

/// After the time limit, this many seconds go into gathering a partial result.
constexpr double kGrace = 0.1;
constexpr size_t kMostPartial = 100'000;
constexpr double kNoLimit = std::numeric_limits<double>::infinity();

/// Calls `use` with the rows as bytes if they fit.
template <class Use>
Basis narrowed(const IntMatrix& rows, Use use) {
  int64_t any = 0;
  for (const int64_t entry : rows.entries()) any |= entry;
  return any < 256 ? use(converted<uint8_t>(rows)) : use(rows);
}

template <class T>
Basis ordered(Matrix<T> rows, const System& system, Run& run) {
  std::vector<uint32_t> order = graded_order(rows, system.counted, run);
  return {.rows = std::move(rows), .order = std::move(order), .orbit_sizes = {}};
}

/// With `partial` set, running out of time ends the list instead of throwing.
template <class T>
Basis representatives(Matrix<T> rows, const Group& group, const System& system, bool partial,
                      Run& run) {
  const GreatestImage greatest(group);
  std::vector<BigInt> sizes(rows.rows());
  run.report("finding orbits", 0);
  try {
    run.for_each(rows.rows(), [&](size_t i, size_t) { sizes[i] = greatest.apply(rows[i], run); });
  } catch (const OutOfTime&) {
    if (!partial) throw;
  }
  if (partial) run.grant(kNoLimit);
  RowSet<T> distinct(rows.columns());
  std::vector<BigInt> distinct_sizes;
  for (size_t i = 0; i < rows.rows(); ++i) {
    if (sizes[i] != 0 && distinct.insert(rows[i]).second) distinct_sizes.push_back(sizes[i]);
  }
  Basis basis = ordered(std::move(distinct).rows(), system, run);
  for (const uint32_t i : basis.order) basis.orbit_sizes.push_back(distinct_sizes[i]);
  return basis;
}

template <class T>
Basis expanded(const Matrix<T>& rows, const Group& group, const System& system, Run& run) {
  const double row_bytes = 8.0 * static_cast<double>(system.counted);
  if (!run.has_memory(group.order().to_double() * static_cast<double>(rows.rows()) * row_bytes)) {
    BigInt count = 0;
    for (const BigInt& size : representatives(rows, group, system, false, run).orbit_sizes) {
      count += size;
    }
    run.require_memory(count.to_double() * row_bytes,
                       ("the basis of " + count.to_string() + " elements").c_str(),
                       "hilbert_orbits gives one element of each orbit");
  }
  OrbitUnion<T> orbits(group, run);
  for (size_t i = 0; i < rows.rows(); ++i) {
    if (i % 4096 == 4095) run.check();
    if (orbits.add(rows[i])) run.report("listing orbits", orbits.size());
  }
  return ordered(std::move(orbits).rows(), system, run);
}

/// Runs the race, and `finish(rows, partial)` on what it found.
template <class Finish>
Basis conclude(Race& race, Finish finish, Run& run) {
  try {
    race.run(run);
    return narrowed(race.found(), [&](auto rows) { return finish(std::move(rows), false); });
  } catch (const OutOfTime&) {
    IntMatrix found = race.found();
    found.truncate(std::min(found.rows(), kMostPartial));
    run.grant(kGrace);
    Basis basis = narrowed(found, [&](auto rows) { return finish(std::move(rows), true); });
    basis.complete = false;
    return basis;
  }
}

}  // namespace

Basis hilbert_basis(const System& system, Method method, Run& run) {
  Race race(system, nullptr, method);
  const auto finish = [&](const auto& rows, bool partial) {
    if (!partial) return expanded(rows, race.group(), system, run);
    run.grant(kNoLimit);
    return expanded(rows, Group(system.columns()), system, run);
  };
  return conclude(race, finish, run);
}

Basis hilbert_orbits(const System& system, const Partitions& structure, Method method, Run& run) {
  Race race(system, &structure, method);
  const auto finish = [&](auto rows, bool partial) {
    // Time may have run out before the group was known. Nothing had been found then.
    return representatives(std::move(rows), race.group(), system, partial, run);
  };
  return conclude(race, finish, run);
}

Basis ordered_basis(const System& system, const IntMatrix& elements, Run& run) {
  return narrowed(elements, [&](auto rows) { return ordered(std::move(rows), system, run); });
}

Basis basis_orbits(const System& system, const IntMatrix& elements, const Partitions& structure,
                   Run& run) {
  const Group group = structure_group(system, structure, run);
  return narrowed(elements, [&](auto rows) {
    return representatives(std::move(rows), group, system, false, run);
  });
}

}  // namespace orthofrac
