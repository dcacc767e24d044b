#pragma once

#include "base/archive.hpp"
#include "base/control.hpp"

namespace orthofrac {

/// The extreme rays of the cone on which some linear forms are not negative, by double description
/// (Motzkin, Raiffa, Thompson and Thrall). No line may lie in the cone. The forms cut it one by
/// one, and each cut makes a ray of every edge that it crosses.
class DoubleDescription {
 public:
  /// One form a row.
  explicit DoubleDescription(Matrix<BigInt> forms);

  bool finished() const { return cuts_ == forms_.rows(); }
  /// Does some work, and goes on until it has finished or the `pause` has come.
  void advance(Control& control, Deadline pause);
  /// Primitive vectors. Until it has finished, they are those of a larger cone.
  const Matrix<BigInt>& rays() const { return rays_; }
  size_t bytes() const {
    return (rays_.entries().size() + fresh_.entries().size()) * sizeof(BigInt);
  }

  void write(Writer& out) const { out.put(forms_, cuts_, crossed_, rays_, fresh_); }
  void read(Reader& in);

 private:
  void measure_forms();
  void choose_cut();
  void begin_cut();
  void cross_edges(size_t outer, std::vector<uint32_t>& near, Matrix<BigInt>& found,
                   Matrix<uint64_t>& zeros) const;
  void end_cut();
  Matrix<uint64_t> zeros_of(const Matrix<BigInt>& rays, size_t forms) const;

  Matrix<BigInt> forms_;  // in the order of the cuts
  Matrix<double> rough_;  // the same, for choosing among them
  size_t cuts_ = 0;
  Matrix<BigInt> rays_;
  Matrix<uint64_t> zeros_;  // for each ray, the forms so far that vanish on it
  // The cut at hand.
  std::vector<BigInt> values_;
  std::vector<uint32_t> outer_;  // the rays that it takes away,
  size_t crossed_ = 0;           // and those of them whose edges are done
  Matrix<BigInt> fresh_;
  Matrix<uint64_t> fresh_zeros_;
};

}  // namespace orthofrac
