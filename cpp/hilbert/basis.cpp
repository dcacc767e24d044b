#include "hilbert/basis.hpp"

#include "symmetry/greatest_image.hpp"
#include "symmetry/orbits.hpp"

namespace orthofrac {
namespace {

/// After the time limit, this many seconds go into gathering a partial result.
constexpr double kGrace = 0.1;
constexpr size_t kMostPartial = 100'000;

/// Calls `use` with the rows as bytes if they fit.
template <class Use>
SortedRows narrowed(const IntMatrix& rows, Use use) {
  int64_t any = 0;
  for (const int64_t entry : rows.entries()) any |= entry;
  return any < 256 ? use(converted<uint8_t>(rows)) : use(rows);
}

/// With `partial` set, running out of time ends the list instead of throwing.
template <class T>
SortedRows representatives(Matrix<T> rows, const Group& group, const System& system, bool partial,
                           Run& run) {
  const GreatestImage greatest(group);
  std::vector<BigInt> sizes(rows.rows());
  run.report("finding orbits", 0);
  try {
    run.for_each(rows.rows(), [&](size_t i, size_t) { sizes[i] = greatest.apply(rows[i], run); });
  } catch (const OutOfTime&) {
    if (!partial) throw;
  }
  if (partial) run.grant(kForever);
  RowSet<T> distinct(rows.columns());
  std::vector<BigInt> distinct_sizes;
  for (size_t i = 0; i < rows.rows(); ++i) {
    if (sizes[i] != 0 && distinct.insert(rows[i]).second) distinct_sizes.push_back(sizes[i]);
  }
  SortedRows basis = sorted_rows(std::move(distinct).rows(), system.counted, run);
  for (const uint32_t i : basis.order) basis.orbit_sizes.push_back(distinct_sizes[i]);
  return basis;
}

template <class T>
SortedRows expanded(const Matrix<T>& rows, const Group& group, const System& system, Run& run) {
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
  return sorted_rows(std::move(orbits).rows(), system.counted, run);
}

/// The result for some elements of each orbit, or with `partial` for whatever was found.
SortedRows finish(const Race& race, const IntMatrix& found, bool partial, Run& run) {
  const System& system = race.system();
  return narrowed(found, [&](auto rows) {
    // Time may have run out before the group was known. Nothing had been found then.
    if (race.has_structure()) {
      return representatives(std::move(rows), race.group(), system, partial, run);
    }
    if (!partial) return expanded(rows, race.group(), system, run);
    run.grant(kForever);
    return expanded(rows, Group(system.columns()), system, run);
  });
}

}  // namespace

SortedRows conclude(Race& race, IntMatrix found, bool complete, Run& run) {
  IntMatrix rest = race.take_rest();
  found.take(rest);
  SortedRows basis;
  if (complete && within_limits([&] { basis = finish(race, found, false, run); })) return basis;
  found.truncate(std::min(found.rows(), kMostPartial));
  run.grant(kGrace);
  basis = finish(race, found, true, run);
  basis.complete = false;
  return basis;
}

SortedRows hilbert_basis(Race& race, Run& run) {
  const bool complete = within_limits([&] { race.run(run); });
  return conclude(race, {0, race.system().columns()}, complete, run);
}

SortedRows ordered_basis(const System& system, const IntMatrix& elements, Run& run) {
  return narrowed(elements,
                  [&](auto rows) { return sorted_rows(std::move(rows), system.counted, run); });
}

SortedRows basis_orbits(const System& system, const IntMatrix& elements,
                        const Partitions& structure, Run& run) {
  const Group group = structure_group(system, structure, run);
  return narrowed(elements, [&](auto rows) {
    return representatives(std::move(rows), group, system, false, run);
  });
}

}  // namespace orthofrac
