#include "cone/rays.hpp"

#include "base/columns.hpp"
#include "cone/bit_sets.hpp"

namespace orthofrac {
namespace {

/// The rays of a cut are taken in rounds of about this many pairs.
constexpr size_t kPairsPerRound = 1 << 15;

constexpr size_t kManyFormsADimension = 4;
constexpr size_t kSampledRays = 32;

/// The primitive vector a x + b y. `result` may be `x`.
void combine(BigInt* result, const BigInt& a, const BigInt* x, const BigInt& b, const BigInt* y,
             size_t length) {
  for (size_t j = 0; j < length; ++j) result[j] = (a * x[j]) + (b * y[j]);
  make_primitive(result, length);
}

}  // namespace

/// The first cuts are by independent forms. Each turns a line into a ray.
DoubleDescription::DoubleDescription(Matrix<BigInt> forms)
    : forms_(0, forms.columns()), rays_(identity<BigInt>(forms.columns())), fresh_(forms_) {
  const size_t d = forms.columns();
  Matrix<BigInt> later(0, d);
  std::vector<BigInt> values(d);
  for (size_t f = 0; f < forms.rows(); ++f) {
    size_t line = d;
    for (size_t i = 0; i < d && cuts_ < d; ++i) {
      values[i] = inner_product(rays_[i], forms[f], d);
      if (i >= cuts_ && values[i] != 0) line = i;
    }
    (line == d ? later : forms_).append(forms[f]);
    if (line == d) continue;
    if (values[line] < 0) negate(rays_[line], d);
    for (size_t i = 0; i < d; ++i) {
      if (i == line || values[i] == 0) continue;
      combine(rays_[i], magnitude(values[line]), rays_[i], -values[i], rays_[line], d);
    }
    if (line != cuts_) std::swap_ranges(rays_[line], rays_[line + 1], rays_[cuts_]);
    ++cuts_;
  }
  forms_.append(later);
  measure_forms();
  zeros_ = zeros_of(rays_, cuts_);
  fresh_zeros_ = zeros_of(fresh_, 0);
  begin_cut();
}

Matrix<uint64_t> DoubleDescription::zeros_of(const Matrix<BigInt>& rays, size_t forms) const {
  Matrix<uint64_t> zeros(rays.rows(), words_of(forms_.rows()));
  for (size_t i = 0; i < rays.rows(); ++i) {
    for (size_t f = 0; f < forms; ++f) {
      if (inner_product(rays[i], forms_[f], rays.columns()) == 0) insert(zeros[i], f);
    }
  }
  return zeros;
}

void DoubleDescription::begin_cut() {
  values_.clear();
  outer_.clear();
  for (uint32_t i = 0; i < rays_.rows() && !finished(); ++i) {
    values_.push_back(inner_product(rays_[i], forms_[cuts_], rays_.columns()));
    if (values_[i] < 0) outer_.push_back(i);
  }
}

/// Two rays span an edge unless a third lies on all the forms that both lie on.
void DoubleDescription::cross_edges(size_t outer, std::vector<uint32_t>& near,
                                    Matrix<BigInt>& found, Matrix<uint64_t>& zeros) const {
  const size_t words = words_of(cuts_);
  const size_t d = rays_.columns();
  near.clear();
  for (uint32_t i = 0; i < rays_.rows(); ++i) {
    if (i != outer && count_common(zeros_[i], zeros_[outer], words) + 2 >= d) near.push_back(i);
  }
  std::vector<uint64_t> common(zeros_.columns());
  for (const uint32_t inner : near) {
    if (values_[inner] <= 0) continue;
    intersect(common.data(), zeros_[inner], zeros_[outer], words);
    const auto is_third = [&](uint32_t i) {
      return is_subset(common.data(), zeros_[i], words) && i != inner;
    };
    if (std::ranges::any_of(near, is_third)) continue;
    combine(found.append(), values_[inner], rays_[outer], -values_[outer], rays_[inner], d);
    insert(common.data(), cuts_);
    zeros.append(common.data());
    common[cuts_ / 64] = 0;
  }
}

void DoubleDescription::end_cut() {
  for (size_t i = rays_.rows(); i-- > 0;) {
    if (values_[i] == 0) insert(zeros_[i], cuts_);
    if (values_[i] >= 0) continue;
    rays_.remove(i);
    zeros_.remove(i);
  }
  rays_.take(fresh_);
  zeros_.take(fresh_zeros_);
  crossed_ = 0;
  ++cuts_;
  choose_cut();
  begin_cut();
}

/// Where the forms are many, the one that cuts off most of some rays goes first. That keeps the
/// cones on the way near to the last, whose rays may be far fewer.
void DoubleDescription::choose_cut() {
  const size_t d = forms_.columns();
  if (finished() || forms_.rows() < kManyFormsADimension * d) return;
  std::vector<size_t> cut_off(forms_.rows());
  std::vector<double> ray(d);
  for (size_t i = 0; i < rays_.rows(); i += 1 + (rays_.rows() / kSampledRays)) {
    std::ranges::transform(rays_.row(i), ray.begin(), &BigInt::to_double);
    for (size_t f = cuts_; f < forms_.rows(); ++f)
      cut_off[f] +=
          static_cast<size_t>(std::inner_product(ray.begin(), ray.end(), rough_[f], 0.0) < 0);
  }
  const size_t best =
      std::max_element(&cut_off[cuts_], cut_off.data() + cut_off.size()) - cut_off.data();
  if (best == cuts_) return;
  std::swap_ranges(forms_[best], forms_[best + 1], forms_[cuts_]);
  std::swap_ranges(rough_[best], rough_[best + 1], rough_[cuts_]);
}

void DoubleDescription::measure_forms() {
  rough_ = {forms_.rows(), forms_.columns()};
  std::ranges::transform(forms_.entries(), rough_.entries().begin(), &BigInt::to_double);
}

void DoubleDescription::advance(Control& control, Deadline pause) {
  const size_t d = rays_.columns();
  std::vector<std::vector<uint32_t>> near(control.threads());
  while (!finished()) {
    control.report("finding rays", cuts_, forms_.rows());
    const size_t round = near.size() * (1 + (kPairsPerRound / (1 + rays_.rows())));
    const size_t count = std::min(round, outer_.size() - crossed_);
    if (count * rays_.rows() < kPairsPerRound || near.size() == 1) {
      for (size_t i = 0; i < count; ++i)
        cross_edges(outer_[crossed_ + i], near[0], fresh_, fresh_zeros_);
    } else {
      std::vector found(count, std::pair(Matrix<BigInt>(0, d), zeros_of({}, 0)));
      control.for_each(count, [&](size_t i, size_t worker) {
        cross_edges(outer_[crossed_ + i], near[worker], found[i].first, found[i].second);
      });
      for (auto& [rays, zeros] : found) {
        fresh_.take(rays);
        fresh_zeros_.take(zeros);
      }
    }
    crossed_ += count;
    if (crossed_ == outer_.size()) end_cut();
    control.require_memory(static_cast<double>(2 * bytes()), "the rays of the cone",
                           "raise memory_limit");
    if (control.check() >= pause) return;
  }
}

void DoubleDescription::read(Reader& in) {
  forms_ = in.matrix<BigInt>(forms_.columns());
  measure_forms();
  cuts_ = in.below(forms_.rows() + 1);
  crossed_ = in.get<size_t>();
  rays_ = in.matrix<BigInt>(forms_.columns());
  fresh_ = in.matrix<BigInt>(forms_.columns());
  zeros_ = zeros_of(rays_, cuts_);
  fresh_zeros_ = zeros_of(fresh_, std::min(cuts_ + 1, forms_.rows()));
  begin_cut();
  Reader::require(crossed_ <= outer_.size());
}

}  // namespace orthofrac
