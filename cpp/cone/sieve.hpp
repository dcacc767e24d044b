#pragma once

#include "base/control.hpp"
#include "cone/lower_vectors.hpp"

namespace orthofrac {

/// Keeps of the non-negative vectors that it is offered those that may be irreducible. If a whole
/// Hilbert basis was among them, it is what is left after `settle`: a reducible vector lies above
/// an element of at most half its degree. The degree is the sum of the entries.
template <class T>
class Sieve {
 public:
  explicit Sieve(size_t columns) { reset(columns); }
  Sieve(const Sieve&) = delete;
  Sieve& operator=(const Sieve&) = delete;
  Sieve(Sieve&&) = default;
  Sieve& operator=(Sieve&&) = default;
  ~Sieve() = default;

  void reset(size_t columns) {
    if (columns != columns_) pages_.clear();
    columns_ = columns;
    entries_.clear();
    free_.clear();
    used_ = settled_ = 0;
    sample_.reset(0, columns);
    lower_.reset(sample_);
  }

  void offer(const T* row, int64_t degree, Control& control) {
    if (lower_.has_one_below(row, degree / 2)) return;
    entries_.emplace_back(degree, kept(row));
    if (entries_.size() >= kLeastBatch + (3 * settled_)) settle(control);
  }

  /// `images(row, add)` may add the further elements of the basis that are like the row.
  template <class Images>
  void settle(Control& control, Images images) {
    const size_t n = columns_;
    std::ranges::sort(entries_, [n](const Entry& a, const Entry& b) {
      if (a.first != b.first) return a.first < b.first;
      // In a scattered order, one that is below a vector tends to be met soon.
      const auto [own, other] = std::mismatch(a.second, a.second + n, b.second);
      return own != a.second + n && scramble(*own) < scramble(*other);
    });
    sample_.truncate(0);
    for (size_t i = 0; i < entries_.size(); i += 1 + (entries_.size() / 16))
      sample_.append(entries_[i].second);
    lower_.reset(sample_);
    const int64_t half = entries_.empty() ? 0 : entries_.back().first / 2;
    settled_ = 0;
    for (size_t i = 0; i < entries_.size(); ++i) {
      if (i % 1024 == 1023) control.check();
      const int64_t degree = entries_[i].first;
      T* row = entries_[i].second;
      const bool repeated = i + 1 < entries_.size() && entries_[i + 1].first == degree &&
                            std::equal(row, row + n, entries_[i + 1].second);
      if (repeated || lower_.has_one_below(row, degree / 2)) {
        free_.push_back(row);
        continue;
      }
      entries_[settled_++] = entries_[i];
      if (degree > half) continue;
      lower_.append(row, degree);
      images(row, [&](const T* image) { lower_.append(kept(image), degree); });
    }
    entries_.resize(settled_);
    control.require_memory(static_cast<double>(lower_.bytes() + (3 * settled_ * n * sizeof(T))),
                           "the candidates for the basis", "lower max_runs or upper");
  }
  void settle(Control& control) {
    settle(control, [](const T* /*row*/, auto /*add*/) {});
  }

  size_t size() const { return entries_.size(); }
  const T* operator[](size_t i) const { return entries_[i].second; }
  void append_to(Matrix<T>& rows) const {
    rows.reserve(rows.rows() + size());
    for (const Entry& entry : entries_) rows.append(entry.second);
  }

 private:
  static constexpr size_t kLeastBatch = 64;
  static constexpr size_t kPage = 256;
  using Entry = std::pair<int64_t, T*>;

  /// A copy that stays where it is.
  T* kept(const T* row) {
    if (free_.empty()) {
      if (used_ == pages_.size() * kPage) pages_.emplace_back(kPage, columns_);
      free_.push_back(pages_[used_ / kPage][used_ % kPage]);
      ++used_;
    }
    T* place = free_.back();
    free_.pop_back();
    std::copy_n(row, columns_, place);
    return place;
  }

  size_t columns_ = 0;
  std::vector<Matrix<T>> pages_;
  size_t used_ = 0;
  std::vector<T*> free_;
  std::vector<Entry> entries_;
  size_t settled_ = 0;
  Matrix<T> sample_;
  LowerVectors<T> lower_;
};

}  // namespace orthofrac
