#pragma once

#include "base/control.hpp"
#include "cone/faces.hpp"

namespace orthofrac {

/// Whether a simplex is likely to have a point so low that dividing it there saves time.
bool is_worth_dividing(double volume, size_t dimension);

/// A guess at the seconds that the simplices of a cone and their points take, from some random
/// ways down to one (Knuth's estimate of a tree).
double covering_time(const Faces& faces, Control& control);

}  // namespace orthofrac
