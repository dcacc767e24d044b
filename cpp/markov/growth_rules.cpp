#include "markov/growth_rules.hpp"

#include <numeric>

#include "base/hash_index.hpp"
#include "base/support.hpp"
#include "base/vectors.hpp"
#include "lattice/kernel.hpp"

namespace orthofrac {
namespace {

/// Each row costs time at each node.
constexpr size_t kMostRowsAPoint = 8;

IntMatrix independent_rows(const IntMatrix& equations, Control& control) {
  IntMatrix solutions = kernel<int64_t>({0, equations.columns()}, {}, control);
  IntMatrix rows(0, equations.columns());
  for (size_t r = 0; r < equations.rows(); ++r) {
    control.check();
    IntVector values(solutions.rows());
    for (size_t p = 0; p < rows.columns(); ++p) {
      if (equations[r][p] == 0) continue;
      for (size_t i = 0; i < values.size(); ++i) {
        values[i] = add_product(values[i], equations[r][p], solutions[i][p]);
      }
    }
    if (!split_off(solutions, values).empty()) rows.append(equations[r]);
  }
  return rows;
}

/// Each row once, without a common factor and with its first entry positive.
class RowList {
 public:
  explicit RowList(size_t columns) : rows_(columns), supports_(0, (columns + 63) / 64) {}

  bool full() const { return rows_.size() >= kMostRowsAPoint * rows().columns(); }
  const IntMatrix& rows() const { return rows_.rows(); }

  void add(IntVector row) {
    int64_t content = 0;
    for (const int64_t a : row) {
      if (a != 0) content = std::gcd(content, stored<int16_t>(a));
    }
    if (content == 0) return;
    if (*std::ranges::find_if(row, [](int64_t a) { return a != 0; }) < 0) content = -content;
    if (content != 1) {
      for (int64_t& a : row) a /= content;
    }
    if (!rows_.insert(row.data()).second) return;
    lengths_.push_back(std::ssize(row) - std::ranges::count(row, 0));
    uint64_t* support = supports_.append();
    for (size_t word = 0; word < supports_.columns(); ++word) {
      support[word] = bits_where(64 * word, row.size(), [&](size_t p) { return row[p] != 0; });
    }
  }

  void add_images(size_t r, const Group& group) {
    IntVector image(rows().columns());
    for (size_t i = 0; i < group.generators().rows() && !full(); ++i) {
      for (size_t p = 0; p < image.size(); ++p) image[p] = rows()[r][group.generators()[i][p]];
      add(image);
    }
  }

  /// The sums and differences with earlier rows that are no longer than either.
  void add_combinations(size_t r) {
    IntVector sum(rows().columns());
    for (size_t other = 0; other < r && !full(); ++other) {
      int64_t shared = 0;
      for (size_t word = 0; word < supports_.columns(); ++word) {
        const uint64_t both = supports_[r][word] & supports_[other][word];
        if (both != 0) shared += size_of(both);
      }
      const auto [shorter, longer] = std::minmax(lengths_[r], lengths_[other]);
      if (2 * shared < longer) continue;
      const auto fewest = std::ssize(sum) - shorter;
      for (const int64_t sign : {-1, 1}) {
        int64_t largest = 0;
        for (size_t p = 0; p < sum.size(); ++p) {
          sum[p] = rows()[r][p] + (sign * rows()[other][p]);
          largest = std::max(largest, magnitude(sum[p]));
        }
        const auto plain = [&](int64_t a) { return a == 0 || magnitude(a) == largest; };
        if (std::ranges::count(sum, 0) >= fewest && std::ranges::all_of(sum, plain)) add(sum);
      }
    }
  }

 private:
  RowSet<int64_t> rows_;
  Matrix<uint64_t> supports_;
  IntVector lengths_;  // of the supports
};

IntVector absent_points(const IntMatrix& equations) {
  IntVector absent(equations.columns());
  const auto used = [](int64_t a) { return a != 0; };
  for (size_t r = 0; r < equations.rows(); ++r) {
    const auto row = equations.row(r);
    if (std::ranges::count_if(row, used) == 1)
      absent[std::ranges::find_if(row, used) - row.begin()] = 1;
  }
  return absent;
}

IntMatrix short_rows(const IntMatrix& equations, const IntVector& absent, const Group& group,
                     Control& control) {
  RowList list(equations.columns());
  for (size_t r = 0; r < equations.rows(); ++r) {
    IntVector row(equations[r], equations[r + 1]);
    for (size_t p = 0; p < row.size(); ++p) row[p] *= 1 - absent[p];
    list.add(std::move(row));
  }
  for (size_t mapped = 0, combined = 0; combined < list.rows().rows() && !list.full();) {
    control.check();
    if (mapped < list.rows().rows()) {
      list.add_images(mapped++, group);
    } else {
      list.add_combinations(combined++);
    }
  }
  return list.rows();
}

}  // namespace

Group with_both_sides(const Group& group) {
  const size_t literals = 2 * group.degree();
  if (literals == 0) return group;
  std::vector<Point> base{group.trivial() ? Point{0} : Point(2 * group.transversal(0).orbit[0])};
  std::vector<Permutation> generators(1, Permutation(literals));
  for (size_t l = 0; l < literals; ++l) generators[0][l] = l ^ 1;
  for (size_t level = 1; level < group.depth(); ++level) {
    base.push_back(2 * group.transversal(level).orbit[0]);
  }
  for (size_t i = 0; i < group.generators().rows(); ++i) {
    Permutation& g = generators.emplace_back(literals);
    for (size_t l = 0; l < literals; ++l)
      g[l] = (size_t{2} * group.generators()[i][l / 2]) + (l % 2);
  }
  return {literals, base, generators};
}

GrowthRules::GrowthRules(const IntMatrix& equations, const Group& group, Control& control)
    : literals(2 * equations.columns()),
      words((literals + 63) / 64),
      absent(absent_points(equations)),
      rows(short_rows(equations, absent, group, control)),
      independent(independent_rows(rows, control)),
      on_points(group),
      on_literals(with_both_sides(group)),
      terms(literals),
      menders(2 * rows.rows(), words) {
  std::vector<IntVector> covered;
  for (size_t r = 0; r < rows.rows(); ++r) {
    const auto row = rows.row(r);
    for (size_t l = 0; l < literals; ++l) {
      const auto coefficient = static_cast<int32_t>(l % 2 == 0 ? row[l / 2] : -row[l / 2]);
      if (coefficient == 0) continue;
      terms[l].push_back({.row = static_cast<uint32_t>(r), .coefficient = coefficient});
      menders[(2 * r) + (coefficient < 0 ? 1 : 0)][l / 64] |= literal_bit(l);
    }
    if (std::ranges::min(row) >= 0) rows_of_one_sign.push_back(r);
    if (std::ranges::any_of(row, [](int64_t a) { return a != 0 && a != 1; })) continue;
    const auto disjoint = [&](const IntVector& points) {
      return std::inner_product(row.begin(), row.end(), points.begin(), int64_t{0}) == 0;
    };
    const size_t own = std::ranges::find_if(covered, disjoint) - covered.begin();
    if (own == covered.size()) covered.emplace_back(row.size());
    for (size_t p = 0; p < row.size(); ++p) covered[own][p] += row[p];
    families.resize(covered.size());
    families[own].push_back(r);
  }
}

}  // namespace orthofrac
