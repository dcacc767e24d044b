#include "hilbert/descent.hpp"

#include "hilbert/completion.hpp"
#include "lattice/kernel.hpp"
#include "symmetry/greatest_image.hpp"

namespace orthofrac {
namespace {

/// The descent is right with any set of clauses, so the search for them may be cut short.
constexpr uint64_t kMostSeedNodes = 200'000;

IntVector zero_one_bounds(const Cone& cone) {
  IntVector upper = cone.system.upper;
  for (size_t j = 0; j < upper.size(); ++j) {
    if (cone.per_step[j] < 0) upper[j] = std::min<int64_t>(upper[j], 1);
  }
  return upper;
}

Support as_support(const uint8_t* vector, size_t columns) {
  Support support = 0;
  for (size_t j = columns; j-- > 0;) support = (support << 1) | static_cast<int>(vector[j] != 0);
  return support;
}

template <class Z>
Matrix<Z> face_lattice(Matrix<Z> basis, Support columns) {
  for (size_t j = 0; j < basis.columns(); ++j) {
    if (((columns >> j) & 1) == 0) split_off(basis, j);
  }
  return basis;
}

}  // namespace

bool Descent::applies(const Cone& cone) {
  return cone.columns() <= kSupportBits && Sweep::applies(cone, 0);
}

Descent::Descent(const Cone& cone, const Group& group)
    : cone_(cone),
      group_(group),
      seeds_(cone, group, zero_one_bounds(cone),
             std::min(cone.max_degree, static_cast<int64_t>(cone.columns()))),
      found_(0, cone.columns()) {}

bool Descent::find_seeds(Run& run, Deadline pause) {
  if (!seeds_.advance(run, pause) && seeds_.visited() < kMostSeedNodes) return false;
  const size_t n = cone_.columns();
  const IntMatrix seeds = seeds_.found();
  std::vector<Support> clauses(seeds.rows());
  for (size_t i = 0; i < seeds.rows(); ++i) {
    clauses[i] =
        columns_where(n, [&](size_t j) { return cone_.per_step[j] < 0 && seeds[i][j] != 0; });
  }
  clauses = support_orbits(clauses, group_, run);
  useless_ = clauses.empty();  // the only face would be the whole cone
  tree_ = std::make_unique<FaceTree>(cone_, group_, std::move(clauses), run);
  return !useless_;
}

void Descent::choose_faces(Run& run) {
  const size_t n = cone_.columns();
  const GreatestImage greatest(group_);
  std::vector<Support> faces = tree_->faces();
  std::ranges::sort(faces);
  faces.erase(std::unique(faces.begin(), faces.end()), faces.end());
  run.for_each(faces.size(), [&](size_t i, size_t) {
    std::array<uint8_t, kSupportBits> vector{};
    for (size_t j = 0; j < n; ++j) vector[j] = ((faces[i] >> j) & 1) ^ 1;
    greatest.apply(vector.data(), run);
    for (size_t j = 0; j < n; ++j) vector[j] ^= 1;
    faces[i] = as_support(vector.data(), n);
  });
  std::ranges::sort(faces);
  faces.erase(std::unique(faces.begin(), faces.end()), faces.end());
  for (const Support columns : faces) faces_.push_back({.columns = columns, .completion = nullptr});
  face_count_ = faces.size();
}

void Descent::solve(Face& face, Run& run, Deadline pause) {
  if (!face.completion) {
    try {
      face.completion = make_completion(face_lattice(cone_.basis, face.columns), cone_.system, run);
    } catch (const Overflow&) {
      face.completion = make_completion(face_lattice(converted<BigInt>(cone_.basis), face.columns),
                                        cone_.system, run);
    }
  }
  face.solved = face.completion->advance(run, pause);
  if (!face.solved) return;
  const IntMatrix elements = std::exchange(face.completion, nullptr)->found();
  const std::scoped_lock lock(mutex_);
  found_.append(elements);
}

bool Descent::solve_faces(Run& run, Deadline pause) {
  run.for_each(faces_.size(), [&](size_t i, size_t) {
    if (Clock::now() < pause) solve(faces_[i], run, pause);
  });
  std::erase_if(faces_, [](const Face& face) { return face.solved; });
  run.report("solving faces", face_count_ - faces_.size(), face_count_);
  run.require_memory(16.0 * static_cast<double>(found_.entries().size()), "the faces' bases",
                     "bound the basis with max_runs or upper");
  return faces_.empty();
}

bool Descent::advance(Run& run, Deadline pause) {
  if (!tree_ && !find_seeds(run, pause)) return false;
  if (!descended_) {
    if (!tree_->advance(run, pause)) return false;
    choose_faces(run);
    descended_ = true;
  }
  return solve_faces(run, pause);
}

IntMatrix Descent::found() const {
  IntMatrix all = seeds_.found();
  all.append(found_);
  return all;
}

}  // namespace orthofrac
