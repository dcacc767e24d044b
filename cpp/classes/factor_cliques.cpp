#include "classes/factor_cliques.hpp"

#include <bit>

namespace orthofrac {
namespace {

class OrthogonalSets {
 public:
  OrthogonalSets(const FactorList& factors, int share, size_t size, int64_t& work)
      : words_((factors.size() + 63) / 64),
        neighbours_(factors.size(), words_),
        open_(size + 1, words_),
        uncoloured_(size, words_),
        free_(words_),
        chosen_(size),
        found_(0, size),
        work_(work) {
    for (size_t a = 0; a < factors.size(); ++a) {
      flip(open_[size], a);
      for (size_t b = 0; b < a; ++b) {
        if (runs_in(factors[a] & factors[b]) != share) continue;
        flip(neighbours_[a], b);
        flip(neighbours_[b], a);
      }
    }
  }

  /// Chooses `left` more among those of `open_[left]`. False if it gave up.
  bool choose(size_t left) {
    if (left == 0) {
      found_.append(chosen_.data());
      return found_.rows() <= neighbours_.rows();
    }
    uint64_t* open = open_[left];
    uint64_t* uncoloured = uncoloured_[left - 1];
    std::copy_n(open, words_, uncoloured);
    // No two of one colour are orthogonal, so every set has a member that these colours leave.
    for (size_t colour = 1; colour < left; ++colour) {
      if (!take_colour(uncoloured)) return true;
    }
    for (size_t w = 0; w < words_; ++w) {
      for (uint64_t rest = uncoloured[w]; rest != 0; rest &= rest - 1) {
        const size_t factor = (64 * w) + std::countr_zero(rest);
        chosen_[left - 1] = factor;
        flip(open, factor);
        for (size_t k = 0; k < words_; ++k) open_[left - 1][k] = open[k] & neighbours_[factor][k];
        work_ -= 20 + static_cast<int64_t>(words_);
        if (work_ < 0 || !choose(left - 1)) return false;
      }
    }
    return true;
  }

  Matrix<uint32_t> found() && { return std::move(found_); }

 private:
  static void flip(uint64_t* bits, size_t i) { bits[i / 64] ^= uint64_t{1} << (i % 64); }

  /// Removes some factors of which no two are orthogonal. False if there were none.
  bool take_colour(uint64_t* uncoloured) {
    std::copy_n(uncoloured, words_, free_.begin());
    int64_t taken = 0;
    for (size_t w = 0; w < words_; ++w) {
      for (; free_[w] != 0; ++taken) {
        const size_t factor = (64 * w) + std::countr_zero(free_[w]);
        flip(uncoloured, factor);
        flip(free_.data(), factor);
        for (size_t k = w; k < words_; ++k) free_[k] &= ~neighbours_[factor][k];
      }
    }
    work_ -= (1 + taken) * (8 + static_cast<int64_t>(words_ / 2));
    return taken > 0;
  }

  size_t words_;
  Matrix<uint64_t> neighbours_;
  Matrix<uint64_t> open_;  // by the number left to choose, like the next
  Matrix<uint64_t> uncoloured_;
  std::vector<uint64_t> free_;
  std::vector<uint32_t> chosen_;
  Matrix<uint32_t> found_;
  int64_t& work_;
};

}  // namespace

std::optional<Matrix<uint32_t>> orthogonal_sets(const FactorList& factors, int share, size_t size,
                                                int64_t& work) {
  const auto for_pairs = static_cast<int64_t>(3 * factors.size() * factors.size());
  if (for_pairs > work) return std::nullopt;
  work -= for_pairs;
  OrthogonalSets search(factors, share, size, work);
  if (!search.choose(size)) return std::nullopt;
  return std::move(search).found();
}

}  // namespace orthofrac
