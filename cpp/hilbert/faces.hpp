#pragma once

#include <set>

#include "hilbert/cone.hpp"
#include "hilbert/strategy.hpp"

namespace orthofrac {

/// The last stage of the descent: a completion for each of some faces of a cone, the largest first.
/// Each thread takes a face of its own, and the last face gets them all.
class Faces {
 public:
  explicit Faces(const Cone& cone) : cone_(cone), found_(0, cone.columns()) {}

  void open(const std::set<Support>& faces);

  // These are as for a Strategy.
  void work(Run& run, Deadline pause);
  bool idle() const { return pool_.size() == 0; }
  void take_found(IntMatrix& elements) { elements.take(found_); }
  bool lend(const Loan& loan) { return pool_.lend(loan); }
  void write(Writer& out, uint64_t loan) const;
  void read(Reader& in, uint64_t loan, Run& run);

 private:
  using Completion = std::unique_ptr<Strategy>;
  struct Face {
    Support columns;
    Packable<Completion> completion = std::string();  // no bytes until it has begun
    bool solved = false;
  };

  Strategy& completion_of(Face& face, Run& run) const;
  void report(Run& run) const;

  const Cone& cone_;
  TaskPool<Face> pool_;
  size_t count_ = 0;
  std::mutex mutex_;
  IntMatrix found_;
};

}  // namespace orthofrac
