#include "classes/class_job.hpp"

namespace orthofrac {

using enum NodeArchive::Content;

ClassJob::ClassJob(Request request, ClassOptions options, bool listing, Control& control)
    : request_(std::move(request)),
      options_(std::move(options)),
      listing_(listing),
      wide_(std::ranges::max(request_.levels()) > 256),
      group_order_(listing ? 0 : group_order(request_.structure, control)),
      found_(control.threads(), {.lists = no_lists(), .classes_by_order = {}}),
      search_(request_, options_, std::bind_front(&ClassJob::keep, this), control) {}

ClassJob::Lists ClassJob::no_lists() const {
  const size_t factors = request_.levels().size();
  Lists lists;
  for (size_t k = options_.first_reported > 0 ? options_.first_reported : factors;
       listing_ && k <= factors; ++k) {
    lists.emplace_back(0, k * request_.runs * (wide_ ? 2 : 1));
  }
  return lists;
}

void ClassJob::keep(const Fraction& design, const BigInt& order, size_t worker) {
  auto& [lists, classes_by_order] = found_[worker];
  if (!listing_) {
    ++classes_by_order[order];
    return;
  }
  const size_t lacking = request_.levels().size() - design.points.columns();
  uint8_t* __restrict out = lists[lists.size() - 1 - lacking].append();
  for (size_t i = 0; i < design.copies.size(); ++i) {
    for (int64_t copy = 0; copy < design.copies[i]; ++copy) {
      for (const Point level : design.points.row(i)) {
        if (wide_) *out++ = level >> 8;
        *out++ = level & 255;
      }
    }
  }
}

std::vector<ClassJob::Lists> ClassJob::take_results() {
  std::vector<Lists> results;
  results.reserve(found_.size());
  for (Found& found : found_) results.push_back(std::exchange(found.lists, no_lists()));
  return results;
}

BigInt ClassJob::count() const {
  BigInt count = counted_elsewhere_;
  for (const Found& found : found_) {
    for (const auto& [order, classes] : found.classes_by_order) {
      count += group_order_ / order * classes;
    }
  }
  return count;
}

void ClassJob::advance(Control& control, Deadline pause) { search_.advance(control, pause); }

void ClassJob::write(NodeArchive& archive, uint64_t loan, Writer& out) const {
  const auto content = loan == kNoLoan ? kWhole : kLent;
  out.put(loan == kNoLoan ? count() : 0);
  for (const auto& seen : search_.seen()) archive.write(seen, content, out);
  search_.tree().write(out, loan,
                       [&](const ClassNode& node) { archive.write(node, content, out); });
}

void ClassJob::read(NodeArchive& archive, NodeArchive::Content content, uint64_t loan, Reader& in) {
  counted_elsewhere_ += in.get<BigInt>();
  for (auto& seen : search_.seen()) {
    seen = archive.read_seen(content, in);
    Reader::require(seen != nullptr);
  }
  search_.tree().read(in, loan, [&] { return archive.read_node(content, in); });
}

void ClassJob::save(Writer& out) const {
  NodeArchive archive(request_);
  write(archive, kNoLoan, out);
}

void ClassJob::load(Reader& in, Control& /*control*/) {
  NodeArchive archive(request_);
  read(archive, kWhole, kNoLoan, in);
}

bool ClassJob::lend(const Loan& loan, Writer& batch, Control& /*control*/) {
  if (!search_.tree().lend(loan)) return false;
  NodeArchive& archive = loans_.try_emplace(loan.number, request_).first->second;
  write(archive, loan.number, batch);
  archive.turn_round();
  return true;
}

void ClassJob::work_on(Reader& batch, Writer& outcome, Control& control, double seconds) {
  counted_elsewhere_ = 0;
  for (Found& found : found_) found.classes_by_order.clear();
  NodeArchive archive(request_);
  read(archive, kLent, kNoLoan, batch);
  archive.turn_round();
  advance(control, after(seconds));
  write(archive, kNoLoan, outcome);
  archive.write_claims(outcome);
  outcome.put(found_.size());
  for (const Lists& lists : take_results()) {
    for (const Matrix<uint8_t>& list : lists) outcome.put(list);
  }
}

void ClassJob::take_back(uint64_t loan, Reader& outcome, Control& control) {
  NodeArchive archive = std::move(loans_.extract(loan).mapped());
  read(archive, kWhole, loan, outcome);
  archive.read_claims(outcome, [&](Seen& seen, const Claim& claim) {
    if (seen.insert(claim.canonical, control)) search_.accept(claim);
  });
  for (size_t threads = outcome.get<uint32_t>(); threads > 0; --threads) {
    for (Matrix<uint8_t>& list : found_[0].lists)
      list.append(outcome.matrix<uint8_t>(list.columns()));
  }
  control.report(ClassSearch::kStage, search_.tree().visited());
}

}  // namespace orthofrac
