#pragma once

#include <deque>

#include "base/sorted_rows.hpp"
#include "classes/class_search.hpp"

namespace orthofrac {

/// Designs of one shape, packed at one or two bytes an entry.
class DesignList {
 public:
  DesignList(size_t runs, size_t factors, bool wide, size_t threads);

  void add(const Fraction& design, size_t worker);
  /// Puts the designs in increasing lexicographic order. Needed before they are read.
  void sort(Run& run);

  size_t size() const { return order_.size(); }
  size_t runs() const { return runs_; }
  size_t factors() const { return factors_; }

  /// Writes design i, run after run.
  template <class T>
  void write(size_t i, T* out) const {
    const uint8_t* bytes = order_[i];
    const size_t entries = runs_ * factors_;
    if (!wide_) std::copy_n(bytes, entries, out);
    for (size_t e = 0; wide_ && e < entries; ++e) out[e] = (bytes[2 * e] << 8) | bytes[(2 * e) + 1];
  }

 private:
  size_t runs_;
  size_t factors_;
  bool wide_;
  size_t bytes_;
  std::vector<std::deque<std::vector<uint8_t>>> blocks_;  // for each worker; they never move
  std::vector<const uint8_t*> order_;
};

struct Classes {
  std::vector<DesignList> lists;  // by number of factors, from the first reported
  bool complete = true;
};

/// `entry_bytes` is what the caller will spend on an entry of the result.
Classes list_classes(const Request& request, const ClassOptions& options, size_t entry_bytes,
                     Run& run);

/// The sum of |G| / |Aut| over the classes; if time runs out (false), over some of them.
std::pair<BigInt, bool> count_designs(const Request& request, const ClassOptions& options,
                                      Run& run);

/// Every counting function, as the orbits of the classes, in decreasing lexicographic order.
SortedRows list_designs(const Request& request, const ClassOptions& options, Run& run);

}  // namespace orthofrac
