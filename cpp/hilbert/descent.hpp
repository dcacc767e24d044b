#pragma once

#include <memory>

#include "hilbert/face_tree.hpp"
#include "hilbert/sweep.hpp"

namespace orthofrac {

/// A Hilbert basis by descent through faces, in three stages: a sweep finds the irreducible 0/1
/// solutions, a FaceTree the faces that hold all the others, and a completion solves one face of
/// each orbit.
class Descent final : public Strategy {
 public:
  static bool applies(const Cone& cone);

  Descent(const Cone& cone, const Group& group);

  bool advance(Run& run, Deadline pause) override;
  IntMatrix found() const override;
  bool hopeless() const override { return useless_; }

 private:
  struct Face {
    Support columns;
    std::unique_ptr<Strategy> completion;
    bool solved = false;
  };

  bool find_seeds(Run& run, Deadline pause);
  void choose_faces(Run& run);
  bool solve_faces(Run& run, Deadline pause);
  void solve(Face& face, Run& run, Deadline pause);

  const Cone& cone_;
  const Group& group_;
  Sweep seeds_;
  std::unique_ptr<FaceTree> tree_;
  bool descended_ = false;
  bool useless_ = false;
  std::vector<Face> faces_;  // those left to solve
  size_t face_count_ = 0;
  std::mutex mutex_;
  IntMatrix found_;
};

}  // namespace orthofrac
