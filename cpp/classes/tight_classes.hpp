#pragma once

#include "classes/class_search.hpp"

namespace orthofrac {

/// The classes of an orthogonal array of strength 2 and up to 64 runs that has nearly as many
/// factors as fit. They are few, while `find_classes` passes through all those of fewer factors.
///
/// A subarray comes with a list of the factors that could join it. Once it has been completed in
/// every way, each design that holds a copy of it is known. So a factor that would make such a copy
/// is struck from the lists, which soon are short enough to be searched for cliques.
///
/// The sink gets what it would from `find_classes`, in another order. Returns false, perhaps after
/// some classes, if the request is not of this kind or its lists are too long. It calls the sink
/// from one thread; `budget` is as for ClassOptions.
bool find_tight_classes(const Request& request, uint64_t budget, const ClassSink& sink,
                        Control& control);

}  // namespace orthofrac
