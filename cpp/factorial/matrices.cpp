#include "factorial/matrices.hpp"

#include <map>
#include <numeric>
#include <string>

#include "base/errors.hpp"
#include "factorial/cyclotomic.hpp"

namespace orthofrac {
namespace {

constexpr size_t kMostEntries = size_t{1} << 28;

std::string term_name(std::span<const int64_t> alpha) {
  std::string name = "(";
  for (const int64_t exponent : alpha) {
    if (name.size() > 1) name += ", ";
    name += std::to_string(exponent);
  }
  return name + ")";
}

/// A group of rows: the classes of a linear form on the points, taken singly or, if `remainder` is
/// set, combined into the remainder modulo the cyclotomic polynomial.
struct RowBlock {
  IntVector weights;
  int64_t classes;
  bool remainder;

  int64_t rows() const { return remainder ? totient(classes) : classes; }
};

/// The terms that are centred, and one from each set of those that are powers of one another.
/// Such terms have the same strata, and their coefficients are conjugate: all zero or none.
class Conditions {
 public:
  Conditions(const Factorial& factorial, const IntMatrix& terms)
      : factorial_(factorial), terms_(terms), centred_(factorial.size()) {
    for (size_t i = 0; i < terms.rows(); ++i) {
      if (centred_[factorial.number(terms[i])]) continue;
      distinct_.push_back(i);
      const int64_t order = order_of(factorial.levels(), terms[i]);
      for (int64_t k = 1; k < order; ++k) {
        if (std::gcd(k, order) == 1) centred_[factorial.number(terms[i], k)] = true;
      }
      centred_by_support_[support_of(terms.row(i))] += totient(order);
    }
  }

  std::vector<RowBlock> blocks(Form form) const {
    std::vector<RowBlock> result;
    if (form == Form::kMargins || form == Form::kMixed) return margins(form == Form::kMixed);
    if (form == Form::kUnreduced) {
      for (size_t i = 0; i < terms_.rows(); ++i) result.push_back(strata(i, true));
      return result;
    }
    for (const size_t i : distinct_) {
      if (form == Form::kStrata) require_multiples(i);
      result.push_back(strata(i, form == Form::kCyclotomic));
    }
    return result;
  }

 private:
  /// Stratum h is where the conjugate of the term is the h-th root of unity.
  RowBlock strata(size_t term, bool remainder) const {
    const IntVector& levels = factorial_.levels();
    const int64_t order = order_of(levels, terms_[term]);
    IntVector weights(levels.size());
    for (size_t j = 0; j < levels.size(); ++j) {
      weights[j] = (order - (terms_[term][j] * order / levels[j])) % order;
    }
    return {.weights = weights, .classes = order, .remainder = remainder};
  }

  void require_multiples(size_t term) const {
    const int64_t order = order_of(factorial_.levels(), terms_[term]);
    for (int64_t k = 2; k < order; ++k) {
      if (centred_[factorial_.number(terms_[term], k)]) continue;
      throw std::invalid_argument(
          "the strata form cannot express the term " + term_name(terms_.row(term)) +
          ": its order, " + std::to_string(order) + ", is not prime, and its power " +
          std::to_string(k) + " need not be centred; use the cyclotomic form");
    }
  }

  /// The balanced sets of factors, and whether each is maximal.
  std::map<FactorSet, bool> projections() const {
    std::multimap<size_t, FactorSet> complete;
    for (const auto& [support, count] : centred_by_support_) {
      int64_t all = 1;
      for (const size_t j : support) all *= factorial_.levels()[j] - 1;
      if (count == all) complete.emplace(support.size(), support);
    }
    std::map<FactorSet, bool> maximal{{FactorSet{}, true}};
    for (const auto& [size, support] : complete) {
      std::vector<FactorSet> parts(size, support);
      for (size_t i = 0; i < size; ++i) std::erase(parts[i], support[i]);
      const auto balanced = [&](const FactorSet& part) { return maximal.contains(part); };
      if (!std::ranges::all_of(parts, balanced)) continue;
      for (const FactorSet& part : parts) maximal[part] = false;
      maximal[support] = true;
    }
    return maximal;
  }

  std::vector<RowBlock> margins(bool mixed) const {
    const std::map<FactorSet, bool> balanced = projections();
    std::vector<RowBlock> result;
    for (const auto& [factors, maximal] : balanced) {
      if (!maximal) continue;
      RowBlock block{.weights = IntVector(factorial_.factors()), .classes = 1, .remainder = false};
      for (size_t i = factors.size(); i-- > 0;) {
        block.weights[factors[i]] = block.classes;
        block.classes *= factorial_.levels()[factors[i]];
      }
      result.push_back(std::move(block));
    }
    for (const size_t i : distinct_) {
      if (balanced.contains(support_of(terms_.row(i)))) continue;
      if (!mixed) {
        throw std::invalid_argument("the margins form cannot express the term " +
                                    term_name(terms_.row(i)) +
                                    ": its factors need not be balanced; use the cyclotomic form");
      }
      result.push_back(strata(i, true));
    }
    return result;
  }

  const Factorial& factorial_;
  const IntMatrix& terms_;
  std::vector<bool> centred_;
  std::vector<size_t> distinct_;
  std::map<FactorSet, int64_t> centred_by_support_;
};

void require_entries(size_t rows, size_t points) {
  if (rows <= kMostEntries / points) return;
  throw TooLarge("the matrix would have at least " + std::to_string(rows) + " rows of " +
                 std::to_string(points) + " points, and the limit is 2^28 entries; " +
                 "Design.satisfies checks a design without it");
}

}  // namespace

IntMatrix condition_matrix(const Factorial& factorial, const IntMatrix& terms, Form form,
                           bool homogeneous) {
  const size_t points = factorial.size();
  require_entries(terms.rows(), points);  // the rank is at least the number of terms
  for (size_t i = 0; i < terms.rows(); ++i) {
    require_entries(totient(order_of(factorial.levels(), terms[i])), points);
  }
  const std::vector<RowBlock> blocks = Conditions(factorial, terms).blocks(form);
  size_t rows = 0;
  int64_t parts = 1;
  for (const RowBlock& block : blocks) {
    rows += block.rows();
    if (!block.remainder) parts = std::lcm(parts, block.classes);
  }
  require_entries(rows, points);
  homogeneous = homogeneous && form != Form::kCyclotomic && form != Form::kUnreduced;

  IntMatrix matrix(rows, points + (homogeneous ? 1 : 0));
  size_t first = 0;
  for (const RowBlock& block : blocks) {
    const IntVector classes = factorial.linear_form(block.weights, block.classes);
    if (block.remainder) {
      const IntMatrix remainders = cyclotomic_remainders(block.classes);
      for (size_t i = 0; i < remainders.columns(); ++i) {
        for (size_t p = 0; p < points; ++p) matrix[first + i][p] = remainders[classes[p]][i];
      }
    } else {
      for (size_t p = 0; p < points; ++p) matrix[first + classes[p]][p] = 1;
      for (int64_t i = 0; i < block.classes && homogeneous; ++i) {
        matrix[first + i][points] = -parts / block.classes;
      }
    }
    first += block.rows();
  }
  return matrix;
}

}  // namespace orthofrac
