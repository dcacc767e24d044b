#pragma once

#include <memory>

#include "hilbert/cell_tree.hpp"
#include "hilbert/cells.hpp"
#include "hilbert/sweep.hpp"

namespace orthofrac {

/// A Hilbert basis by descent, in three stages: a sweep finds small irreducible solutions, the
/// seeds; a CellTree finds the cells that hold all the others; and the cells are solved.
class Descent final : public Strategy {
 public:
  enum class Depth : uint8_t {
    /// The seeds are 0/1, and the cells are faces. It is quick to set up.
    kFaces,
    /// The seeds have larger entries and are far more, so that little is left in the cells.
    kCells,
  };

  static bool applies(const Cone& cone);

  Descent(const Cone& cone, const Group& group, Depth depth);

  void work(Run& run, Deadline pause) override;
  bool idle() const override;
  bool proceed(Run& run) override;
  /// Without a seed, the only cell is the whole cone.
  bool hopeless() const override { return stage_ == kTree && known_.rows() == 0; }
  void take_found(IntMatrix& elements) override;
  bool lend(const Loan& loan) override;
  void write(Writer& out, uint64_t loan) const override;
  void read(Reader& in, uint64_t loan, Run& run) override;

 private:
  enum Stage : uint8_t { kSeeds, kTree, kSolving };

  bool enough_seeds() const;
  bool enough_clauses(Run& run);
  void plant_tree(Run& run);

  const Cone& cone_;
  const Group& group_;
  bool deep_;
  size_t layers_;
  Stage stage_ = kSeeds;
  Sweep seeds_;
  size_t counted_seeds_ = 0;
  BigInt clauses_;   // in the orbits of those
  IntMatrix known_;  // the seeds, while there is a tree
  std::unique_ptr<CellTree> tree_;
  Cells cells_;
};

}  // namespace orthofrac
