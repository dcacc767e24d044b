#pragma once

#include "base/job.hpp"
#include "classes/class_search.hpp"

namespace orthofrac {

/// The search for classes as a job. It lists the classes, or counts the designs.
class ClassJob final : public Job {
 public:
  /// A class's canonical form, run after run: a byte a level, or two with the higher first if a
  /// factor has over 256. There is a list for each number of factors, from the first reported.
  using Lists = std::vector<Matrix<uint8_t>>;

  ClassJob(Request request, ClassOptions options, bool listing, Control& control);

  bool finished() const override { return search_.tree().idle(); }
  void advance(Control& control, Deadline pause) override;
  void save(Writer& out) const override;
  void load(Reader& in, Control& control) override;
  bool lend(const Loan& loan, Writer& batch, Control& control) override;
  void work_on(Reader& batch, Writer& outcome, Control& control, double seconds) override;
  void take_back(uint64_t loan, Reader& outcome, Control& control) override;

  /// The classes found since the last call, in no order: one Lists for each thread.
  std::vector<Lists> take_results();
  /// If it does not list: the sum of |G| / |Aut| over the classes so far.
  BigInt count() const;
  uint64_t by_level_sets() const { return search_.by_level_sets(); }
  uint64_t by_lattice() const { return search_.by_lattice(); }

 private:
  struct alignas(64) Found {
    Lists lists;
    std::map<BigInt, int64_t> classes_by_order;
  };

  Lists no_lists() const;
  void keep(const Fraction& design, const BigInt& order, size_t worker);
  void write(NodeArchive& archive, uint64_t loan, Writer& out) const;
  void read(NodeArchive& archive, NodeArchive::Content content, uint64_t loan, Reader& in);

  Request request_;
  ClassOptions options_;
  bool listing_;
  bool wide_;
  BigInt group_order_;
  BigInt counted_elsewhere_;
  std::vector<Found> found_;
  ClassSearch search_;
  std::map<uint64_t, NodeArchive> loans_;
};

}  // namespace orthofrac
