#include "markov/growth_passes.hpp"

#include "symmetry/canonical_image.hpp"

namespace orthofrac {
namespace {

constexpr uint64_t kSmallTree = 500;
constexpr uint64_t kMostCutNodes = 200'000;
/// An image in the index costs a part of a node's time.
constexpr uint64_t kImagesANode = 2;
constexpr uint64_t kFewestImages = 2000;
constexpr uint64_t kMostImages = 2'000'000;

}  // namespace

GrowthPasses::GrowthPasses(const GrowthRules& rules, int64_t max_degree, int64_t most)
    : rules_(rules),
      max_degree_(max_degree),
      most_(most),
      degree_(static_cast<int>(std::min<int64_t>(2, max_degree))),
      known_(0, rules.literals / 2),
      leaves_(rules.literals) {
  tree_.add({});
}

void GrowthPasses::note_cut(Path path) {
  if (++cuts_ <= kMostCutNodes) cut_.push_back(std::move(path));
}

void GrowthPasses::expand(Path path, std::vector<Path>& stack, Grower& grower, Control& control) {
  const Grower::Outcome outcome = grower.visit(path);
  if (outcome == Grower::Outcome::kOpen) {
    path.emplace_back();
    for (size_t child = grower.children(); child-- > 0;) {
      path.back() = static_cast<uint16_t>(child);
      stack.push_back(path);
    }
  } else if (outcome == Grower::Outcome::kCut) {
    const std::scoped_lock lock(mutex_);
    note_cut(std::move(path));
  } else if (outcome == Grower::Outcome::kLeaf) {
    IntVector leaf(grower.counts().begin(), grower.counts().end());
    canonical_image(rules_.on_literals, leaf, control);
    const std::scoped_lock lock(mutex_);
    leaves_.insert(std::vector<uint8_t>(leaf.begin(), leaf.end()).data());
  }
}

void GrowthPasses::work(Control& control, Deadline pause) {
  if (!index_) index_.emplace(known_, rules_.on_points, images_, control);
  const ClosureIndex& index = *index_;
  growers_.resize(control.threads());
  tree_.advance(control, pause, "growing moves", [&](Path path, auto& stack, size_t worker) {
    std::optional<Grower>& grower = growers_[worker];
    expand(std::move(path), stack,
           grower ? *grower : grower.emplace(rules_, index, degree_, most_, control.kernels()),
           control);
  });
}

GrowthPasses::State GrowthPasses::proceed(SymmetricBasis& basis, Control& control) {
  IntMatrix moves(leaves_.size(), known_.columns());
  const auto counts = leaves_.rows().entries();
  for (size_t e = 0; e < moves.entries().size(); ++e) {
    moves.entries()[e] = counts[2 * e] - counts[(2 * e) + 1];
  }
  basis.add(moves, control);
  leaves_.clear();
  if (cuts_ == 0 || degree_ >= max_degree_) return State::kComplete;
  if (degree_ == Grower::kMostDegree) return State::kGaveUp;

  const uint64_t size = tree_.visited() - start_;
  if (size < 2 * last_size_) step_ = std::min(2 * step_, degree_ / 2);
  if (size > 4 * last_size_) step_ = (step_ + 1) / 2;
  last_size_ = size;
  degree_ =
      static_cast<int>(std::min<int64_t>({degree_ + step_, max_degree_, Grower::kMostDegree}));
  growers_.clear();

  Matrix<int8_t> known = converted<int8_t>(basis.moves_between_parts());
  const uint64_t images = std::clamp(kImagesANode * size, kFewestImages, kMostImages);
  const bool stale = known.rows() > known_.rows() || (known.rows() > 0 && images >= 4 * images_);
  if (cuts_ > kMostCutNodes || (stale && (16 * cuts_ > size || size < kSmallTree))) {
    known_ = std::move(known);
    images_ = images;
    index_.reset();
    start_ = tree_.visited();
    cut_ = {Path()};
  }
  std::ranges::sort(cut_, std::greater<>());
  for (Path& path : std::exchange(cut_, {})) tree_.add(std::move(path));
  cuts_ = 0;
  return State::kSearching;
}

void GrowthPasses::restart() {
  tree_.clear();
  tree_.add({});
  start_ = tree_.visited();
  cut_.clear();
  cuts_ = 0;
}

void GrowthPasses::write(Writer& out, uint64_t loan) const {
  out.put(degree_, step_, known_, images_, start_, last_size_);
  if (loan == kNoLoan) {
    out.put(leaves_.rows(), cuts_, cut_);
  } else {
    out.put(Matrix<uint8_t>(0, rules_.literals), uint64_t{0}, std::vector<Path>());
  }
  tree_.write(out, loan, [&](const Path& path) { out.put(path); });
}

void GrowthPasses::read(Reader& in, uint64_t loan) {
  const int degree = std::exchange(degree_, in.get<int>());
  step_ = in.get<int>();
  Reader::require(degree_ >= 0 && degree_ <= Grower::kMostDegree && step_ > 0 &&
                  step_ <= Grower::kMostDegree);
  const Matrix<int8_t> known = std::exchange(known_, in.matrix<int8_t>(known_.columns()));
  const uint64_t images = std::exchange(images_, in.get<uint64_t>());
  if (known != known_ || images != images_) index_.reset();
  if (!index_ || degree != degree_) growers_.clear();
  start_ = in.get<uint64_t>();
  last_size_ = in.get<uint64_t>();
  if (loan == kNoLoan) {
    leaves_.clear();
    cut_.clear();
    cuts_ = 0;
  }
  const Matrix<uint8_t> leaves = in.matrix<uint8_t>(rules_.literals);
  for (size_t i = 0; i < leaves.rows(); ++i) leaves_.insert(leaves[i]);
  const uint64_t cuts = cuts_ + in.get<uint64_t>();
  for (Path& path : in.get<std::vector<Path>>()) note_cut(std::move(path));
  cuts_ = cuts;
  tree_.read(in, loan, [&] { return in.get<Path>(); });
}

}  // namespace orthofrac
