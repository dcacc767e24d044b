#pragma once

#include <optional>

#include "base/job.hpp"
#include "base/tree_search.hpp"
#include "cone/corner_terms.hpp"
#include "cone/corners.hpp"

namespace orthofrac {

/// The number of non-negative integer solutions of some homogeneous equations, as a function of
/// their sum. Its time depends on the corners of the polytope, and not on the sum.
///
/// It goes through the corners twice. The first time shows which roots of unity occur, and so which
/// primes have them. The second adds up the terms, modulo more primes than the counts can fill.
class Series final : public Job {
 public:
  /// Without a `size`, it gives enough counts to fix all the others.
  Series(const IntMatrix& equations, std::optional<int64_t> size, Control& control);

  bool finished() const override { return stage_ == Stage::kDone; }
  void advance(Control& control, Deadline pause) override;
  void save(Writer& out) const override { write(out, kNoLoan); }
  void load(Reader& in, Control& control) override;
  bool lend(const Loan& loan, Writer& batch, Control& control) override;
  void work_on(Reader& batch, Writer& outcome, Control& control, double seconds) override;
  void take_back(uint64_t loan, Reader& outcome, Control& control) override;

  int64_t step() const { return corners_.step(); }
  /// The rest is for one that has finished. For each order of roots of unity, a bound on the order
  /// of the generating function's pole there.
  const std::map<int32_t, size_t>& poles() const { return total_.poles; }
  /// At the size; or at 0, 1, 2 and more steps, as many as there are poles.
  const std::vector<BigInt>& counts() const { return counts_; }

 private:
  enum class Stage : uint8_t { kSurvey, kTerms, kDone };
  struct Tally {
    uint64_t order = 1;  // a multiple of every modulus
    std::map<int32_t, size_t> poles;
    std::vector<Waves> waves;  // by prime
  };
  struct alignas(64) Workspace {
    Characters characters;
    std::vector<CornerTerms> terms;
    Tally tally;
  };

  void work(Control& control, Deadline pause);
  void visit(const Tableau& corner, Workspace& space) const;
  void merge(const Tally& part);
  void choose_primes();
  IntVector sizes() const;
  void end_stage(Control& control);
  void find_counts(Control& control);
  void write(Writer& out, uint64_t loan) const;
  void read(Reader& in, uint64_t loan);

  Corners corners_;
  std::optional<int64_t> size_;
  Stage stage_ = Stage::kSurvey;
  TreeSearch<Packable<Tableau>> tree_;
  std::vector<PrimeField> fields_;
  std::vector<Workspace> spaces_;
  Tally total_;
  std::vector<BigInt> counts_;
};

}  // namespace orthofrac
