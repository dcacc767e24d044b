#pragma once

#include "base/hash_index.hpp"
#include "base/tree_search.hpp"
#include "cone/faces.hpp"
#include "cone/rays.hpp"
#include "cone/sieve.hpp"
#include "hilbert/cone.hpp"
#include "hilbert/strategy.hpp"
#include "symmetry/greatest_image.hpp"

namespace orthofrac {

/// The basis from the cone's rays: it lies among them and the points of the parallelepipeds of any
/// simplices that cover the cone (as in Bruns and Ichim's Normaliz). Its time depends on the
/// volume, and not on the size of the entries. docs/proofs.md has the argument.
///
/// The first stage finds the rays. Each later one has the faces of one dimension, one of each
/// orbit, and fills each with pyramids from its lowest ray. A pyramid of height 1 holds nothing but
/// its apex and what its base holds, so that base is left to the next stage.
class Primal final : public Strategy {
 public:
  /// Both must outlive it. The group may grow meanwhile.
  Primal(const Cone& cone, const Group& group);

  void work(Control& control, Deadline pause) override;
  bool idle() const override;
  bool proceed(Control& control) override;
  /// With a great many rays, it would only take the others' memory.
  bool hopeless() const override;
  double forecast() const override { return forecast_; }
  void take_found(IntMatrix& elements) override;

  bool lend(const Loan& loan) override;
  void write(Writer& out, uint64_t loan) const override;
  void read(Reader& in, uint64_t loan, Control& control) override;

 private:
  enum class Stage : uint8_t { kRays, kFaces, kDone };
  /// The cone of some apexes and a face. A simplex has no face, and a stage's own faces no apex.
  struct Pyramid {
    IntMatrix apexes;
    Face base;
    size_t dimension;  // of the base
  };
  struct alignas(64) Workspace {
    Sieve<int64_t> candidates;
    Sieve<int32_t> points;
    IntVector coordinates;
    IntVector vector;
  };

  DoubleDescription& rays(Control& control);
  void know_faces(Control& control);
  void expand(Pyramid pyramid, std::vector<Pyramid>& stack, Workspace& space, Control& control);
  void cover_simplex(const IntMatrix& vertices, std::vector<Pyramid>& stack, Workspace& space,
                     Control& control) const;
  void offer_coordinates(Workspace& space, Control& control) const;
  void offer(const int64_t* vector, Workspace& space, Control& control) const;
  void leave_to_next_stage(const Face& face, Control& control);
  void sift_candidates(Control& control);
  Workspace& workspace(size_t worker);

  const Cone& cone_;
  const Group& group_;
  bool bounded_;
  Stage stage_ = Stage::kRays;
  IntMatrix basis_;              // a short one
  std::vector<double> lengths_;  // the sum of the magnitudes in each of its rows
  std::unique_ptr<DoubleDescription> rays_;
  bool rays_lent_ = false;
  std::unique_ptr<Faces> faces_;
  std::unique_ptr<GreatestImage> greatest_;
  double forecast_ = kForever;
  size_t dimension_ = 0;  // of the stage's faces
  TreeSearch<Pyramid> tree_;
  std::mutex mutex_;
  RowSet<uint8_t> next_;  // the supports of the next stage's faces
  std::vector<Workspace> spaces_;
  IntMatrix found_;
};

}  // namespace orthofrac
