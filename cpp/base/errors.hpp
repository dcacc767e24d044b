#pragma once

#include <stdexcept>

namespace orthofrac {

/// A number left its integer type. The stage is redone in a wider one.
struct Overflow : std::overflow_error {
  Overflow() : std::overflow_error("integer overflow") {}
};

/// The request is past a stated limit.
struct TooLarge : std::runtime_error {
  using std::runtime_error::runtime_error;
};

/// The caller's time limit came first.
struct OutOfTime : std::runtime_error {
  OutOfTime() : std::runtime_error("the time limit was reached") {}
};

/// An external engine failed, or gave an answer that did not pass its check.
struct EngineFailure : std::runtime_error {
  using std::runtime_error::runtime_error;
};

}  // namespace orthofrac
