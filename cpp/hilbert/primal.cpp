#include "hilbert/primal.hpp"

#include "base/columns.hpp"
#include "cone/covering_time.hpp"
#include "cone/parallelepiped.hpp"
#include "lattice/kernel.hpp"
#include "lattice/reduction.hpp"
#include "symmetry/orbits.hpp"

namespace orthofrac {

Primal::Primal(const Cone& cone, const Group& group)
    : cone_(cone),
      group_(group),
      bounded_(std::min(std::ranges::min(cone.system.upper), cone.system.max_degree) < kUnbounded),
      next_(cone.columns()) {}

Primal::Workspace& Primal::workspace(size_t worker) {
  while (spaces_.size() <= worker) {
    spaces_.push_back({.candidates = Sieve<int64_t>(cone_.columns()),
                       .points = Sieve<int32_t>(0),
                       .coordinates = {},
                       .vector = {}});
  }
  return spaces_[worker];
}

DoubleDescription& Primal::rays(Control& control) {
  if (rays_) return *rays_;
  if (basis_.columns() == 0) {
    basis_ = stored<int64_t>(shortened(converted<BigInt>(cone_.basis), cone_.basis.rows(),
                                       leading_columns(cone_.columns()), control));
  }
  rays_ = std::make_unique<DoubleDescription>(converted<BigInt>(transposed(basis_)));
  return *rays_;
}

void Primal::know_faces(Control& control) {
  faces_ = std::make_unique<Faces>(basis_, rays(control).rays());
  forecast_ = covering_time(*faces_, control);
  lengths_.assign(basis_.rows(), 0);
  for (size_t i = 0; i < basis_.rows(); ++i) {
    for (const int64_t entry : basis_.row(i)) lengths_[i] += std::abs(static_cast<double>(entry));
  }
}

void Primal::work(Control& control, Deadline pause) {
  if (stage_ == Stage::kRays) return rays(control).advance(control, pause);
  if (!greatest_) greatest_ = std::make_unique<GreatestImage>(group_);
  workspace(control.threads() - 1);
  tree_.advance(control, pause, "covering the cone",
                [&](Pyramid pyramid, std::vector<Pyramid>& stack, size_t worker) {
                  expand(std::move(pyramid), stack, spaces_[worker], control);
                });
}

bool Primal::idle() const {
  return stage_ == Stage::kRays ? !rays_lent_ && rays_ && rays_->finished() : tree_.idle();
}

bool Primal::hopeless() const {
  constexpr size_t kMostBytes = 32 << 20;
  return stage_ == Stage::kRays && rays_ && rays_->bytes() > kMostBytes;
}

bool Primal::proceed(Control& control) {
  if (stage_ == Stage::kDone) return false;
  if (stage_ == Stage::kRays) {
    know_faces(control);
    dimension_ = faces_->dimension() + 1;
    next_.insert(std::vector<uint8_t>(cone_.columns(), 1).data());
    stage_ = Stage::kFaces;
  }
  if (next_.size() == 0 || --dimension_ < 2) {
    sift_candidates(control);
    stage_ = Stage::kDone;
    return true;
  }
  for (size_t i = 0; i < next_.size(); ++i) {
    tree_.add({.apexes = {0, basis_.rows()},
               .base = faces_->within(next_.rows()[i]),
               .dimension = dimension_});
  }
  next_.clear();
  return true;
}

void Primal::expand(Pyramid pyramid, std::vector<Pyramid>& stack, Workspace& space,
                    Control& control) {
  auto& [apexes, base, dimension] = pyramid;
  const std::vector<size_t> own = members(base);
  if (own.size() == dimension) {
    for (const size_t ray : own) apexes.append(faces_->rays()[ray]);
    cover_simplex(apexes, stack, space, control);
    return;
  }
  apexes.append(faces_->rays()[own[0]]);
  for (Face& facet : faces_->facets_without(base, dimension, own[0])) {
    if (apexes.rows() == 1 && faces_->is_next_to(own[0], facet, dimension - 1)) {
      leave_to_next_stage(facet, control);
    } else {
      stack.push_back({.apexes = apexes, .base = std::move(facet), .dimension = dimension - 1});
    }
  }
}

void Primal::leave_to_next_stage(const Face& face, Control& control) {
  std::vector<uint8_t> support = faces_->support(face);
  greatest_->apply(support.data(), control);
  const std::scoped_lock lock(mutex_);
  next_.insert(support.data());
  control.require_memory(
      static_cast<double>(next_.size() * (support.size() + 128 + (8 * face.size()))),
      "the faces of the cone", "lower max_runs or upper");
}

void Primal::cover_simplex(const IntMatrix& vertices, std::vector<Pyramid>& stack, Workspace& space,
                           Control& control) const {
  const Parallelepiped box(vertices);
  if (box.volume() == 1) return;
  const bool listable = box.volume() <= Parallelepiped::kMostListed;
  if (!listable || is_worth_dividing(box.volume().to_double(), vertices.rows())) {
    const std::vector<BigInt> point = box.low_point(control);
    if (!listable || std::reduce(point.begin(), point.end(), BigInt(0)) < box.volume()) {
      box.place(point.data(), space.coordinates);
      make_primitive(space.coordinates.data(), space.coordinates.size());
      offer_coordinates(space, control);
      for (size_t i = 0; i < point.size(); ++i) {
        if (point[i] == 0) continue;
        stack.push_back({.apexes = vertices, .base = {}, .dimension = 0});
        std::ranges::copy(space.coordinates, stack.back().apexes[i]);
      }
      return;
    }
  }
  box.list_irreducible(space.points, control);
  for (size_t i = 0; i < space.points.size(); ++i) {
    box.place(space.points[i], space.coordinates);
    offer_coordinates(space, control);
  }
}

void Primal::offer_coordinates(Workspace& space, Control& control) const {
  const size_t n = cone_.columns();
  const IntVector& coordinates = space.coordinates;
  double bound = 0;
  for (size_t i = 0; i < basis_.rows(); ++i)
    bound += std::abs(static_cast<double>(coordinates[i])) * lengths_[i];
  space.vector.assign(n, 0);
  int64_t* __restrict vector = space.vector.data();
  if (bound < 0x1p61) {
    for (size_t i = 0; i < basis_.rows(); ++i) {
      const int64_t* __restrict row = basis_[i];
      const int64_t times = coordinates[i];
      for (size_t j = 0; j < n; ++j) vector[j] += times * row[j];
    }
  } else {
    for (size_t j = 0; j < n; ++j) {
      BigInt sum = 0;
      for (size_t i = 0; i < basis_.rows(); ++i) sum += BigInt(coordinates[i]) * basis_[i][j];
      vector[j] = stored<int64_t>(sum);
    }
  }
  offer(vector, space, control);
}

/// What lies below a vector within the bounds is within them too.
void Primal::offer(const int64_t* vector, Workspace& space, Control& control) const {
  const System& system = cone_.system;
  const size_t n = system.columns();
  const auto degree = stored<int64_t>(std::accumulate(vector, vector + n, Int128{0}));
  if (bounded_ && (!std::equal(vector, vector + n, system.upper.begin(), std::less_equal()) ||
                   std::reduce(vector, vector + system.counted) > system.max_degree))
    return;
  space.candidates.offer(vector, degree, control);
}

void Primal::sift_candidates(Control& control) {
  control.report("sifting candidates", 0);
  Workspace& all = workspace(0);
  for (size_t i = 0; i < faces_->vectors().rows(); ++i) offer(faces_->vectors()[i], all, control);
  for (; spaces_.size() > 1; spaces_.pop_back()) {
    const Sieve<int64_t>& part = spaces_.back().candidates;
    for (size_t i = 0; i < part.size(); ++i) offer(part[i], all, control);
  }
  OrbitUnion<int64_t> images(group_, control);
  all.candidates.settle(control, [&](const int64_t* row, auto add) {
    size_t known = images.size() + 1;
    if (group_.trivial() || !images.add(row)) return;
    for (; known < images.size(); ++known) add(images.rows()[known]);
  });
  found_ = {0, cone_.columns()};
  all.candidates.append_to(found_);
  spaces_.clear();
  next_.clear();
}

void Primal::take_found(IntMatrix& elements) {
  if (found_.rows() > 0) elements.take(found_);
}

bool Primal::lend(const Loan& loan) {
  if (stage_ != Stage::kRays) return tree_.lend(loan);
  return !idle() && !std::exchange(rays_lent_, true);
}

void Primal::write(Writer& out, uint64_t loan) const {
  out.put(static_cast<uint8_t>(stage_), static_cast<uint8_t>(rays_ != nullptr));
  if (!rays_) return;
  out.put(basis_);
  rays_->write(out);
  out.put(dimension_);
  tree_.write(out, stage_ == Stage::kRays ? kNoLoan : loan, [&](const Pyramid& pyramid) {
    out.put(pyramid.apexes, pyramid.base, pyramid.dimension);
  });
  IntMatrix candidates(0, cone_.columns());
  for (size_t worker = 0; worker < spaces_.size() && loan == kNoLoan; ++worker)
    spaces_[worker].candidates.append_to(candidates);
  out.put(candidates, loan == kNoLoan ? next_.rows() : Matrix<uint8_t>(0, cone_.columns()));
}

void Primal::read(Reader& in, uint64_t loan, Control& control) {
  const size_t n = cone_.columns();
  const size_t d = cone_.basis.rows();
  stage_ = static_cast<Stage>(in.below(3));
  rays_lent_ = false;
  if (loan == kNoLoan) {
    spaces_.clear();
    next_.clear();
    tree_.clear();
  }
  rays_.reset();
  if (in.below(2) == 0) return Reader::require(stage_ == Stage::kRays);
  // Rounding may choose another short basis on another machine.
  IntMatrix basis = in.matrix<int64_t>(n);
  Reader::require(basis.rows() == d && solves(cone_.system.equations, basis, control));
  if (basis != basis_) faces_.reset();
  basis_ = std::move(basis);
  rays(control).read(in);
  if (stage_ != Stage::kRays && !faces_) know_faces(control);
  dimension_ = in.below(d + 1);
  tree_.read(in, loan, [&] {
    Pyramid pyramid{
        .apexes = in.matrix<int64_t>(d), .base = in.get<Face>(), .dimension = in.below(d + 1)};
    const std::vector<size_t> own = members(pyramid.base);
    Reader::require(faces_ && own.size() >= pyramid.dimension &&
                    pyramid.apexes.rows() + pyramid.dimension <= dimension_);
    Reader::require(own.empty() ||
                    (own.back() < faces_->rays().rows() && pyramid.base.size() == faces_->words()));
    return pyramid;
  });
  const IntMatrix candidates = in.matrix<int64_t>(n);
  Reader::require(std::ranges::none_of(candidates.entries(), [](int64_t x) { return x < 0; }));
  for (size_t i = 0; i < candidates.rows(); ++i) offer(candidates[i], workspace(0), control);
  const Matrix<uint8_t> supports = in.matrix<uint8_t>(n);
  for (size_t i = 0; i < supports.rows(); ++i) next_.insert(supports[i]);
}

}  // namespace orthofrac
