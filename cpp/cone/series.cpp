#include "cone/series.hpp"

#include <cmath>
#include <numeric>

namespace orthofrac {
namespace {

constexpr uint64_t kMostOrder = uint64_t{1} << 54;
constexpr size_t kMostPoles = 1 << 16;
constexpr const char* kTooManyRoots = "the series has too many different roots of unity";

uint64_t common_order(uint64_t a, uint64_t b) {
  const Uint128 order = Uint128{a / std::gcd(a, b)} * b;
  if (order > kMostOrder) throw TooLarge(kTooManyRoots);
  return static_cast<uint64_t>(order);
}

uint64_t value_at(const Waves& waves, int64_t size, const PrimeField& field, uint64_t root,
                  uint64_t order, std::span<const uint64_t> reciprocals) {
  std::vector<uint64_t> powers{field.one()};
  for (const uint64_t reciprocal : reciprocals)
    powers.push_back(field.times(powers.back(), field.times(field.of(size), reciprocal)));
  uint64_t total = 0;
  for (const auto& [place, wave] : waves) {
    const auto [above, below] = place;
    Uint128 sum = 0;
    for (size_t i = 0; i < wave.size(); ++i) sum += Uint128{wave[i]} * powers[i];
    const uint64_t turn = field.power(root, order / below * (size % below * above % below));
    total = field.plus(total, field.times(field.reduced(sum), turn));
  }
  return total;
}

}  // namespace

Series::Series(const IntMatrix& equations, std::optional<int64_t> size, Control& control)
    : corners_(equations, control), size_(size) {
  if (corners_.dimension() >= PrimeField::kMostProducts)
    throw TooLarge("a series is limited to 255 dimensions");
  if (step() > 0 && size_.value_or(0) % step() == 0) {
    tree_.add(corners_.first());
    return;
  }
  stage_ = Stage::kDone;
  counts_ = {size_.value_or(0) == 0 ? 1 : 0};
}

void Series::visit(const Tableau& corner, Workspace& space) const {
  Characters& characters = space.characters;
  characters.list(corner);
  Tally& tally = space.tally;
  if (stage_ == Stage::kTerms) {
    Reader::require(total_.order % characters.modulus() == 0);
    for (size_t p = 0; p < fields_.size(); ++p)
      space.terms[p].add(corner, characters, tally.waves[p]);
    return;
  }
  const int32_t modulus = characters.modulus();
  if (tally.order % modulus != 0) tally.order = common_order(tally.order, modulus);
  for (size_t c = 0; c < characters.rows().rows() && !size_; ++c) {
    const auto exponents = characters.rows().row(c);
    size_t& pole = tally.poles[modulus / std::gcd(exponents[0], modulus)];
    pole = std::max<size_t>(pole, 1 + std::ranges::count(exponents.subspan(1), 0));
  }
}

void Series::merge(const Tally& part) {
  total_.order = common_order(total_.order, part.order);
  for (const auto& [order, pole] : part.poles)
    total_.poles[order] = std::max(total_.poles[order], pole);
  for (size_t p = 0; p < part.waves.size(); ++p) {
    for (const auto& [place, wave] : part.waves[p]) {
      std::vector<uint64_t>& sum = total_.waves[p][place];
      sum.resize(wave.size());
      for (size_t i = 0; i < sum.size(); ++i) sum[i] = fields_[p].plus(sum[i], wave[i]);
    }
  }
}

void Series::work(Control& control, Deadline pause) {
  spaces_.resize(control.threads());
  for (Workspace& space : spaces_) {
    space.tally = {.order = 1, .poles = {}, .waves = std::vector<Waves>(fields_.size())};
    for (size_t p = space.terms.size(); p < fields_.size(); ++p)
      space.terms.emplace_back(fields_[p], total_.order, corners_.dimension(),
                               corners_.variables());
  }
  const char* stage = stage_ == Stage::kSurvey ? "finding corners" : "summing corners";
  tree_.advance(control, pause, stage, [&](Packable<Tableau> task, auto& stack, size_t worker) {
    if (const auto* bytes = std::get_if<std::string>(&task)) {
      Reader in(*bytes);
      task = corners_.read(in);
    }
    const Tableau& corner = std::get<Tableau>(task);
    visit(corner, spaces_[worker]);
    corners_.for_each_child(corner, [&](Tableau child) { stack.emplace_back(std::move(child)); });
  });
  for (const Workspace& space : spaces_) merge(space.tally);
}

/// In steps.
IntVector Series::sizes() const {
  if (size_) return {*size_ / step()};
  size_t count = 0;
  for (const auto& [order, pole] : total_.poles) {
    for (int32_t above = 0; above < order; ++above) count += std::gcd(above, order) == 1 ? pole : 0;
  }
  if (count > kMostPoles) throw TooLarge(kTooManyRoots);
  IntVector sizes(count);
  std::iota(sizes.begin(), sizes.end(), 0);
  return sizes;
}

/// The variables that are 0 at a corner fix a solution, and their sum is at most the size.
void Series::choose_primes() {
  const IntVector all = sizes();
  Reader::require(!all.empty());
  BigInt most = 1;
  for (int64_t i = 1; std::cmp_less_equal(i, corners_.dimension()); ++i)
    most = most * ((BigInt(all.back()) * step()) + i) / i;
  size_t count = 0;
  for (; most > 0; most = most / (int64_t{1} << 59)) ++count;
  fields_ = PrimeField::with_roots(total_.order, count);
  if (fields_.size() < count) throw TooLarge(kTooManyRoots);
  total_.waves.assign(count, {});
}

/// By the Chinese remainder theorem.
void Series::find_counts(Control& control) {
  const IntVector all = sizes();
  counts_.assign(all.size(), 0);
  BigInt product = 1;
  for (size_t p = 0; p < fields_.size(); ++p) {
    const PrimeField& field = fields_[p];
    const auto prime = static_cast<int64_t>(field.prime());
    const auto residue = [&](const BigInt& x) { return field.of((x % prime).to_int64()); };
    const uint64_t root = field.root(total_.order);
    const uint64_t inverse = field.inverse(residue(product));
    std::vector<uint64_t> reciprocals;
    for (size_t i = 1; i <= corners_.dimension(); ++i)
      reciprocals.push_back(field.inverse(field.of(i)));
    for (size_t i = 0; i < all.size(); ++i) {
      control.check();
      const uint64_t value =
          value_at(total_.waves[p], all[i], field, root, total_.order, reciprocals);
      const uint64_t digit = field.times(field.minus(value, residue(counts_[i])), inverse);
      counts_[i] += product * static_cast<int64_t>(field.value(digit));
    }
    product = product * prime;
  }
}

void Series::end_stage(Control& control) {
  if (finished() || !tree_.idle()) return;
  if (stage_ == Stage::kSurvey) {
    choose_primes();
    tree_.add(corners_.first());
    stage_ = Stage::kTerms;
  } else {
    find_counts(control);
    stage_ = Stage::kDone;
  }
}

void Series::advance(Control& control, Deadline pause) {
  for (bool first = true; !finished() && (first || control.check() < pause); first = false) {
    work(control, pause);
    end_stage(control);
  }
}

void Series::write(Writer& out, uint64_t loan) const {
  out.put(static_cast<uint8_t>(stage_), counts_, total_.order, total_.poles.size());
  for (const auto& [order, pole] : total_.poles) out.put(order, pole);
  if (finished()) return;
  tree_.write(out, loan, [&](const auto& task) { out.put(packed(task, Corners::write)); });
  for (const Waves& waves : total_.waves) {
    out.put(loan == kNoLoan ? waves.size() : 0);
    for (const auto& [place, wave] : waves) {
      if (loan == kNoLoan) out.put(place.first, place.second, wave);
    }
  }
}

void Series::read(Reader& in, uint64_t loan) {
  stage_ = static_cast<Stage>(in.below(3));
  counts_ = in.get<std::vector<BigInt>>();
  Tally part{.order = in.below(kMostOrder + 1), .poles = {}, .waves = {}};
  Reader::require(part.order > 0 && finished() != counts_.empty());
  for (size_t left = in.get<uint16_t>(); left > 0; --left) {
    const auto order = in.get<int32_t>();
    Reader::require(order > 0 && part.order % order == 0);
    part.poles[order] = in.below(corners_.dimension() + 2);
  }
  if (loan == kNoLoan) {
    total_ = part;
    fields_.clear();
    if (stage_ == Stage::kTerms) choose_primes();
  }
  if (finished()) return;
  tree_.read(in, loan, [&] { return in.get<std::string>(); });
  for (const PrimeField& field : fields_) {
    Waves& waves = part.waves.emplace_back();
    for (size_t left = in.get<uint32_t>(); left > 0; --left) {
      const auto above = in.get<int32_t>();
      const auto below = in.get<int32_t>();
      const auto& wave = waves[{above, below}] = in.get<std::vector<uint64_t>>();
      Reader::require(0 <= above && above < below && wave.size() == corners_.dimension() + 1 &&
                      std::ranges::max(wave) < field.prime());
    }
  }
  merge(part);
}

void Series::load(Reader& in, Control& /*control*/) { read(in, kNoLoan); }

bool Series::lend(const Loan& loan, Writer& batch, Control& control) {
  end_stage(control);
  if (finished() || !tree_.lend(loan)) return false;
  write(batch, loan.number);
  return true;
}

void Series::work_on(Reader& batch, Writer& outcome, Control& control, double seconds) {
  read(batch, kNoLoan);
  work(control, after(seconds));
  write(outcome, kNoLoan);
}

void Series::take_back(uint64_t loan, Reader& outcome, Control& control) {
  read(outcome, loan);
  control.report("summing corners", tree_.visited());
  end_stage(control);
}

}  // namespace orthofrac
