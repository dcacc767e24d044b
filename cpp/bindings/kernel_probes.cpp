// Each SIMD kernel alone, bound so that tests can compare it with the scalar one. The arrays are
// changed in place, and must be padded as base/kernels.hpp says.

#include "base/kernels.hpp"
#include "bindings/convert.hpp"

namespace orthofrac::bindings {
namespace {

template <class T>
using Plain = py::array_t<T, py::array::c_style>;
using Words = Plain<uint64_t>;

std::vector<const uint64_t*> rows_of(const Words& rows) {
  std::vector<const uint64_t*> starts(rows.shape(0));
  for (size_t i = 0; i < starts.size(); ++i) starts[i] = rows.data(i);
  return starts;
}

void bind_bit_kernels(py::class_<Kernels>& kernels) {
  kernels.def("first_clear", [](const Kernels& own, const Words& rows, size_t begin, size_t end) {
    return own.first_clear(rows_of(rows), begin, end);
  });
  kernels.def("strike", [](const Kernels& own, Words target, const Words& rows, const Words& except,
                           size_t begin, size_t end) {
    own.strike(target.mutable_data(), rows_of(rows), except.data(), begin, end);
  });
  kernels.def("keep_clear", [](const Kernels& own, Words target, const Words& rows) {
    own.keep_clear(target.mutable_data(), rows_of(rows), target.size());
  });
  kernels.def("clear_in_blocks",
              [](const Kernels& own, const Words& rows, const std::vector<uint32_t>& starts) {
                std::vector<BitBlock> blocks(starts.size());
                for (size_t i = 0; i < starts.size(); ++i) blocks[i].word = starts[i];
                py::list found;
                found.append(own.clear_in_blocks(rows_of(rows), blocks));
                for (const BitBlock& block : blocks) {
                  found.append(py::make_tuple(block.bits, block.count));
                }
                return found;
              });
  kernels.def("keep_overlapping",
              [](const Kernels& own, std::vector<uint64_t> words, uint64_t mask, int count) {
                words.resize(own.keep_overlapping(words, mask, count));
                return words;
              });
}

void bind_number_kernels(py::class_<Kernels>& kernels) {
  kernels.def("eliminate", [](const Kernels& own, Plain<int32_t> columns, size_t row, size_t column,
                              int32_t pivot, int32_t divisor) {
    return own.eliminate(columns.mutable_data(), columns.shape(1), columns.shape(0), row, column,
                         pivot, ExactDivisor(divisor));
  });
  kernels.def("products",
              [](const Kernels& own, const Plain<int16_t>& rows, const Plain<int16_t>& other) {
                std::vector<int32_t> sums(rows.shape(0));
                own.products(rows.data(), sums.size(), other.data(), other.size(), sums.data());
                return sums;
              });
  kernels.def("add_and_measure", [](const Kernels& own, Plain<float> row, float multiple,
                                    const Plain<float>& step) {
    return own.add_and_measure(row.mutable_data(), row.data(), multiple, step.data(), row.size());
  });
  using Doubles = Plain<double>;
  kernels.def(
      "combine", [](const Kernels& own, Doubles sum, const Doubles& rows, const Doubles& weights) {
        own.combine(sum.mutable_data(), rows.data(), weights.data(), weights.size(), sum.size());
      });
  kernels.def("add_outer", [](const Kernels& own, Doubles rows, const Doubles& a, const Doubles& x,
                              const Doubles& b, const Doubles& y) {
    own.add_outer(rows.mutable_data(), a.size(), x.size(), a.data(), x.data(), b.data(), y.data());
  });
}

}  // namespace

void bind_kernel_probes(py::module_& probes) {
  py::class_<Kernels> kernels(probes, "Kernels");
  kernels.def(py::init([](bool scalar) { return scalar ? scalar_kernels() : best_kernels(); }),
              "scalar"_a);
  bind_bit_kernels(kernels);
  bind_number_kernels(kernels);
}

}  // namespace orthofrac::bindings
