#include "hilbert/completion.hpp"

#include <variant>

#include "hilbert/lifting.hpp"

namespace orthofrac {
namespace {

class HilbertCompletion final : public Strategy {
 public:
  template <class Z>
  HilbertCompletion(const Echelon<Z>& start, size_t columns)
      : state_(narrowest(start)), columns_(columns) {}

  HilbertCompletion(Reader& in, size_t columns)
      : state_(read_state(in, columns)), columns_(columns) {}

  void work(Control& control, Deadline pause) override {
    while (true) {
      try {
        std::visit([&](auto& state) { state.advance(control, pause); }, state_);
        return;
      } catch (const Overflow&) {
        if (const auto* narrow = std::get_if<Lifting<int8_t>>(&state_)) {
          state_ = Lifting<int32_t>(*narrow);
        } else if (const auto* medium = std::get_if<Lifting<int32_t>>(&state_)) {
          state_ = Lifting<int64_t>(*medium);
        } else {
          state_ = Lifting<BigInt>(std::get<Lifting<int64_t>>(state_));
        }
      }
    }
  }

  bool idle() const override {
    return !lent_ && std::visit([](const auto& state) { return state.finished(); }, state_);
  }
  bool proceed(Control& /*control*/) override { return false; }

  void take_found(IntMatrix& elements) override {
    if (!idle()) return;
    peek(elements);
    std::visit([](auto& state) { state.clear(); }, state_);
  }
  void peek(IntMatrix& elements) const override {
    std::visit([&](const auto& state) { state.append_found(elements); }, state_);
  }

  bool lend(const Loan& /*loan*/) override { return !idle() && !std::exchange(lent_, true); }
  void write(Writer& out, uint64_t /*loan*/) const override {
    out.put(state_.index());
    std::visit([&](const auto& state) { state.write(out); }, state_);
  }
  void read(Reader& in, uint64_t /*loan*/, Control& /*control*/) override {
    state_ = read_state(in, columns_);
    lent_ = false;
  }

 private:
  using State = std::variant<Lifting<int8_t>, Lifting<int32_t>, Lifting<int64_t>, Lifting<BigInt>>;

  template <class Z>
  static State narrowest(const Echelon<Z>& start) {
    Z largest = 0;
    for (const Z& entry : start.rows.entries()) largest = std::max(largest, magnitude(entry));
    if (largest <= kLargest<int8_t>) return Lifting<int8_t>(start);
    if (largest <= kLargest<int32_t>) return Lifting<int32_t>(start);
    if (largest <= kLargest<int64_t>) return Lifting<int64_t>(start);
    return Lifting<BigInt>(start);
  }

  static State read_state(Reader& in, size_t columns) {
    const size_t width = in.below(std::variant_size_v<State>);
    if (width == 0) return Lifting<int8_t>(in, columns);
    if (width == 1) return Lifting<int32_t>(in, columns);
    if (width == 2) return Lifting<int64_t>(in, columns);
    return Lifting<BigInt>(in, columns);
  }

  State state_;
  size_t columns_;
  bool lent_ = false;
};

}  // namespace

template <class Z>
std::unique_ptr<Strategy> make_completion(const Matrix<Z>& basis, const System& system,
                                          Control& control) {
  try {
    return std::make_unique<HilbertCompletion>(echelon(basis, system, control), basis.columns());
  } catch (const Overflow&) {
    return std::make_unique<HilbertCompletion>(echelon(converted<BigInt>(basis), system, control),
                                               basis.columns());
  }
}

std::unique_ptr<Strategy> read_completion(Reader& in, size_t columns) {
  return std::make_unique<HilbertCompletion>(in, columns);
}

template std::unique_ptr<Strategy> make_completion(const IntMatrix&, const System&, Control&);
template std::unique_ptr<Strategy> make_completion(const Matrix<BigInt>&, const System&, Control&);

}  // namespace orthofrac
