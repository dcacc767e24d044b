#pragma once

#include <functional>
#include <memory>

#include "base/platform.hpp"

namespace orthofrac {

/// A thread's first exception needs thread-local storage, and glibc ends the process if it cannot
/// allocate that. So a thread takes it here, before memory can run out.
void prepare_to_throw();

/// A thread that is prepared to throw. Throws std::system_error if there is no room for one.
std::unique_ptr<platform::Thread> start_thread(std::function<void()> run);

}  // namespace orthofrac
