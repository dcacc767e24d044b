#include "hilbert/faces.hpp"

#include "hilbert/completion.hpp"
#include "lattice/kernel.hpp"

namespace orthofrac {
namespace {

/// Looking at every face in every turn would take longer than solving the small ones.
constexpr size_t kFacesPerTurn = 1024;

template <class Z>
Matrix<Z> face_lattice(Matrix<Z> basis, Support columns) {
  for_each_column(first_columns(basis.columns()) & ~columns,
                  [&](size_t j) { split_off(basis, j); });
  return basis;
}

}  // namespace

void Faces::open(const std::set<Support>& faces) {
  for (const Support columns : faces) pool_.open().push_back({.columns = columns});
  std::ranges::stable_sort(pool_.open(), {},
                           [](const Face& face) { return size_of(face.columns); });
  count_ = faces.size();
}

Strategy& Faces::completion_of(Face& face, Run& run) const {
  const auto* bytes = std::get_if<std::string>(&face.completion);
  if (bytes != nullptr && !bytes->empty()) {
    Reader in(*bytes);
    face.completion = read_completion(in, cone_.columns());
  } else if (bytes != nullptr) {
    try {
      face.completion = make_completion(face_lattice(cone_.basis, face.columns), cone_.system, run);
    } catch (const Overflow&) {
      face.completion = make_completion(face_lattice(converted<BigInt>(cone_.basis), face.columns),
                                        cone_.system, run);
    }
  }
  return *std::get<Completion>(face.completion);
}

void Faces::work(Run& run, Deadline pause) {
  std::vector<Face>& faces = pool_.open();
  const size_t count = std::min(faces.size(), kFacesPerTurn);
  run.for_each(count, [&](size_t i, size_t) {
    if (i > 0 && Clock::now() >= pause) return;
    Face& face = faces[faces.size() - 1 - i];
    Strategy& completion = completion_of(face, run);
    completion.work(run, pause);
    face.solved = completion.idle();
    if (!face.solved) return;
    const std::scoped_lock lock(mutex_);
    completion.take_found(found_);
  });
  const auto tried = faces.end() - static_cast<std::ptrdiff_t>(count);
  faces.erase(std::remove_if(tried, faces.end(), [](const Face& face) { return face.solved; }),
              faces.end());
  report(run);
}

void Faces::report(Run& run) const { run.report("solving faces", count_ - pool_.size(), count_); }

void Faces::write(Writer& out, uint64_t loan) const {
  out.put(count_);
  pool_.write(out, loan, [&](const Face& face) {
    out.put(face.columns, packed(face.completion, [](const Completion& completion, Writer& bytes) {
              completion->write(bytes, kNoLoan);
            }));
  });
}

void Faces::read(Reader& in, uint64_t loan, Run& run) {
  count_ = in.get<size_t>();
  pool_.read(in, loan, [&] {
    return Face{.columns = in.get<Support>(), .completion = in.get<std::string>()};
  });
  report(run);
}

}  // namespace orthofrac
