#include "hilbert/harvest.hpp"

namespace orthofrac {
namespace {

constexpr size_t kDigestedAtOnce = 4096;
constexpr size_t kMostRemembered = size_t{1} << 22;  // entries

}  // namespace

void Harvest::digest(const Group& group, Control& control, Deadline pause) {
  while (!digested()) {
    if (!greatest_) greatest_.emplace(group);
    const GreatestImage& greatest = *greatest_;
    const size_t first = raw_.rows() - std::min(raw_.rows(), kDigestedAtOnce);
    IntMatrix block(raw_.rows() - first, raw_.columns());
    std::copy_n(raw_[first], block.entries().size(), block[0]);
    control.for_each(block.rows(), [&](size_t i, size_t) { greatest.apply(block[i], control); });
    add_representatives(block);
    raw_.truncate(first);
    control.require_memory(16.0 * static_cast<double>(representatives_.rows().entries().size()),
                           "the list of orbits",
                           "hilbert_orbits can write it to a file, with out=");
    if (control.check() >= pause) return;
  }
}

void Harvest::add_representatives(const IntMatrix& rows) {
  for (size_t i = 0; i < rows.rows(); ++i) representatives_.insert(rows[i]);
}

IntMatrix Harvest::take_representatives() {
  const IntMatrix& all = representatives_.rows();
  IntMatrix fresh(0, all.columns());
  for (; taken_ < all.rows(); ++taken_) fresh.append(all[taken_]);
  if (all.entries().size() > kMostRemembered) forget();
  return fresh;
}

void Harvest::forget() {
  representatives_.clear();
  taken_ = 0;
}

}  // namespace orthofrac
