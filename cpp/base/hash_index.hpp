#pragma once

#include <bit>
#include <cstring>
#include <utility>

#include "base/integers.hpp"
#include "base/random.hpp"

namespace orthofrac {

/// Finds the number of an item, stored elsewhere, from its hash. Equal hashes are never trusted:
/// `same(number)` decides.
class HashIndex {
 public:
  static constexpr uint32_t kAbsent = ~uint32_t{0};

  template <class Same>
  uint32_t find(uint64_t hash, Same same) const {
    const uint32_t tag = tag_of(hash);
    const size_t mask = slots_.size() - 1;
    for (size_t i = tag & mask; slots_[i].number != kAbsent; i = (i + 1) & mask) {
      if (slots_[i].tag == tag && same(slots_[i].number)) return slots_[i].number;
    }
    return kAbsent;
  }

  void insert(uint64_t hash, size_t number) {
    if (2 * ++count_ > slots_.size()) rebuild(4 * slots_.size());
    place({.tag = tag_of(hash), .number = static_cast<uint32_t>(number)});
  }

  void clear() {
    slots_.assign(32, {});
    count_ = 0;
  }

  void reserve(size_t count) {
    if (2 * count > slots_.size()) rebuild(std::bit_ceil(2 * count));
  }

 private:
  struct Slot {
    uint32_t tag = 0;
    uint32_t number = kAbsent;
  };

  static uint32_t tag_of(uint64_t hash) { return static_cast<uint32_t>(hash >> 32); }

  void place(Slot slot) {
    const size_t mask = slots_.size() - 1;
    size_t i = slot.tag & mask;
    while (slots_[i].number != kAbsent) i = (i + 1) & mask;
    slots_[i] = slot;
  }

  void rebuild(size_t size) {
    for (const Slot slot : std::exchange(slots_, std::vector<Slot>(size))) {
      if (slot.number != kAbsent) place(slot);
    }
  }

  std::vector<Slot> slots_ = std::vector<Slot>(32);
  size_t count_ = 0;
};

inline uint64_t hash_bytes(const void* data, size_t size) {
  const auto* bytes = static_cast<const uint8_t*>(data);
  uint64_t hash = size;
  const auto absorb = [&hash](uint64_t word) {
    hash = (hash ^ word) * 0x9e3779b97f4a7c15;
    hash ^= hash >> 29;
  };
  size_t i = 0;
  for (uint64_t word = 0; i + 8 <= size; i += 8) {
    std::memcpy(&word, bytes + i, 8);
    absorb(word);
  }
  uint64_t tail = 0;
  for (; i < size; ++i) tail = (tail << 8) | bytes[i];
  return scramble(hash ^ tail);
}

/// A hash of `entry(j)` for j below `length`. That of a sum of vectors is the sum of theirs.
template <class Entry>
uint64_t linear_hash(size_t length, Entry entry) {
  uint64_t hash = 0;
  for (size_t j = 0; j < length; ++j) hash = (hash + low_bits(entry(j))) * 0x9e3779b97f4a7c15;
  return hash;
}

/// Distinct vectors of machine integers, numbered in order of arrival.
template <class T>
class RowSet {
 public:
  explicit RowSet(size_t columns) : rows_(0, columns) {}

  /// HashIndex::kAbsent if the row is not there.
  uint32_t number(const T* row) const { return find(row, hash(row)); }
  bool contains(const T* row) const { return number(row) != HashIndex::kAbsent; }

  /// The row's number, and whether it is new.
  std::pair<size_t, bool> insert(const T* row) {
    const uint64_t code = hash(row);
    if (const uint32_t known = find(row, code); known != HashIndex::kAbsent) return {known, false};
    index_.insert(code, rows_.rows());
    rows_.append(row);
    return {rows_.rows() - 1, true};
  }

  void clear() {
    rows_.truncate(0);
    index_.clear();
  }

  void reserve(size_t rows) {
    rows_.reserve(rows);
    index_.reserve(rows);
  }

  size_t size() const { return rows_.rows(); }
  const Matrix<T>& rows() const& { return rows_; }
  Matrix<T> rows() && { return std::move(rows_); }

 private:
  uint64_t hash(const T* row) const { return hash_bytes(row, rows_.columns() * sizeof(T)); }
  uint32_t find(const T* row, uint64_t code) const {
    return index_.find(code,
                       [&](size_t i) { return std::equal(row, row + rows_.columns(), rows_[i]); });
  }

  Matrix<T> rows_;
  HashIndex index_;
};

/// The distinct rows, and the number of copies of each.
inline std::pair<IntMatrix, IntVector> distinct_rows(const IntMatrix& runs) {
  RowSet<int64_t> points(runs.columns());
  IntVector copies;
  for (size_t i = 0; i < runs.rows(); ++i) {
    const size_t number = points.insert(runs[i]).first;
    copies.resize(points.size());
    ++copies[number];
  }
  return {std::move(points).rows(), std::move(copies)};
}

}  // namespace orthofrac
