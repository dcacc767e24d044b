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
                           Control& control) {
  const GreatestImage greatest(group);
  std::vector<BigInt> sizes(rows.rows());
  control.report("finding orbits", 0);
  try {
    control.for_each(rows.rows(),
                     [&](size_t i, size_t) { sizes[i] = greatest.apply(rows[i], control); });
  } catch (const Stopped&) {
    if (!partial) throw;
  }
  if (partial) control.grant(kForever);
  RowSet<T> distinct(rows.columns());
  std::vector<BigInt> distinct_sizes;
  for (size_t i = 0; i < rows.rows(); ++i) {
    if (sizes[i] != 0 && distinct.insert(rows[i]).second) distinct_sizes.push_back(sizes[i]);
  }
  SortedRows basis = sorted_rows(std::move(distinct).rows(), system.counted, control);
  for (const uint32_t i : basis.order) basis.orbit_sizes.push_back(distinct_sizes[i]);
  return basis;
}

template <class T>
SortedRows expanded(const Matrix<T>& rows, const Group& group, const System& system,
                    Control& control) {
  const double row_bytes = 8.0 * static_cast<double>(system.counted);
  if (!control.has_memory(group.order().to_double() * static_cast<double>(rows.rows()) *
                          row_bytes)) {
    BigInt count = 0;
    for (const BigInt& size : representatives(rows, group, system, false, control).orbit_sizes) {
      count += size;
    }
    control.require_memory(count.to_double() * row_bytes,
                           ("the basis of " + count.to_string() + " elements").c_str(),
                           "hilbert_orbits gives one element of each orbit");
  }
  OrbitUnion<T> orbits(group, control);
  for (size_t i = 0; i < rows.rows(); ++i) {
    if (i % 4096 == 4095) control.check();
    if (orbits.add(rows[i])) control.report("listing orbits", orbits.size());
  }
  return sorted_rows(std::move(orbits).rows(), system.counted, control);
}

/// The result for some elements of each orbit, or with `partial` for whatever was found.
SortedRows finish(const HilbertRace& race, const IntMatrix& found, bool partial, Control& control) {
  const System& system = race.system();
  return narrowed(found, [&](auto rows) {
    // Time may have run out before the group was known. Nothing had been found then.
    if (race.has_structure()) {
      return representatives(std::move(rows), race.group(), system, partial, control);
    }
    if (!partial) return expanded(rows, race.group(), system, control);
    control.grant(kForever);
    return expanded(rows, Group(system.columns()), system, control);
  });
}

}  // namespace

SortedRows conclude(HilbertRace& race, IntMatrix found, bool complete, Control& control) {
  IntMatrix rest = race.take_rest();
  found.take(rest);
  SortedRows basis;
  if (complete && within_limits([&] { basis = finish(race, found, false, control); })) return basis;
  found.truncate(std::min(found.rows(), kMostPartial));
  control.grant(kGrace);
  basis = finish(race, found, true, control);
  basis.complete = false;
  return basis;
}

SortedRows hilbert_basis(HilbertRace& race, Control& control) {
  const bool complete = within_limits([&] { race.solve(control); });
  return conclude(race, {0, race.system().columns()}, complete, control);
}

SortedRows ordered_basis(const System& system, const IntMatrix& elements, Control& control) {
  return narrowed(elements,
                  [&](auto rows) { return sorted_rows(std::move(rows), system.counted, control); });
}

SortedRows basis_orbits(const System& system, const IntMatrix& elements,
                        const Partitions& structure, Control& control) {
  const Group group = structure_group(system, structure, control);
  return narrowed(elements, [&](auto rows) {
    return representatives(std::move(rows), group, system, false, control);
  });
}

}  // namespace orthofrac
