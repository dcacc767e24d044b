#include "base/archive.hpp"

#include <ranges>

namespace orthofrac {
namespace {

/// A BigInt is a list of digits in this base, the lowest first, each with the number's sign.
constexpr int64_t kArchiveBase = int64_t{1} << 31;

}  // namespace

void Writer::add(const BigInt& value) {
  IntVector digits;
  for (BigInt rest = value; rest != 0; rest = rest / kArchiveBase) {
    digits.push_back((rest % kArchiveBase).to_int64());
  }
  add(digits);
}

uint64_t Reader::next_word() {
  uint64_t word = 0;
  for (int shift = 0;; shift += 7) {
    require(shift < 64 && !bytes_.empty());
    const auto byte = static_cast<uint8_t>(bytes_.front());
    bytes_.remove_prefix(1);
    word |= uint64_t{byte & 127U} << shift;
    if (byte < 128) return word;
  }
}

void Reader::take(BigInt& value) {
  const auto digits = get<std::vector<int32_t>>();
  for (const int32_t digit : std::views::reverse(digits)) value = (value * kArchiveBase) + digit;
}

void Reader::take(std::string& text) {
  const size_t size = count();
  require(size <= bytes_.size());
  text = bytes_.substr(0, size);
  bytes_.remove_prefix(size);
}

}  // namespace orthofrac
