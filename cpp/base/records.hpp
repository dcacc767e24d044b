#pragma once

#include "base/run.hpp"

namespace orthofrac {

/// Sorts pointers to strings of `bytes` bytes by their contents, on all threads, and drops repeats.
void sort_records(std::vector<const uint8_t*>& records, size_t bytes, Run& run);

}  // namespace orthofrac
