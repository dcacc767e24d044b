#pragma once

#include <memory>

#include "hilbert/face_tree.hpp"
#include "hilbert/faces.hpp"
#include "hilbert/sweep.hpp"

namespace orthofrac {

/// A Hilbert basis by descent through faces, in three stages: a sweep finds the irreducible 0/1
/// solutions, a FaceTree the faces that hold all the others, and a completion solves one face of
/// each orbit.
class Descent final : public Strategy {
 public:
  static bool applies(const Cone& cone);

  Descent(const Cone& cone, const Group& group);

  void work(Run& run, Deadline pause) override;
  bool idle() const override;
  bool proceed(Run& run) override;
  /// Without a clause, the only face is the whole cone.
  bool hopeless() const override { return stage_ == kTree && clauses_.empty(); }
  void take_found(IntMatrix& elements) override;
  bool lend(const Loan& loan) override;
  void write(Writer& out, uint64_t loan) const override;
  void read(Reader& in, uint64_t loan, Run& run) override;

 private:
  enum Stage : uint8_t { kSeeds, kTree, kFaces };

  bool enough_seeds() const;
  void plant_tree(Run& run);

  const Cone& cone_;
  const Group& group_;
  Stage stage_ = kSeeds;
  Sweep seeds_;
  std::vector<Support> clauses_;  // one of each orbit, or more
  std::unique_ptr<FaceTree> tree_;
  Faces faces_;
};

}  // namespace orthofrac
